#pragma once

#include "io/recipe/reading.hpp"
#include "pwnn/table.hpp"

namespace pwnn {

/// The keys of a recipe's table that names a file, other than tables, with their defaults.
Options plain_options(Reading& reading, const Entry& table, const std::string& heading);

/// The file that the table names, with its columns renamed and scaled. `expected` are names that its header may hold.
Table read_file_of(Reading& reading, const Entry& table, const Options& options,
                   const std::vector<std::string>& expected);

/// The column that a text of the recipe names by its heading. Throws InputError if there is none.
std::size_t column_headed(const Table& data, const std::string& heading, const Location& where);

/// `Table::points`, with a warning if the time comes from a column `T`.
Points points_of(Reading& reading, const Table& data, const std::vector<std::string>& axes,
                 const std::vector<std::string>& reserved);

/// The rows that are not NaN.
std::vector<std::size_t> filled_rows(const std::vector<double>& values);
/// Notes the lines in which a column has no value.
void account_for_gaps(Reading& reading, const Table& data, std::size_t column);

Table select_rows(Table data, const std::vector<std::size_t>& rows);
Points select_rows(const Points& points, const std::vector<std::size_t>& rows);
std::vector<double> select_rows(const std::vector<double>& values, const std::vector<std::size_t>& rows);

} // namespace pwnn
