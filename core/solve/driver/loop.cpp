#include "solve/driver/loop.hpp"

namespace pwnn {

void follow(Driver& driver, Outcome& outcome, const Clock& clock, const Observer& observer) {
  try {
    while (outcome.end == End::Running) {
      outcome.end = driver.prepare([&] { observer(std::nullopt); });
      if (outcome.end != End::Running) {
        break;
      }
      const double loss = driver.step();
      const double now = clock.seconds();
      const Move move = driver.review(now);
      outcome.end = move.type == Move::Type::Adapt ? driver.adapt(now) : move.reason;
      observer(loss);
    }
  } catch (const Divergence& divergence) {
    outcome = {End::Diverged, divergence.what()};
  }
  driver.finish();
}

} // namespace pwnn
