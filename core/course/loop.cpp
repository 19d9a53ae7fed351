#include "course/loop.hpp"

namespace pwnn {

void follow(Course& course, Outcome& outcome, const Clock& clock, const Observer& observer) {
  try {
    while (outcome.end == End::Running) {
      outcome.end = course.prepare([&] { observer(std::nullopt); });
      if (outcome.end != End::Running) {
        break;
      }
      const double loss = course.step();
      const double now = clock.seconds();
      const Move move = course.review(now);
      outcome.end = move.type == Move::Type::Adapt ? course.adapt(now) : move.reason;
      observer(loss);
    }
  } catch (const Divergence& divergence) {
    outcome = {End::Diverged, divergence.what()};
  }
  course.finish();
}

} // namespace pwnn
