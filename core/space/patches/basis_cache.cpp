#include "space/patches/basis_cache.hpp"

#include "pwnn/error.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Norms and estimates take the functions as orthonormal, and need a few digits of that.
constexpr double orthonormality = 1e-6;

bool is_orthonormal(const AxisBasis& basis, int outputs) {
  if (basis.outputs != outputs || basis.terms < 1 || basis.terms > most_basis_terms ||
      std::ssize(basis.series) != static_cast<long>(outputs) * basis.terms) {
    return false;
  }
  for (int i = 0; i < outputs; ++i) {
    for (int j = 0; j <= i; ++j) {
      double mean = 0;
      for (int k = 0; k < basis.terms; ++k) {
        mean += basis.series[i * basis.terms + k] * basis.series[j * basis.terms + k] / (2 * k + 1);
      }
      if (!(std::abs(mean - (i == j ? 1 : 0)) < orthonormality)) {
        return false;
      }
    }
  }
  return true;
}

} // namespace

void BasisCache::equip(PatchCell& cell) const {
  const std::lock_guard lock(mutex_);
  for (const double band : cell.bands) {
    std::shared_ptr<const AxisBasis>& own = known_[{cell.degree, band}];
    if (!own) {
      AxisBasis made = basis_->functions(cell.degree, band);
      if (!made.sine_band && !is_orthonormal(made, cell.degree + 1)) {
        throw InputError("the local basis '" + name_ + "' must give " + std::to_string(cell.degree + 1) +
                         " orthonormal functions for the degree " + std::to_string(cell.degree) +
                         ", as orthonormal_basis does");
      }
      own = std::make_shared<AxisBasis>(std::move(made));
    }
    cell.bases.push_back(own);
  }
  if (std::ranges::all_of(cell.bases, [](const auto& basis) { return basis->sine_band.has_value(); })) {
    std::ranges::transform(cell.bases, cell.bands.begin(), [](const auto& basis) { return *basis->sine_band; });
    cell.bases.clear();
  }
}

} // namespace pwnn
