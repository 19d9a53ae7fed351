#pragma once

#include "io/recipe/reading.hpp"
#include "pwnn/table.hpp"

namespace pwnn {

/// Multiplies columns by the factors under `scale`. `names` are the problem's, which other spellings may stand for.
void scale_columns(Reading& reading, const Entry& table, Table& data, const std::vector<std::string>& names);

/// A column of coordinates, beside the domain's extent along that axis.
class AxisColumn {
public:
  AxisColumn(const Table& data, const Domain& domain, int axis, const std::vector<std::string>& reserved);

  /// Whether it falls short of either end of the domain, or reaches past one, by more than rounding explains.
  [[nodiscard]] bool falls_short() const;
  [[nodiscard]] bool sticks_out() const;
  /// Whether its extent, with the unit that the file states, suggests that the domain has another unit.
  [[nodiscard]] bool suggests_other_unit() const;
  /// Both extents, the unit, and the `scale` that would convert it.
  [[nodiscard]] std::string comparison() const;

private:
  std::string axis_;
  std::string unit_;
  Interval side_;
  Interval range_;
};

} // namespace pwnn
