#pragma once

#include "pwnn/solve.hpp"

namespace pwnn {

/// A problem with time, as another whose time is τ = factor·t, and the way back.
class Restatement {
public:
  /// Time runs the other way, so that final conditions become initial ones.
  static Restatement backwards(const Problem& problem);
  /// A steady problem whose last axis of space is the time, stretched to the length of the other sides.
  /// Initial and final conditions are those on its two faces.
  static Restatement with_time_axis(const Problem& problem);

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] Model original(Model model) const;
  [[nodiscard]] Solution original(Solution solution) const;
  [[nodiscard]] double original_time(double time) const { return time / factor_; }

private:
  Restatement(const Problem& stated, Problem restated, double factor)
      : domain_(stated.domain), problem_(std::move(restated)), factor_(factor) {}

  Domain domain_; ///< As it was stated.
  Problem problem_;
  double factor_;
};

} // namespace pwnn
