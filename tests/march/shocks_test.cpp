#include "march/marched.hpp"

using namespace pwnn;
using namespace pwnn::test;

TEST_CASE("a shock moves at Rankine and Hugoniot's speed, and a rising jump opens into a fan") {
  const Solved solved = Started{1,
                                {"u"},
                                {"dt(u) + dx(u^2/2) = 0"},
                                {"u = where(x < 0, -1, where(x < 1, 1, 0))"},
                                {"domain.box=[[-2, 3]]", "conditions.x_min=u = -1", "conditions.x_max=free"}}
                            .marched("1e-3, 3e-4, 1e-4");
  CHECK(value_at(solved, "u", {1.49, 1}) > 0.9);
  CHECK(value_at(solved, "u", {1.51, 1}) < 0.1);
  CHECK(value_at(solved, "u", {0.3, 1}) == doctest::Approx(0.3).epsilon(0.01));
  const double error = solved.error("u", "where(x < -t, -1, where(x < t, x/t, where(x < 1 + t/2, 1, 0)))");
  CHECK(error < 0.03);
  CHECK(solved.solution.estimated_error > error / 3);
  CHECK(!solved.says("conservation form"));
}

TEST_CASE("a dam break keeps its water, and reaches Stoker's depth") {
  const Solved solved = Started{0.5,
                                {"h", "m"},
                                {"dt(h) + dx(m) = 0", "dt(m) + dx(m^2/h + 9.81*h^2/2) = 0"},
                                {"h = where(x < 0, 2, 1)", "m = 0"},
                                {"domain.box=[[-5, 5]]", "conditions.boundary=m = 0", "quantities.water=integral(h)"}}
                            .marched("1e-3, 3e-4");
  CHECK(solved.solution.quantities.at(0).value == doctest::Approx(15).epsilon(1e-5));
  CHECK(value_at(solved, "h", {0.5, 0.5}) == doctest::Approx(1.45384).epsilon(1e-3));
}

TEST_CASE("a shock in an equation that is not in conservation form is warned of") {
  Started steepening{0.3, {"u"}, {"dt(u) + u*dx(u) = 0"}, {"u = 0.5 + sin(2*pi*x)"}, on_ring};
  CHECK(steepening.marched("1e-3, 3e-4").says("is not in conservation form"));
  steepening.end = 0.1;
  const Solved smooth = steepening.marched("1e-4, 1e-7");
  check_marched(smooth, "0.5 + sin(2*pi*(x - u*t))", 1e-6);
  CHECK(!smooth.says("conservation form"));
}
