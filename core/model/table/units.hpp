#pragma once

#include "model/table/records.hpp"
#include "pwnn/table.hpp"

namespace pwnn::tabular {

/// A unit of length or time.
struct KnownUnit {
  double size = 1;       ///< In the base unit.
  std::string_view base; ///< "metres" or "seconds".
};

std::optional<KnownUnit> known_unit(std::string_view unit);

/// Gives the columns that have no unit yet those of a row of units, or COMSOL's "% Length unit: mm".
void adopt_units(Table& table, const Record& record);

} // namespace pwnn::tabular
