#include "march/marched.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

doctest::Approx near(double value, double share = 1e-6) {
  return doctest::Approx(value).epsilon(share).scale(0);
}

} // namespace

// The values of this case and the next are from SciPy 1.17's Radau, at a relative tolerance of 1e-11.
TEST_CASE("Robertson's kinetics, also with the sum as an algebraic equation") {
  for (const bool is_algebraic : {false, true}) {
    Started kinetics{1e5,
                     {"a", "b", "c"},
                     {"dt(a) = -0.04*a + 1e4*b*c", "dt(b) = 0.04*a - 1e4*b*c - 3e7*b^2", "a + b + c = 1"},
                     {"a = 1", "b = 0"}};
    if (!is_algebraic) {
      kinetics.equations.back() = "dt(c) = 3e7*b^2";
      kinetics.initial.emplace_back("c = 0");
    }
    const Solved solved = kinetics.by_default();
    CHECK(solved.solution.status == Status::Converged);
    for (const auto& [time, a, b, c] : {std::array{0.01, 0.99960068269, 3.6450478878e-5, 3.6286683283e-4},
                                        {40, 0.71582706872, 9.1855347646e-6, 0.28416374575},
                                        {1e5, 0.017865921142, 7.2747514684e-8, 0.98213400611}}) {
      CHECK(value_at(solved, "a", {time}) == near(a));
      CHECK(value_at(solved, "b", {time}) == near(b));
      CHECK(value_at(solved, "c", {time}) == near(c));
    }
  }
}

TEST_CASE("Van der Pol's oscillator at μ = 1000") {
  const Solved solved =
      Started{3000, {"u"}, {"dt(dt(u)) = 1000*(1 - u^2)*dt(u) - u"}, {"u = 2", "dt(u) = 0"}}.by_default();
  CHECK(solved.solution.status == Status::Converged);
  for (const auto& [time, u] :
       {std::array{800.0, 1.0839233646}, {1000, -1.8636462548}, {2000, 1.7061677322}, {3000, -1.5106069367}}) {
    CHECK(value_at(solved, "u", {time}) == near(u));
  }
}

TEST_CASE("a pendulum on a rod keeps its length and its energy") {
  const Solved solved = Started{
      10,
      {"a", "b", "p", "q", "f"},
      {"dt(a) = p", "dt(b) = q", "dt(p) = -f*a", "dt(q) = -f*b - 9.81", "a^2 + b^2 = 1"},
      {"a = 1", "b = 0", "p = 0",
       "q = 0"}}.marched("1e-5, 1e-7");
  CHECK(solved.error("a^2 + b^2", "1") < 1e-7);
  CHECK(solved.error("p^2 + q^2", "-2*9.81*b") < 1e-5);
}

TEST_CASE("a source that lasts an instant is not stepped over") {
  const Solved switched = Started{1000, {"u"}, {"dt(u) = where(abs(t - 437) < 1e-4, 5e3, 0)"}, {"u = 0"}}.by_default();
  CHECK(value_at(switched, "u", {1000}) == near(1));
  CHECK(std::abs(value_at(switched, "u", {436.99})) < 1e-12);
  check_marched(Started{100, {"u"}, {"dt(u) = exp(-((t - 37.3)/0.001)^2)/(0.001*sqrt(pi))"}, {"u = 0"}}.by_default(),
                "(1 + erf((t - 37.3)/0.001))/2", 1e-7);
}

TEST_CASE("a solution that blows up ends with its time, and keeps what came before") {
  const Solved solved = Started{2, {"u"}, {"dt(u) = 1 + u^2"}, {"u = 0"}}.by_default();
  CHECK(solved.solution.status == Status::NotConverged);
  CHECK(solved.says("blows up at t = 1.5708"));
  CHECK(solved.solution.reached.value_or(0) == near(1.5707963));
  CHECK(value_at(solved, "u", {1.5}) == near(std::tan(1.5), 1e-5));
  CHECK(std::isnan(value_at(solved, "u", {1.7})));
}

TEST_CASE("chaos is converged within its horizon, and not past it") {
  Started lorenz{10,
                 {"a", "b", "c"},
                 {"dt(a) = 10*(b - a)", "dt(b) = a*(28 - c) - b", "dt(c) = a*b - 8/3*c"},
                 {"a = 1", "b = 1", "c = 1"}};
  CHECK(lorenz.by_default().solution.status == Status::Converged);
  lorenz.end = 70;
  const Solved lost = lorenz.by_default();
  CHECK(lost.solution.status == Status::NotConverged);
  CHECK(lost.says("chaotic"));
}

TEST_CASE("the estimate holds what thousands of slabs add up to") {
  const Solved solved =
      Started{5000, {"u", "v"}, {"dt(u) = v", "dt(v) = -u"}, {"u = 1", "v = 0"}}.marched("1e-4, 1e-6");
  CHECK(solved.solution.estimated_error > solved.error("u", "cos(t)") / 3);
  CHECK(solved.solution.estimated_error < solved.error("u", "cos(t)") * 30);
}

TEST_CASE("without space, a quantity holds the unknowns themselves, and becomes a series") {
  const Solved solved = Started{2, {"u"}, {"dt(u) = -u"}, {"u = 1"}, {"quantities.share=u/at(u, 1)"}}.by_default();
  CHECK(solved.solution.quantities.at(0).value == near(std::exp(-1)));
  const QuantitySeries& series = solved.solution.series;
  REQUIRE(series.times.size() > 100);
  CHECK(series.values[77][0] == near(std::exp(1 - series.times[77])));
}
