#pragma once

#include "base/deadline.hpp"
#include "solve/adaptive/stopping_rule.hpp"
#include "space/patches/patch_mesh.hpp"

namespace pwnn {

/// The patches that are to change.
struct Marking {
  std::vector<PatchChange> changes; ///< One for each patch.
  /// The factor by which a round's time will grow. None if the clock must have no say, as within a march's slab.
  std::optional<double> growth = {};
};

/// What the adaptive loop asks of a problem on patches: a steady one, an eigenproblem, or a march at one instant.
class AdaptiveProblem {
public:
  virtual ~AdaptiveProblem() = default;

  /// One step in the present space. False if it takes more before an estimate is worth its cost.
  [[nodiscard]] virtual bool solve() = 0;
  /// Estimates the error, and returns what the rule makes of it, unless the problem itself has to change first.
  [[nodiscard]] virtual Decision estimate(StoppingRule& rule) = 0;
  /// `left` is the share of the error that may stay.
  [[nodiscard]] virtual Marking mark(double left) = 0;
  /// Moves the solution to the space with these changes.
  virtual void refine(const std::vector<PatchChange>& changes) = 0;
};

/// Solve, estimate, mark, refine. Any answer but `Running` ends the loop.
End adaptive_step(AdaptiveProblem& problem, StoppingRule& rule, const Deadline& deadline);

/// The same up to the end, for a loop that needs no checkpoints.
End adapt_fully(AdaptiveProblem& problem, const Deadline& deadline);

} // namespace pwnn
