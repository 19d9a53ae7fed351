// The paper's recipes take minutes to hours, so these tests do not solve them: docs/paper.md has the full runs. Each
// keeps its network, points and optimiser, and is cut to its first steps.

#include "examples/shipped.hpp"

#include <cmath>

using namespace pwnn;
using namespace pwnn::test;

namespace {

constexpr std::size_t first_steps = 3;

struct FirstLosses : Monitor {
  std::vector<double> losses;

  void on_step(const Progress& progress) override { losses.push_back(progress.loss); }
  bool interrupted() override { return losses.size() >= first_steps; }
};

double loss_after_first_steps(const Problem& problem, const Settings& settings) {
  FirstLosses monitor;
  const Solution solution = solve(problem, settings, shipped(), monitor);
  INFO(solution.reason);
  REQUIRE(to_string(solution.status) == "interrupted");
  return monitor.losses.back();
}

/// The points change at every step, and move the loss more than a few steps do. A run that hardly learns draws the
/// same points from the same seed, and so shows what the steps have gained.
void check_descent(const Problem& problem, const Settings& settings) {
  constexpr double idle_rate = 1e-12;
  Settings idle = settings;
  idle.train.at(0).set("learning_rate", idle_rate);
  CHECK(loss_after_first_steps(problem, settings) < loss_after_first_steps(problem, idle));
}

} // namespace

TEST_CASE("the first steps of the paper's recipes lower the loss" * doctest::test_suite("paper")) {
  for (const std::filesystem::path& file : files_in("examples/paper", ".toml")) {
    SUBCASE(file.stem().c_str()) {
      const Recipe recipe = Recipe::load(file);
      for (std::size_t index = 0; index < recipe.variant_count(); ++index) {
        const Variant variant = checked_variant(recipe, index);
        CHECK(!variant.reference.empty());
        for (const Settings& settings : variant.methods) {
          INFO(variant.label, " ", settings.method.name);
          check_descent(variant.problem, settings);
        }
      }
    }
  }
}
