#pragma once

#include <span>
#include <string>
#include <string_view>

namespace pwnn {

/// A format that users have and pwnn does not read. A file is of it if both its start and its extension fit.
struct ForeignFormat {
  std::string_view name;       ///< With its article.
  std::string_view start;      ///< What the file starts with, past any XML declaration. Empty for anything.
  std::string_view extensions; ///< In lower case, as in ".igs .iges". Empty for any.
  std::string_view remedy;     ///< FILE stands for the file.
};

/// Throws InputError, with the name and the remedy, if the file is of one of the formats. The first that fits counts.
void refuse_foreign_format(std::span<const ForeignFormat> formats, std::string_view bytes, const std::string& file);

} // namespace pwnn
