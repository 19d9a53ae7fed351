#include "solve/driver/budget.hpp"
#include "solve/windows/time_windows.hpp"

#include <doctest/doctest.h>

using namespace pwnn;

TEST_CASE("a run stops at the tolerance if it has no budget or states one, unless it repeats another") {
  Settings settings;
  const auto budget = [&] { return budget_for(settings, 0, 1, 0, 0); };
  CHECK(budget().stops_at_tolerance);
  CHECK(budget().seconds == 300);
  settings.limits.set("steps", 50.0);
  CHECK(!budget().stops_at_tolerance);
  CHECK(std::isinf(budget().seconds));
  settings.limits.set("tolerance", 1e-6);
  CHECK(budget().stops_at_tolerance);
  CHECK(budget().tolerance == 1e-6);
  settings.train = {Options().set("stop", 5.0)};
  CHECK(!budget().stops_at_tolerance);
}

TEST_CASE("windows share what is left, and each gets at least a step") {
  Settings settings;
  settings.limits.set("seconds", 100.0).set("steps", 100.0);
  const Budget second = budget_for(settings, 1, 4, 10, 9);
  CHECK(second.seconds_left(10) == 30);
  CHECK(second.steps == 30);
  CHECK(4 * second.tolerance < tolerance_of(settings));
  const Budget late = budget_for(settings, 3, 4, 120, 120);
  CHECK(late.seconds > 0);
  CHECK(late.steps == 1);
}

TEST_CASE("windows follow the phase, within bounds") {
  CHECK(windows_for_phase(0) == 1);
  CHECK(windows_for_phase(60) == 3);
  CHECK(windows_for_phase(1e9) == 64);
}
