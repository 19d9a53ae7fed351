#pragma once

#include "patches/posed.hpp"

namespace pwnn::test {

/// The rod as a heat equation, whose solution is `cooled_rod`.
inline const Assignments cooling = {"domain.time=[0, 0.1]", "problem.equations=dt(u) = laplace(u)",
                                    "conditions.initial=u = sin(pi*x)"};
inline const std::string cooled_rod = "exp(-pi^2*t)*sin(pi*x)";

/// All that a model gives at some points, to compare runs by.
inline std::vector<double> fingerprint_of(const Solved& solved) {
  Random random(3);
  return solved.values("u",
                       solved.variant.problem.domain.sample(50, 0, *shipped().create<Sampler>({"uniform"}), random));
}

} // namespace pwnn::test
