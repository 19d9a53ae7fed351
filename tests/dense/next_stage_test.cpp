#include "solve/dense/next_stage.hpp"

#include <doctest/doctest.h>

using namespace pwnn;

namespace {

/// A run in its first stage, whose residual fell by `gain` in every 16 steps. Its network has 10 parameters per unit.
TrainingStatus run_of(long steps, double gain) {
  TrainingStatus run{.step = steps, .age = steps, .rows = 1000, .parameters = 400, .widths = std::vector<double>{40}};
  run.parameters_with = [](const std::vector<double>& widths) { return static_cast<std::size_t>(10 * widths[0]); };
  for (long step = 0; step <= steps; step += 2) {
    run.record.add(step, std::pow(gain, -static_cast<double>(step) / 16));
  }
  return run;
}

template <class Kind> bool leads_to(const TrainingStatus& run) {
  return std::holds_alternative<Kind>(choose_next_stage(run));
}

} // namespace

TEST_CASE("a stage stays while it is young or gains, and a slow one widens by half") {
  CHECK(leads_to<next_stage::Stay>(run_of(14, 1)));
  CHECK(leads_to<next_stage::Stay>(run_of(32, 3)));
  const auto wider = std::get<next_stage::Widen>(choose_next_stage(run_of(32, 2)));
  CHECK(wider.widths == std::vector<double>{60});
  CHECK(wider.rows == 1400);
}

TEST_CASE("deep layers widen less, but by at least one vector") {
  TrainingStatus run = run_of(32, 2);
  run.widths = {40, 8};
  CHECK(std::get<next_stage::Widen>(choose_next_stage(run)).widths == std::vector<double>{48, 12});
}

TEST_CASE("a network widens only where that is allowed and can pay off") {
  TrainingStatus run = run_of(32, 2);
  SUBCASE("fixed widths") {
    run.widths.reset();
  }
  SUBCASE("too few steps") {
    run.steps_left = 50;
  }
  SUBCASE("time for enough narrow steps, but not for wide ones") {
    run.steps_in_time = 100;
  }
  SUBCASE("too little memory") {
    run.memory = 1e6;
  }
  SUBCASE("too large for a verdict") {
    run.widths = {400.0};
  }
  SUBCASE("earlier widenings gained nothing") {
    run = run_of(32, 1.1);
    run.stages = 5;
  }
  CHECK(leads_to<next_stage::Stay>(run));
}

TEST_CASE("polishing begins late in the budget, on more rows if they fit") {
  TrainingStatus run = run_of(32, 3);
  run.spent = 0.8;
  CHECK(std::get<next_stage::Polish>(choose_next_stage(run)).rows == 3000);
  run.memory = 1e6;
  CHECK(std::get<next_stage::Polish>(choose_next_stage(run)).rows == 1000);
}

TEST_CASE("a stalled network that cannot grow is polished, and then given up") {
  TrainingStatus run = run_of(200, 1.001);
  run.widths.reset();
  CHECK(leads_to<next_stage::Polish>(run));
  run.polishing = true;
  run.age = 62;
  CHECK(leads_to<next_stage::Stay>(run));
  run.age = 64;
  CHECK(leads_to<next_stage::Stop>(run));
  run.record = run_of(200, 1.05).record;
  CHECK(leads_to<next_stage::Stay>(run));
}

TEST_CASE("a run stops at the floor of its precision") {
  TrainingStatus run = run_of(32, 1e4);
  CHECK(leads_to<next_stage::Stay>(run));
  run.single_precision = true;
  CHECK(leads_to<next_stage::Stop>(run));
  CHECK(leads_to<next_stage::Stop>(run_of(32, 1e6)));
}

TEST_CASE("measurements lose weight five times before anything else happens") {
  TrainingStatus run = run_of(40, 1);
  run.data_weight = 1;
  int times = 0;
  for (; leads_to<next_stage::Reweigh>(run) && times < 10; ++times) {
    run.data_weight = std::get<next_stage::Reweigh>(choose_next_stage(run)).data_weight;
  }
  CHECK(times == 5);
  CHECK(leads_to<next_stage::Widen>(run));
}

TEST_CASE("a short budget hurries the weights") {
  TrainingStatus run = run_of(20, 1);
  run.data_weight = 1;
  CHECK(leads_to<next_stage::Stay>(run));
  SUBCASE("of steps") {
    run.steps_left = 100;
  }
  SUBCASE("of seconds") {
    run.steps_in_time = 100;
  }
  CHECK(leads_to<next_stage::Reweigh>(run));
}
