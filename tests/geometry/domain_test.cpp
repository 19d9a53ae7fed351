#include "geometry/checks.hpp"

#include <numeric>

using namespace pwnn;
using namespace pwnn::test;
using Texts = std::vector<std::string>;

TEST_CASE("a box has named faces, in any dimension") {
  const Domain box({{0, 2}, {-1, 0}, {1, 4}});
  CHECK(box.is_box());
  CHECK(box.volume() == 6);
  REQUIRE(box.parts().size() == 6);
  CHECK(box.parts()[3].names == Texts{"y_max", "x2_max"});
  CHECK(box.parts()[3].axis == 1);
  CHECK(box.parts()[3].measure == 6);
  CHECK(clearance(box, {1, -0.25, 2}) == 0.25);
  CHECK(clearance(box, {5, 4, 2}) == -5);
  for (const std::size_t d : {1, 2, 3, 6}) {
    check_consistent(Domain(std::vector<Interval>(d, {1, 3})));
  }
  const Domain large(std::vector<Interval>(100, {0, 1}));
  CHECK(large.parts().back().names == Texts{"x100_max"});
  CHECK(mean(inside(large, 64, 0.4), [&](const double* x) { return large.clearance(x) >= 0.4; }) == 1);
  CHECK(Domain(make_box("plate", {{0, 1}})).parts()[0].names ==
        Texts{"plate.x_min", "plate.x1_min", "x_min", "x1_min", "plate"});
}

TEST_CASE("time and parameters follow space, and normals follow them") {
  const Domain domain = Domain({{0, 1}, {0, 2}}).with_parameter("nu", {5, 6}).with_time({-2, 0}).with_periodic(0);
  CHECK(domain.axis_names() == Texts{"x", "y", "t", "nu"});
  CHECK(domain.is_periodic(0));
  CHECK_FALSE(domain.is_periodic(1));
  REQUIRE(domain.parts().size() == 2);
  CHECK(mean(inside(domain, 1024), [](const double* x) { return x[1] * x[2] * x[3]; }) == near(-5.5, 2e-3));
  Random random(0);
  const Points top = domain.sample_boundary(1, 256, sobol(), random);
  CHECK(top.columns == 6);
  CHECK(mean(top, [](const double* x) { return x[1] == 2 && x[4] == 0 && x[5] == 1; }) == 1);
  CHECK(mean(top, [](const double* x) { return x[0] * x[2]; }) == near(-0.5, 5e-3));
  CHECK(domain.contains(std::vector{1.0, 2.0, 0.0, 5.0}.data()));
  CHECK_FALSE(domain.contains(std::vector{1.0, 2.0, 0.1, 5.0}.data()));
  CHECK_FALSE(domain.contains(std::vector{1.0, std::nan(""), 0.0, 5.0}.data()));
}

TEST_CASE("a domain may have no space") {
  const Domain domain = Domain().with_time({1, 3});
  CHECK(domain.parts().empty());
  CHECK(domain.volume() == 1);
  CHECK(std::isinf(clearance(domain, {2})));
  CHECK(mean(inside(domain, 128, 0.5), [](const double* t) { return t[0]; }) == near(2, 5e-3));
}

TEST_CASE("a ball is sampled uniformly in any dimension") {
  CHECK(Domain(make_ball("b", {0, 0, 0}, 2)).volume() == near(32 * pi / 3));
  CHECK(measure(Domain(make_ball("b", {0, 0, 0, 0}, 2)), "b") == near(16 * pi * pi));
  for (const std::size_t d : {1, 2, 3, 4, 5}) {
    check_consistent(Domain(make_ball("b", std::vector<double>(d, 0.5), 2)), 0.03);
  }
  const Domain ball(make_ball("b", std::vector<double>(99, 0.0), 1));
  const auto square = [](const double* x) { return std::inner_product(x, x + 99, x, 0.0); };
  CHECK(mean(inside(ball, 1024, 0.5), square) == near(0.25 * 99 / 101, 1e-3));
  CHECK(mean(inside(ball, 4096), [](const double* x) { return x[98] * x[98]; }) == near(1.0 / 101, 0.05));
}

TEST_CASE("quadrature is of high order on boxes and balls, and differs from draw to draw") {
  const Domain square({{0, 1}, {0, 2}});
  const auto wave = [](const double* x) { return std::exp(x[0]) * std::pow(std::sin(3 * x[1]), 2); };
  CHECK(integral(square, 1000, wave) == near(std::expm1(1) * (1 - std::sin(12) / 12), 1e-10));
  CHECK(integral(Domain(std::vector<Interval>{{0, 1}}), 200, [](const double* x) { return std::cos(40 * x[0]); }) ==
        near(std::sin(40) / 40));
  const auto rise = [](const double* x) { return std::exp(x[0] - 1); };
  CHECK(integral(Domain(make_ball("b", {1, 0}, 1)), 1000, rise) == near(2 * pi * std::cyl_bessel_i(1, 1), 1e-11));
  CHECK(integral(Domain(make_ball("b", {1, 0, 3}, 1)), 2000, rise) == near(4 * pi / std::exp(1), 1e-10));
  CHECK(integral(Domain(std::vector<Interval>(10, {0, 1})), 1024, rise) == near(1 - std::exp(-1), 1e-3));
  for (const Domain& domain : {square, Domain(make_ball("b", {0, 0}, 1))}) {
    Random random(0);
    const WeightedPoints first = domain.quadrature(100, random);
    CHECK(first.points.values != domain.quadrature(100, random).points.values);
  }
}

TEST_CASE("what is no domain is refused with its cause") {
  CHECK(refusal([] {
          Domain({{0, 1}, {2, 1}});
        }) == "axis y of the box runs from 2 to 1, but needs finite ends with the lower one first");
  CHECK(refusal([] {
          Domain(std::vector<Interval>(101, {0, 1}));
        }) == "the box has 101 dimensions, but must have 1 to 100");
  CHECK(refusal([] { Domain(std::vector<Interval>(100, {0, 1e-5})); }).ends_with("choose other units"));
  CHECK(refusal([] { return Domain().with_time({0, 0}); }).starts_with("time runs from 0 to 0"));
  CHECK(refusal([] {
          return Domain(std::vector<Interval>{{0, 1}}).with_parameter("x", {0, 1});
        }) == "the parameter 'x' has the name of another axis");
  CHECK(refusal([] { make_ball("b", {0, 0}, 0); }) == "the radius of the ball 'b' must be positive and finite");
  CHECK(refusal([] {
          return Domain(make_ball("b", {0, 0}, 1)).with_periodic(1);
        }) == "the domain cannot be periodic in y: it needs flat parts of equal size at both ends of that axis");
  for (const Domain& domain : {Domain(std::vector<Interval>{{0, 1}}), Domain(make_ball("b", {0, 0}, 0.5))}) {
    CHECK(refusal([&] { inside(domain, 10, 0.6); }) ==
          "found no point of the domain at least 0.6 from its boundary; choose a smaller radius");
  }
}
