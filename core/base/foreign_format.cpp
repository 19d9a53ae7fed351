#include "base/foreign_format.hpp"

#include "base/text.hpp"
#include "base/wording.hpp"

#include <algorithm>
#include <filesystem>

namespace pwnn {

void refuse_foreign_format(std::span<const ForeignFormat> formats, std::string_view bytes, const std::string& file) {
  if (bytes.starts_with("<?xml")) {
    bytes.remove_prefix(std::min(bytes.find('<', 1), bytes.size()));
  }
  const std::filesystem::path path(file);
  const std::string extension = lower_case(path.extension().string());
  for (const ForeignFormat& format : formats) {
    const bool is_listed =
        !extension.empty() && (std::string(format.extensions) + ' ').find(extension + ' ') != std::string::npos;
    if (bytes.starts_with(format.start) && (format.extensions.empty() || is_listed)) {
      constexpr std::string_view placeholder = "FILE";
      std::string remedy(format.remedy);
      if (const std::size_t at = remedy.find(placeholder); at != std::string::npos) {
        remedy.replace(at, placeholder.size(), path.filename().string());
      }
      refuse({file}, "this is " + std::string(format.name) + "; " + remedy);
    }
  }
}

} // namespace pwnn
