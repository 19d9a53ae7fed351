#include "base/text.hpp"

#include "pwnn/error.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cstdint>
#include <memory>
#include <optional>

namespace pwnn {
namespace {

using namespace std::string_view_literals;

/// Nothing where the bytes are not valid in that encoding.
std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw InputError(std::string("this system's iconv knows no encoding '") + encoding + "'");
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  std::array<char, 16384> buffer{};
  char* in = const_cast<char*>(bytes.data()); // iconv does not write through it
  std::size_t in_left = bytes.size();
  while (in_left > 0) {
    char* out = buffer.data();
    std::size_t out_left = buffer.size();
    if (iconv(opened, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1) && errno != E2BIG) {
      return std::nullopt;
    }
    text.append(buffer.data(), out);
  }
  return text;
}

/// The encoding that a byte-order mark or the pattern of zero bytes shows, or null.
const char* marked_encoding(std::string_view bytes) {
  constexpr std::array<std::pair<std::string_view, const char*>, 5> marks = {{{"\xEF\xBB\xBF"sv, "UTF-8"},
                                                                              {"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                                              {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                                              {"\xFF\xFE"sv, "UTF-16LE"},
                                                                              {"\xFE\xFF"sv, "UTF-16BE"}}};
  for (const auto& [mark, encoding] : marks) {
    if (bytes.starts_with(mark)) {
      return encoding;
    }
  }
  // In UTF-16 that is mostly ASCII, every other byte is zero.
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 4096);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < sample; ++i) {
    zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  }
  if (4 * std::max(zeros[0], zeros[1]) > sample && 16 * std::min(zeros[0], zeros[1]) < sample) {
    return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
  }
  return nullptr;
}

bool is_ascii(std::string_view bytes) {
  return std::ranges::all_of(bytes, [](unsigned char c) { return c < 0x80; });
}

std::string transcode(std::string_view bytes, const std::string& file) {
  if (const char* encoding = marked_encoding(bytes)) {
    std::optional<std::string> text = to_utf8(bytes, encoding);
    if (!text) {
      throw InputError({file}, std::string("the file starts as ") + encoding +
                                   " text but does not go on so: it is damaged, cut short or not text");
    }
    return std::move(*text);
  }
  if (is_ascii(bytes)) {
    return std::string(bytes);
  }
  for (const char* encoding : {"UTF-8", "WINDOWS-1252"}) {
    if (std::optional<std::string> text = to_utf8(bytes, encoding)) {
      return std::move(*text);
    }
  }
  throw InputError({file}, "this is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8");
}

/// A line ends in "\n", "\r\n", a lone "\r", or the "\r\r\n" that converting twice leaves.
void unify_line_ends(std::string& text) {
  if (text.find('\r') == std::string::npos) {
    return;
  }
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::string_view rest = std::string_view(text).substr(i);
    if (text[i] != '\r') {
      text[kept++] = text[i];
    } else if (!rest.starts_with("\r\n") && !rest.starts_with("\r\r\n")) {
      text[kept++] = '\n';
    }
  }
  text.resize(kept);
}

} // namespace

std::string decode_text(std::string_view bytes, const std::string& file) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError({file}, "this is a spreadsheet, document or zip file, not text; save it as CSV or plain text");
  }
  if (bytes.starts_with("\x1F\x8B")) {
    throw InputError({file}, "this is a gzip file, not text; unpack it first");
  }
  std::string text = transcode(bytes, file);
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  std::size_t start = 0;
  while (std::string_view(text).substr(start).starts_with(mark)) {
    start += mark.size();
  }
  text.erase(0, start);
  if (text.ends_with('\x1A')) { // DOS programs end a file so.
    text.pop_back();
  }
  unify_line_ends(text);
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    const auto line = 1 + std::ranges::count(std::string_view(text).substr(0, zero), '\n');
    throw InputError({file, static_cast<int>(line)}, "this is not text: it holds a zero byte");
  }
  return text;
}

std::string decode_text(std::string_view bytes, const std::string& file, const std::string& encoding) {
  if (encoding.empty()) {
    return decode_text(bytes, file);
  }
  const std::optional<std::string> text = to_utf8(bytes, encoding.c_str());
  if (!text) {
    throw InputError({file}, "this is not text in the encoding " + encoding);
  }
  return decode_text(*text, file);
}

std::string guess_other_encoding(std::string_view bytes) {
  const bool is_binary = bytes.find('\0') != std::string_view::npos;
  if (is_ascii(bytes) || is_binary || marked_encoding(bytes) != nullptr || to_utf8(bytes, "UTF-8") ||
      to_utf8(bytes, "WINDOWS-1252")) {
    return {};
  }
  for (const char* encoding : {"CP932", "GB18030"}) {
    if (to_utf8(bytes, encoding)) {
      return encoding;
    }
  }
  return "CP850"; // Every byte has a meaning in it.
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') {
      c = static_cast<char>(c - 'A' + 'a');
    }
  }
  return lower;
}

std::string brief(double value) {
  std::array<char, 16> text{};
  return {text.data(), std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific, 1).ptr};
}

std::string exact_text(double value) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

} // namespace pwnn
