#include "solve/dense/estimate.hpp"
#include "solve/dense/rescaling.hpp"
#include "solve/dense/stage.hpp"

#include <doctest/doctest.h>

using namespace pwnn;

TEST_CASE("only a shallow sine network on a residual begins with an undamped last layer") {
  const auto damping = [](const Opening& opening) { return first_stage(opening).number("output_damping"); };
  CHECK(damping({.sine_layers = 2}) < 1);
  CHECK(damping({.sine_layers = 3}) == 1);
  CHECK(damping({}) == 1);
  CHECK(damping({.energy = true, .sine_layers = 1}) == 1);
}

TEST_CASE("the first stage resamples unless it has an energy, and regularises only measurements") {
  CHECK(first_stage({}).boolean("adaptive"));
  CHECK(!first_stage({.energy = true}).boolean("adaptive"));
  CHECK(!first_stage({}).boolean("regularise"));
  CHECK(first_stage({.measured = true}).boolean("regularise"));
}

TEST_CASE("only Gauss-Newton's rows follow the parameters, up to a limit") {
  CHECK(default_rows(OptimiserKind::GaussNewton, 400) == 1000);
  CHECK(default_rows(OptimiserKind::GaussNewton, 100000) == 12000);
  CHECK(default_rows(OptimiserKind::Adam, 100000) == 1000);
  CHECK(default_rows(OptimiserKind::Lbfgs, 10) == 4000);
}

TEST_CASE("a stage without a length takes the budget, if there is one") {
  CHECK(default_length(OptimiserKind::Adam, 70) == 70);
  CHECK(default_length(OptimiserKind::Adam, HUGE_VAL) == 20000);
  CHECK(default_length(OptimiserKind::GaussNewton, HUGE_VAL) == 500);
}

TEST_CASE("guessed scales of a single window are reconsidered early in a run, a few times") {
  CHECK(may_rescale({.rescalings = 2, .step = 20, .spent = 0.5}));
  CHECK(!may_rescale({.given = true}));
  CHECK(!may_rescale({.windows = 2}));
  CHECK(!may_rescale({.rescalings = 3}));
  CHECK(!may_rescale({.step = 21}));
  CHECK(!may_rescale({.spent = 0.6}));
}

TEST_CASE("a scale is corrected where it is far off and the residual vouches for that") {
  const FieldScale assumed{0, 1};
  CHECK(!corrected_scale(assumed, {1, 3}, 0));
  CHECK(corrected_scale(assumed, {5, 20}, 1).value().size == 20);
  CHECK(corrected_scale(assumed, {5, 20}, 1).value().offset == 5);
  CHECK(corrected_scale(assumed, {0, 0.01}, 1e-4).value().size == 0.01);
  CHECK(!corrected_scale(assumed, {0, 0.01}, 0.5));
  CHECK(!corrected_scale(assumed, {0, 1e-6}, 0));
  CHECK(corrected_scale(assumed, {300, 0}, 0).value().size == doctest::Approx(30));
}

TEST_CASE("extrapolation can raise the correction, up to twice") {
  const auto error = [](double extrapolated) { return estimate_error({1e-3, extrapolated, 1e-4}).error; };
  CHECK(error(1e-6) == 1e-4);
  CHECK(error(1.5e-4) == 1.5e-4);
  CHECK(error(1) == 2e-4);
  CHECK(error(NAN) == 2e-4);
}

TEST_CASE("a hidden error counts little while it is small, and in full near 1") {
  const DenseEstimate mild = estimate_error({1e-4, 1e-6, 1e-6, 1e-2});
  CHECK(mild.error / 3e-5 == doctest::Approx(1));
  CHECK(!mild.ill_conditioned);
  const DenseEstimate floating = estimate_error({1e-4, 1e-6, 1e-6, 2});
  CHECK(floating.error == 2);
  CHECK(floating.ill_conditioned);
}

TEST_CASE("a large residual is never explained away") {
  CHECK(estimate_error({0.5, 1e-6, 1e-6}).error == 0.25);
  CHECK(estimate_error({.residual = 1e-2, .extrapolated = 1e-6}).error == 1e-2);
  CHECK(estimate_error({.residual = 1e-2, .extrapolated = 0.3}).error == 0.3);
  CHECK(estimate_error({.residual = 0.5, .correction = 1e-6, .measured = true}).error == 0.05);
}

TEST_CASE("the estimate is always finite") {
  CHECK(estimate_error({1e100}).error == 10);
  CHECK(estimate_error({1e-3, 1e-3, NAN}).error == 10);
}
