#pragma once

#include "base/foreign_format.hpp"
#include "pwnn/table.hpp"

namespace pwnn::tabular {

constexpr std::string_view npy_magic = "\x93NUMPY";
constexpr std::string_view labview_magic = "LabVIEW Measurement";
constexpr std::string_view zip_magic = "PK\3\4";
constexpr std::string_view all_delimiters = "\t;|, ";

/// With a column for each heading, and no rows. Columns without a name in the file have an empty heading.
Table empty_table(const std::string& file, const std::vector<std::string>& headings);

/// The column that `Table::points` takes for an axis.
std::optional<std::size_t> coordinate_column(const Table& table, const std::string& axis,
                                             const std::vector<std::string>& reserved);

/// Those that hold tables, and are not read.
std::span<const ForeignFormat> foreign_tables();

/// From UTF-8, split by the best of the delimiters.
Table parse_text(std::string_view text, std::string_view delimiters, const std::string& file, const TableHints& hints);
Table parse_labview(std::string_view text, const std::string& file, TableHints hints);
Table parse_npy(std::string_view bytes, const std::string& file, const TableHints& hints);
Table parse_workbook(std::string_view bytes, const std::string& file, const TableHints& hints);

/// Whether the text starts as Tecplot's ASCII format does.
bool is_tecplot(std::string_view text);
Table parse_tecplot(std::string_view text, const std::string& file);

} // namespace pwnn::tabular
