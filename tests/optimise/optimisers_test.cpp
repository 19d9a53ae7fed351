#include "pwnn/method.hpp"
#include "solve/optimise/optimiser.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace pwnn;

namespace {

/// Rosenbrock's valley, with its minimum at (1, 1), as two rows in two scalars.
struct Valley {
  std::unique_ptr<Engine> engine = make_engine({}, {{1}, {}, 2, {}, {weight(0), weight(1)}});
  Blocks blocks{
      mean_block(pointwise_form("valley", {10 * (scalar(1) - scalar(0) * scalar(0)), 1 - scalar(0)}), {{1, {0.0}}})};
  std::vector<double> at{-1.2, 1};

  void descend(Optimiser& optimiser, int steps) {
    for (int step = 0; step < steps; ++step) {
      Objective objective{*engine, blocks, step == 0};
      optimiser.step(objective, at);
    }
  }
  [[nodiscard]] double miss() const { return std::hypot(at[0] - 1, at[1] - 1); }
};

} // namespace

TEST_CASE("each optimiser finds the bottom of Rosenbrock's valley, and goes on from a saved state to the same bits") {
  struct Case {
    std::function<std::unique_ptr<Optimiser>()> make;
    int steps;
    double miss;
  };
  for (const Case& tried :
       {Case{[] { return make_gauss_newton(3); }, 24, 1e-9}, Case{[] { return make_lbfgs(10); }, 60, 1e-7},
        Case{[] { return make_adam(0.05, 0.9995); }, 6000, 1e-3}}) {
    Valley whole;
    whole.descend(*tried.make(), tried.steps);
    CHECK(whole.miss() < tried.miss);

    Valley parted;
    const auto first = tried.make();
    parted.descend(*first, 5);
    const auto second = tried.make();
    second->restore(first->save());
    parted.descend(*second, tried.steps - 5);
    CHECK(parted.at == whole.at);
  }
}

TEST_CASE("Adam's first step moves each parameter by the learning rate") {
  Valley valley;
  valley.descend(*make_adam(0.01, 1), 1);
  CHECK(valley.at[0] == doctest::Approx(-1.19));
  CHECK(valley.at[1] == doctest::Approx(1.01));
}

TEST_CASE("Gauss-Newton with top-K fits only the worst rows, and a prior gives ridge regression") {
  const auto engine = make_engine({}, {{1}, {}, 1, {}, {weight(0)}});
  const auto form = pointwise_form("fit", {scalar(0) - coordinate(0)});
  const auto fit = [&](std::size_t keep, const std::vector<double>& prior) {
    std::vector<double> at{4};
    const auto optimiser = make_gauss_newton(0);
    for (int step = 0; step < 20; ++step) {
      Objective objective{*engine, {mean_block(form, {{1, {0, 4, 4.5, 3.5, 10}}}, keep)}, true, {}, prior};
      optimiser->step(objective, at);
    }
    return at[0];
  };
  CHECK(fit(0, {}) == doctest::Approx(4.4));
  CHECK(fit(2, {}) == doctest::Approx(5));
  CHECK(fit(0, {1}) == doctest::Approx(2.2));
}
