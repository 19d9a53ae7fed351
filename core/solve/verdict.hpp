#pragma once

#include "solve/trail.hpp"

namespace pwnn {

/// What can be said of a solution without a reference.
struct Verdict {
  double error = 0; ///< The estimated relative L2 error of the worst unknown.
  std::vector<ResidualCheck> residuals;
  std::vector<InferredValue> inferred;
  bool ill_conditioned = false; ///< The estimate is large because small residuals say little here.
  std::string misfit;           ///< Set if the fit misses measurements by far, or they leave a field open.
  std::string uncertainty;      ///< How far noise leaves each field open, relative to its size.
};

Verdict judge(const Training& training, const Trail& trail);

/// What fails, where, and what to try.
std::string explain_failure(const Verdict& verdict, const Domain& domain, double tolerance, bool out_of_budget);

} // namespace pwnn
