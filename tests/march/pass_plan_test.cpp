#include "solve/march/pass_plan.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <vector>

using namespace pwnn;

TEST_CASE("a later pass is credited with its finer accuracy, unless the passes have lost each other") {
  const PassRecord earlier{1e-3, 1, 1e-3};
  CHECK(share_of_later(earlier, {1e-6, 1, 1e-6}, {1e-2, 1e-2}) < 0.01);
  CHECK(share_of_later(earlier, {1e-6, 1, 1e-6}, {1e-1, 0.9}) == 1);
  CHECK(share_of_later(earlier, {1e-6, 1, 5e-4}, {1e-2, 1e-2}) == 1); // It did not get the accuracy that it asked for.
}

TEST_CASE("the next pass fits the seconds that are left") {
  const std::vector<PassRecord> passes = {{1e-3, 1, 1e-3}, {1e-4, 2, 1e-4, false, 1e-4}};
  const auto next = [&](double seconds, AbandonedPass too_fine = {}) {
    return next_accuracy(passes, 1, 0, seconds, too_fine).value_or(1);
  };
  CHECK(next(1000) < next(10));
  CHECK(next(10) < 1e-4);
  CHECK(next(1) == 1);
  CHECK(next(1000, {1e-6, 1e4}) >= 0.99e-5);
  CHECK(next(1000, {1e-6, 1e4}) < 1e-4);
}

TEST_CASE("a first pass that cannot finish starts again coarser, but only if that one can") {
  CHECK(!coarser_start(3e-3, 2, 0.3, 10, 40));
  CHECK(coarser_start(3e-3, 2, 0.15, 10, 40).value_or(0) > 1e-2);
  CHECK(!coarser_start(3e-3, 2, 0.01, 10, 40));
  CHECK(!coarser_start(3e-3, 2, 0.015, 1, 49)); // Too early to tell.
  CHECK(!coarser_start(3e-3, 2, 0.15, 10, HUGE_VAL));
}

TEST_CASE("two passes of nearly the same accuracy do not vouch for each other") {
  const PassRecord first{1e-3, 1, 5e-4};
  CHECK(least_error_after(first, {8e-4, 1, 5e-4}) > 1e-2);
  CHECK(least_error_after(first, {1e-4, 1, 1e-5}) <= 1e-5);
}
