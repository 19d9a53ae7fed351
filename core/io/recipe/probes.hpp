#pragma once

#include "io/recipe/table_file.hpp"

namespace pwnn {

/// The headings that `probes` names, if the table has that key.
std::vector<std::string> probe_headings(const Entry& table);

/// Gives the data a column for each coordinate under `at`. Puts the columns under `probes` below each other, beside
/// their positions and under the name of the field that they measure, which is one of `fields`.
Table place_probes(Reading& reading, const Entry& table, Table data, const Names& names,
                   const std::vector<std::string>& fields);

} // namespace pwnn
