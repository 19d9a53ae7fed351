#include "solve/adaptive/adaptive_loop.hpp"

#include <algorithm>

namespace pwnn {

End adaptive_step(AdaptiveProblem& problem, StoppingRule& rule, const Deadline& deadline) {
  const double start = deadline.now();
  if (!problem.solve()) {
    return End::Running;
  }
  const Decision decision = problem.estimate(rule);
  if (decision.end != End::Running || !decision.left) {
    return decision.end;
  }
  const double seconds = deadline.now() - start;
  const Marking marking = problem.mark(*decision.left);
  if (std::ranges::none_of(marking.changes, &PatchChange::is_wanted)) {
    return End::Stalled;
  }
  if (marking.growth && !deadline.allows(seconds * *marking.growth)) {
    return End::Budget;
  }
  problem.refine(marking.changes);
  return End::Running;
}

End adapt_fully(AdaptiveProblem& problem, const Deadline& deadline) {
  StoppingRule rule;
  End end = End::Running;
  while (end == End::Running) {
    end = adaptive_step(problem, rule, deadline);
  }
  return end;
}

} // namespace pwnn
