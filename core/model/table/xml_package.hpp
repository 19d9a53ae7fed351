#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

struct zip;

namespace pwnn::tabular {

/// A start tag. Names lose their namespaces' prefixes.
struct XmlTag {
  std::string_view name;
  const char** attributes = nullptr;

  /// Empty if it has none of that name.
  [[nodiscard]] std::string_view attribute(std::string_view key) const;
};

struct XmlVisitor {
  std::function<void(const XmlTag&)> open;
  /// With the text since the last tag.
  std::function<void(std::string_view name, const std::string& text)> close = {};
  /// Asked now and then, to end early.
  std::function<bool()> has_enough = {};
};

/// A zip file of XML parts, as a workbook is. Everything throws InputError, naming the file.
class XmlPackage {
public:
  /// The bytes must outlive it.
  XmlPackage(std::string_view bytes, std::string file);

  [[nodiscard]] bool has(const std::string& part) const;
  /// Streams a part to the visitor. All that is read counts towards the limit on a workbook's unpacked size.
  void read(const std::string& part, const XmlVisitor& visitor);

private:
  [[noreturn]] void refuse_damage(const std::string& cause) const;

  std::string file_;
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  std::size_t unpacked_ = 0;
};

[[noreturn]] void refuse_large_workbook(const std::string& file);

} // namespace pwnn::tabular
