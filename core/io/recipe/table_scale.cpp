#include "io/recipe/table_scale.hpp"

#include "base/wording.hpp"
#include "io/recipe/table_file.hpp"
#include "model/table/formats.hpp"
#include "model/table/units.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Stands for the unit of a column that the recipe has scaled, which is the problem's from then on.
constexpr std::string_view problem_unit = "\n";
/// Of the domain's extent. Values at the centres of ten cells or more stop this short of its ends.
constexpr double end_margin = 0.05;
/// A table may well cover more than the domain, but hardly this many times as much. Common units differ by more.
constexpr double widest_table = 20;
/// Sensors may well stand close together, but hardly all within this share of the domain.
constexpr double narrowest_table = 0.02;

} // namespace

void scale_columns(Reading& reading, const Entry& table, Table& data, const std::vector<std::string>& names) {
  const Entry* factors = table.find("scale");
  if (factors == nullptr) {
    return;
  }
  if (!factors->is_table()) {
    factors->refuse_type("a table of factors, as in { x = 1e-3 }");
  }
  for (const Entry& entry : factors->children) {
    const auto named =
        std::ranges::count(names, entry.key) > 0 ? tabular::coordinate_column(data, entry.key, names) : std::nullopt;
    const std::size_t column = named ? *named : column_headed(data, entry.key, entry.key_where);
    if (data.units[column] == problem_unit) {
      refuse(entry.key_where, in_quotes(entry.key) + " names a column that `scale` has named already");
    }
    const double factor = reading.number(entry);
    std::vector<double>& values = data.columns[column];
    std::ranges::for_each(values, [&](double& value) { value *= factor; });
    if (factor == 0 || std::ranges::any_of(values, [](double value) { return std::isinf(value); })) {
      refuse(entry.where,
             "the factor for " + in_quotes(entry.key) + " must not be 0, and must leave the values finite");
    }
    data.units[column] = problem_unit;
    reading.accounts.push_back(data.file + ": column " + in_quotes(data.names[column]) + " is multiplied by " +
                               rounded(factor));
  }
}

AxisColumn::AxisColumn(const Table& data, const Domain& domain, int axis, const std::vector<std::string>& reserved)
    : axis_(domain.axis_names()[axis]), side_(domain.bounds()[axis]), range_(side_) {
  if (const std::optional<std::size_t> column = tabular::coordinate_column(data, axis_, reserved)) {
    const auto [low, high] = std::ranges::minmax(data.columns[*column]);
    range_ = {low, high};
    unit_ = data.units[*column];
  }
}

bool AxisColumn::falls_short() const {
  return std::max(range_.low - side_.low, side_.high - range_.high) > end_margin * side_.length();
}

bool AxisColumn::sticks_out() const {
  return std::max(side_.low - range_.low, range_.high - side_.high) > end_margin * side_.length();
}

bool AxisColumn::suggests_other_unit() const {
  const double share = range_.length() / side_.length();
  if (unit_ == problem_unit || share == 0) {
    return false;
  }
  const std::optional<tabular::KnownUnit> unit = tabular::known_unit(unit_);
  const bool fits_in_base_unit = unit && std::abs(std::log(share * unit->size)) < std::abs(std::log(share)) / 2;
  return share > widest_table || (unit && share < narrowest_table) || fits_in_base_unit;
}

std::string AxisColumn::comparison() const {
  const bool has_unit = !unit_.empty() && unit_ != problem_unit;
  std::string extents = axis_ + " runs from " + rounded(range_.low) + " to " + rounded(range_.high) +
                        (sticks_out() ? "" : " only") + (has_unit ? " in the unit " + in_quotes(unit_) : "") +
                        ", but the domain from " + rounded(side_.low) + " to " + rounded(side_.high);
  if (unit_ == problem_unit) {
    return extents;
  }
  const std::optional<tabular::KnownUnit> unit = tabular::known_unit(unit_);
  const bool converts = unit && unit->size != 1;
  return extents + "; if " + (converts ? "the domain is in " + std::string(unit->base) : "their units differ") +
         ", write scale = { " + axis_ + " = " + (converts ? rounded(unit->size) : "FACTOR") + " }";
}

} // namespace pwnn
