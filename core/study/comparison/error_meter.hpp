#pragma once

#include "io/results/run_result.hpp"
#include "pwnn/engine.hpp"
#include "pwnn/problem.hpp"
#include "pwnn/reference.hpp"

#include <string>
#include <vector>

namespace pwnn {

/// Measures models against a reference, always at the same points.
class ErrorMeter {
public:
  ErrorMeter(const Problem& problem, const Reference& reference);

  /// The quantities that the reference covers.
  [[nodiscard]] const std::vector<std::string>& names() const { return known_.names; }
  /// One for each name, over the times that the model has reached.
  /// Where the reference is zero throughout, the root mean square stands for the relative error.
  [[nodiscard]] std::vector<FieldError> measure(const Model& model, int threads) const;

private:
  ReferenceValues known_;
  Vector quantities_;
};

} // namespace pwnn
