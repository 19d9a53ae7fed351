#pragma once

#include "pwnn/table.hpp"

namespace pwnn::tabular {

constexpr std::string_view npy_magic = "\x93NUMPY";

// Columns without a name in the file get an empty one.

Table parse_text(std::string_view bytes, const std::string& file, const TableHints& hints);
Table parse_npy(std::string_view bytes, const std::string& file);

} // namespace pwnn::tabular
