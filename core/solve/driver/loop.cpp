#include "solve/driver/loop.hpp"

namespace pwnn {

void follow(Driver& driver, Outcome& outcome, const Observer& observer) {
  try {
    while (outcome.end == End::Running) {
      const Step step = driver.step();
      outcome.end = step.end;
      if (step.loss) {
        observer(*step.loss);
      }
    }
  } catch (const Divergence& divergence) {
    outcome = {End::Diverged, divergence.what()};
  } catch (const Abandoned&) {
    outcome = {End::Budget, {}, true};
    driver.abandon_step();
  }
  driver.finish();
}

} // namespace pwnn
