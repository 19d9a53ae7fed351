#include "solve/adaptive/scalar_motions.hpp"

#include "algebra/kernels/vectors.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {

ScalarMotions::ScalarMotions(const PatchSpace& space, const TreeFactors& factors) : space_(space) {
  for (std::size_t j = space.engine.offsets().back(); j < space.size(); ++j) {
    std::vector<double> motion(space.size());
    motion[j] = 1;
    factors.solve(motion, space.engine.pool());
    motion = held(std::move(motion));
    const double scale = motion[j] > 0 ? 1 / std::sqrt(motion[j]) : 0;
    std::ranges::for_each(motion, [&](double& value) { value *= scale; });
    motions_.push_back(std::move(motion));
  }
}

std::vector<double> ScalarMotions::held(std::vector<double> solution) const {
  std::size_t j = space_.engine.offsets().back();
  for (const std::vector<double>& motion : motions_) {
    const double share = motion[j] > 0 ? solution[j] / motion[j] : 0;
    solution = plus(std::move(solution), -share, motion);
    ++j;
  }
  return solution;
}

} // namespace pwnn
