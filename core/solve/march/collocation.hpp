#pragma once

#include "solve/march/radau.hpp"
#include "solve/march/semidiscrete.hpp"

namespace pwnn {

/// The polynomials of one slab, for the unknowns and their time derivatives below the problem's order.
struct SlabPolynomials {
  Interval time;
  Values values = {}; ///< [the slab's start, then each stage][derivative][parameter]
};

/// Solves the collocation equations of one slab.
///
/// All stages share one real factorisation, at a rate near the slab's own. Two corrections take turns: one is exact for
/// modes that are slow on the slab, and one for stiff modes and constraints. Anderson's mixing does the rest, also for
/// factors that are some slabs old. Complex factors for each stage would need fewer iterations, but cost ten times as
/// much to make, and least squares with a real rate is stable wherever the problem is.
class Collocation {
public:
  /// `weights` has one for each unknown, and `algebraic` says which of them have no time derivative.
  /// All arguments outlive this.
  Collocation(Semidiscrete& system, const Radau& radau, std::span<const double> weights,
              const std::vector<bool>& algebraic);

  /// Improves the stages until a correction is below `tolerance`, or stops shrinking below `at_rounding`.
  /// Returns the corrections taken, or 0 if they fail.
  int solve(SlabPolynomials& slab, double tolerance, double at_rounding, int most_iterations) const;
  /// How far the polynomials are off between the stages, from the equations' defect there.
  [[nodiscard]] double error(const SlabPolynomials& slab) const;
  /// At a share of the slab.
  [[nodiscard]] Instant instant(const SlabPolynomials& slab, double share) const;

private:
  /// [time][derivative][parameter]: what the factors ask to take off these values, which have these slopes.
  [[nodiscard]] Values correction(const SlabPolynomials& slab, std::span<const double> shares,
                                  std::span<const double> values, std::span<const double> slopes) const;
  /// The same at the stages.
  [[nodiscard]] Values correction(const SlabPolynomials& slab) const;
  /// In coordinates whose length is the root mean square of the relative change, over the times.
  [[nodiscard]] Values measured(std::span<const double> changes, std::size_t times) const;
  /// An algebraic unknown does not depend on its past.
  void free_algebraic_start(SlabPolynomials& slab) const;

  Semidiscrete& system_;
  const Radau& radau_;
  std::span<const double> weights_;
  const std::vector<bool>& algebraic_;
};

} // namespace pwnn
