#pragma once

#include "pwnn/table.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace pwnn::tabular {

/// "T" for "T (K)", "T [°C]", "T / K", "T in K", "T, K" and "T (K) @ t=1".
std::string column_name(std::string_view heading);

/// Joins again what splitting at blanks tore apart: {"u", "(m/s)", "@", "t=1", "p"} holds two headings.
std::vector<std::string> join_units(const std::vector<std::string_view>& words);

/// COMSOL writes one column for each time or parameter value, as in "u @ t=0.1". This puts them below each other
/// and adds a column `t`. Other tables come back as they are.
Table stack_cases(Table table, const std::vector<std::string>& headings);

} // namespace pwnn::tabular
