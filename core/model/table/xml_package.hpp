#pragma once

#include <cstdint>
#include <functional>
#include <map>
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
  [[nodiscard]] bool is_set(std::string_view key) const { return attribute(key) == "1" || attribute(key) == "true"; }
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
  std::map<std::string, std::uint64_t> entries_; ///< The zip file's, by `part_name`.
  std::size_t unpacked_ = 0;
};

/// One spelling for a part's path, which writers give in any letter case, with backslashes, or by way of "..".
std::string part_name(std::string_view path);

/// A workbook writes "_x000D_" for a character that XML would lose, and "_x005F_" for an underscore that starts no
/// such.
std::string unescaped(std::string_view text);

[[noreturn]] void refuse_large_workbook(const std::string& file);

} // namespace pwnn::tabular
