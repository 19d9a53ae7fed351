#pragma once

#include "pwnn/table.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace pwnn::tabular {

/// "T" for "T (K)", "T [°C]", "T / K", "T in K", "T, K", R's "T..K." and "T (K) @ t=1".
std::string column_name(std::string_view heading);

/// What follows the name in such a heading: "K". Empty if nothing does.
std::string column_unit(std::string_view heading);

/// Without the brackets and marks around it.
std::string bare_unit(std::string_view text);

/// Joins again what splitting at blanks tore apart: {"u", "(m/s)", "@", "t=1", "p"} holds two headings.
std::vector<std::string> join_units(const std::vector<std::string_view>& words);

/// For headings of several words that are set apart by two blanks or more.
std::vector<std::string> split_at_gaps(std::string_view text);

/// The same, but also after a unit or a case: COMSOL leaves one blank behind a heading that fills its column.
std::vector<std::string> split_at_endings(std::string_view text);

/// Whether a cell below the header is a unit, such as "m/s", "°C", "[any]" or "-".
bool is_unit(std::string_view text);

/// COMSOL writes one column for each time or parameter value, as in "u @ t=0.1". This puts them below each other
/// and adds a column `t`. Other tables come back as they are.
Table stack_cases(Table table);

} // namespace pwnn::tabular
