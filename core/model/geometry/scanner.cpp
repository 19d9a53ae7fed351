#include "model/geometry/scanner.hpp"

#include "base/bytes.hpp"
#include "base/text.hpp"
#include "model/geometry/cells.hpp"
#include "pwnn/error.hpp"

#include <algorithm>

namespace pwnn {
namespace {

constexpr std::size_t longest_quote = 40;
constexpr const char* cut_short = "the file ends in the middle of a section";

bool is_blank(char c) {
  return c == ' ' || c == '\t' || c == '\r';
}

} // namespace

void Scanner::fail(const std::string& message) const {
  throw InputError({file_, line_number()},
                   has_lines_ ? message : "near byte " + std::to_string(size_ - text_.size()) + ": " + message);
}

void Scanner::unexpected(const std::string& expected, std::string_view found) const {
  std::string quote(found.substr(0, longest_quote));
  std::ranges::replace_if(
      quote, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  fail("expected " + expected + ", but found " + (found.empty() ? "the end of the line" : "'" + quote + "'"));
}

void Scanner::skip(std::size_t count) {
  line_.remove_prefix(std::find_if_not(line_.begin() + count, line_.end(), is_blank) - line_.begin());
}

bool Scanner::advance() {
  for (line_ = {}; line_.empty() && !text_.empty(); ++number_) {
    line_ = text_.substr(0, text_.find('\n'));
    text_.remove_prefix(std::min(text_.size(), line_.size() + 1));
    line_.remove_suffix(std::find_if_not(line_.rbegin(), line_.rend(), is_blank) - line_.rbegin());
    skip(0);
  }
  return !line_.empty();
}

Scanner& Scanner::next_line() {
  if (!is_binary_ && !advance()) {
    fail(cut_short);
  }
  return *this;
}

void Scanner::end_of_line() const {
  if (!line_.empty()) {
    unexpected("the end of the line", line_);
  }
}

std::string_view Scanner::word() {
  const std::string_view found = line_.substr(0, std::ranges::find_if(line_, is_blank) - line_.begin());
  skip(found.size());
  return found;
}

void Scanner::begin_binary(bool big_endian) {
  line_ = {};
  has_lines_ = false;
  is_binary_ = true;
  big_endian_ = big_endian;
}

std::string_view Scanner::take(std::size_t bytes) {
  if (bytes > text_.size()) {
    fail(cut_short);
  }
  const std::string_view taken = text_.substr(0, bytes);
  text_.remove_prefix(bytes);
  return taken;
}

std::uint64_t Scanner::whole(const char* what, std::size_t bytes) {
  return is_binary_ ? read_bits(take(bytes), big_endian_) : read<std::uint64_t>(what);
}

int Scanner::integer(const char* what) {
  return is_binary_ ? static_cast<std::int32_t>(whole(what, sizeof(std::int32_t))) : read<std::int32_t>(what);
}

double Scanner::real(const char* what, std::size_t bytes) {
  return is_binary_ ? read_real(take(bytes), big_endian_) : read<double>(what);
}

Position Scanner::position(std::size_t bytes) {
  Position point;
  for (double& x : point) {
    x = real("a coordinate", bytes);
    if (!is_usable_coordinate(x)) {
      fail("a coordinate is not finite, or too large");
    }
  }
  return point;
}

std::string decode_leniently(std::string_view bytes, const std::string& file) {
  return decode_text(bytes, file, guess_other_encoding(bytes));
}

} // namespace pwnn
