#include "form/rows/residual_checks.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {

std::vector<ResidualCheck> check_residuals(const NamedBlocks& check, std::span<const double> rows, int dimension) {
  std::vector<ResidualCheck> checks;
  std::vector<double> weights;
  std::map<std::pair<std::string, const std::string*>, std::size_t> places;
  for (std::size_t b = 0; b < check.names.size(); ++b) {
    const Block& block = check.blocks[b];
    const std::vector<const std::string*>& names = check.names[b];
    for (std::size_t kind = 0; kind < names.size(); ++kind) {
      const auto [entry, is_new] = places.try_emplace({block.form->name, names[kind]}, checks.size());
      if (is_new) {
        checks.push_back({block.form->name + ": " + *names[kind]});
        weights.push_back(0);
      }
      ResidualCheck& own = checks[entry->second];
      weights[entry->second] += check.weights[b];
      for (std::size_t row = kind; row < block.rows(); row += names.size()) {
        const std::size_t group = row / block.form->rows;
        const double value = std::isfinite(rows[row]) ? std::abs(rows[row]) : 1e100;
        const double size = value / (block.groups() > 1 ? block.weights[group] : std::sqrt(check.weights[b]));
        own.rms += value * value;
        if (size > own.largest || own.largest_at.empty()) {
          const double* point = block.points[0][group * block.form->sets[0].nodes];
          own.largest = size;
          own.largest_at.assign(point, point + dimension);
        }
      }
    }
    rows = rows.subspan(block.rows());
  }
  for (std::size_t k = 0; k < checks.size(); ++k) {
    checks[k].rms = std::sqrt(checks[k].rms / weights[k]);
  }
  return checks;
}

} // namespace pwnn
