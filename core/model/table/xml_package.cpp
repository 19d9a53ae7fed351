#include "model/table/xml_package.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "model/table/literal.hpp"
#include "pwnn/error.hpp"

#include <expat.h>
#include <zip.h>

#include <algorithm>
#include <charconv>
#include <exception>
#include <filesystem>
#include <utility>
#include <vector>

namespace pwnn::tabular {
namespace {

constexpr std::size_t chunk_bytes = 65'536;
constexpr int deepest_element = 100;

std::string_view local_name(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

/// Hands Expat's events to a visitor. An exception must not pass through Expat, which is C, so it waits here.
class XmlStream {
public:
  explicit XmlStream(const XmlVisitor& visitor)
      : visitor_(visitor), parser_(XML_ParserCreate(nullptr), XML_ParserFree) {
    if (!parser_) {
      throw std::bad_alloc();
    }
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), on_open, on_close);
    XML_SetCharacterDataHandler(parser_.get(), on_text);
    // No workbook declares entities, and they could expand without bounds.
    XML_SetStartDoctypeDeclHandler(parser_.get(), [](void* self, const char*, const char*, const char*, int) {
      static_cast<XmlStream*>(self)->stop();
    });
  }

  /// False if the XML is not well formed. An empty piece is the last.
  bool feed(std::string_view piece) {
    const XML_Status status =
        XML_Parse(parser_.get(), piece.data(), static_cast<int>(piece.size()), piece.empty() ? 1 : 0);
    if (failure_) {
      std::rethrow_exception(failure_);
    }
    return status == XML_STATUS_OK;
  }

private:
  void stop() { XML_StopParser(parser_.get(), XML_FALSE); }

  template <class Action> static void guarded(void* data, Action action) {
    XmlStream& self = *static_cast<XmlStream*>(data);
    try {
      if (!self.failure_) {
        action(self);
      }
    } catch (...) {
      self.failure_ = std::current_exception();
      self.stop();
    }
  }

  static void on_open(void* data, const char* name, const char** attributes) {
    guarded(data, [&](XmlStream& self) {
      self.text_.clear();
      self.visitor_.open({local_name(name), attributes});
      if (++self.depth_ > deepest_element) {
        self.stop();
      }
    });
  }

  static void on_close(void* data, const char* name) {
    guarded(data, [&](XmlStream& self) {
      --self.depth_;
      if (self.visitor_.close) {
        self.visitor_.close(local_name(name), self.text_);
      }
      self.text_.clear();
    });
  }

  static void on_text(void* data, const char* text, int length) {
    guarded(data, [&](XmlStream& self) { self.text_.append(text, length); });
  }

  const XmlVisitor& visitor_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_;
  std::string text_;
  int depth_ = 0;
  std::exception_ptr failure_;
};

} // namespace

std::string_view XmlTag::attribute(std::string_view key) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (local_name(pair[0]) == key) {
      return pair[1];
    }
  }
  return {};
}

XmlPackage::XmlPackage(std::string_view bytes, std::string file)
    : file_(std::move(file)), archive_(nullptr, zip_discard) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  archive_.reset(source == nullptr ? nullptr : zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (!archive_) {
    zip_source_free(source);
    refuse_damage("it is no whole zip file");
  }
  for (zip_int64_t index = 0; index < zip_get_num_entries(archive_.get(), 0); ++index) {
    if (const char* name = zip_get_name(archive_.get(), index, 0)) {
      entries_.emplace(part_name(name), index);
    }
  }
}

bool XmlPackage::has(const std::string& part) const {
  return entries_.contains(part_name(part));
}

void XmlPackage::read(const std::string& part, const XmlVisitor& visitor) {
  zip_stat_t status;
  if (!has(part) || zip_stat_index(archive_.get(), entries_.at(part_name(part)), 0, &status) != 0) {
    refuse_damage("it lacks " + part);
  }
  if (status.size > limits::workbook_bytes - unpacked_) {
    refuse_large_workbook(file_);
  }
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> entry(zip_fopen_index(archive_.get(), status.index, 0),
                                                                zip_fclose);
  XmlStream stream(visitor);
  std::vector<char> chunk(chunk_bytes);
  std::size_t total = 0;
  for (zip_int64_t count = 1; count > 0 && !(visitor.has_enough && visitor.has_enough());) {
    count = entry ? zip_fread(entry.get(), chunk.data(), chunk.size()) : -1;
    if (count < 0 || (total += count) > status.size) {
      refuse_damage(part + " cannot be unpacked");
    }
    if (!stream.feed({chunk.data(), static_cast<std::size_t>(count)})) {
      refuse_damage(part + " is not the XML of a workbook");
    }
  }
  unpacked_ += total;
}

void XmlPackage::refuse_damage(const std::string& cause) const {
  throw InputError({file_}, "this workbook is damaged: " + cause + "; save it as CSV, or as .xlsx again");
}

std::string part_name(std::string_view path) {
  std::string name = lower_case(path);
  std::ranges::replace(name, '\\', '/');
  return std::filesystem::path(name).lexically_normal().relative_path().string();
}

std::string unescaped(std::string_view text) {
  constexpr std::size_t length = std::string_view("_x000D_").size();
  constexpr int hexadecimal = 16;
  std::string plain;
  while (!text.empty()) {
    std::uint16_t code = 0;
    const bool is_escape = text.starts_with("_x") && text.size() >= length && text[length - 1] == '_' &&
                           std::from_chars(&text[2], &text[length - 1], code, hexadecimal).ptr == &text[length - 1];
    if (is_escape) {
      append_character(plain, std::max<char32_t>(code, ' ')); // Control characters only part words.
    } else {
      plain += text.front();
    }
    text.remove_prefix(is_escape ? length : 1);
  }
  return plain;
}

void refuse_large_workbook(const std::string& file) {
  throw InputError({file}, "unpacked, this workbook passes the limit of " +
                               std::to_string(limits::workbook_bytes >> 20U) + " MiB; save the sheet as CSV");
}

} // namespace pwnn::tabular
