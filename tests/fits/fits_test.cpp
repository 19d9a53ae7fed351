#include "language/stated.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

std::string sensors(const std::string& formula, int count, const std::string& more = "") {
  return "data=[{values={u='" + formula + "'}, points=" + std::to_string(count) + more + "}]";
}

Solved fitted(Stated stated) {
  stated.more = Assignments{"run.tolerance=1e-3"} + stated.more;
  return stated.solved();
}

const InferredValue& inferred(const Solved& solved, const std::string& name) {
  const auto found = std::ranges::find(solved.solution.inferred, name, &InferredValue::name);
  REQUIRE(found != solved.solution.inferred.end());
  return *found;
}

void check_found(const Solved& solved, const std::map<std::string, double>& truths) {
  INFO(solved.solution.reason);
  CHECK(solved.solution.status == Status::Converged);
  for (const auto& known : truths) {
    CAPTURE(known.first);
    const auto& [name, truth] = known;
    const double error = inferred(solved, name).standard_error.value_or(NAN);
    CHECK(std::abs(inferred(solved, name).value - truth) < 4 * error + 1e-3 * std::abs(truth));
    CHECK(error < 0.05 * std::abs(truth));
  }
}

/// A chaotic record with noise, from a march.
void add_lorenz_data(Problem& problem, const std::vector<std::string>& equations, int fields) {
  const Solved truth =
      Started{20, {"u", "v", "w"}, equations, {"u = -8", "v = 7", "w = 27"}, {"define={a=10, b=28, c='8/3'}"}}.marched(
          "1e-8");
  Random random(1);
  Points times{1, std::vector<double>(600)};
  std::ranges::generate(times.values, [time = 0.0]() mutable { return time += 0.033; });
  problem.data.clear();
  for (int index = 0; index < fields; ++index) {
    std::vector<double> values = truth.values(problem.unknowns[index], times);
    std::ranges::for_each(values, [&](double& value) { value += 0.3 * random.normal(); });
    problem.data.push_back({"record", index, times, values});
  }
}

} // namespace

TEST_CASE("a long record of chaos is fitted, also where only one of three fields is seen") {
  const std::vector<std::string> lorenz = {"dt(u) = a*(v - u)", "dt(v) = u*(b - w) - v", "dt(w) = u*v - c*w"};
  for (const int fields : {3, 1}) {
    const Stated stated{until(20),
                        lorenz,
                        "initial = 'free'",
                        {"problem.unknowns=['u', 'v', 'w']", "infer={a=3, b=10, c=1}", sensors("t", 1)}};
    Variant variant = read(stated.recipe(), stated.more);
    add_lorenz_data(variant.problem, lorenz, fields);
    const Solved solved(variant);
    check_found(solved, {{"a", 10}, {"b", 28}, {"c", 8.0 / 3}});
    CHECK(solved.solution.noise.at(0) == near(0.3, 0.05));
  }
}

TEST_CASE("guesses may be ten times off either way") {
  for (const std::string guesses : {"infer={c=1, k=250, start=10}", "infer={c=0.01, k=2.5, start=0.1}"}) {
    const std::string swing = sensors("exp(-0.05*t)*cos(5*t)", 200, ", noise=0.02");
    check_found(fitted({until(30), {"dt(dt(u)) + c*dt(u) + k*u = 0"}, "initial = 'u = start'", {guesses, swing}}),
                {{"c", 0.1}, {"k", 25.0025}, {"start", 1}});
  }
}

TEST_CASE("other guesses are tried where the first leads to a poor fit") {
  const std::string driven = sensors("(sin(3*t) - 3*cos(3*t) + 3*exp(-t))/5", 200, ", noise=0.02");
  const Solved solved =
      fitted({until(30), {"dt(u) + u = A*sin(w*t)"}, "initial = 'u = 0'", {"infer={A={min=0}, w={min=0}}", driven}});
  check_found(solved, {{"A", 2}, {"w", 3}});
}

TEST_CASE("a thin layer, and a diffusion in space and time") {
  check_found(fitted({line,
                      {"-e*laplace(u) + dx(u) = 0"},
                      "x_min = 'u = 0'\nx_max = 'u = 1'",
                      {"infer.e={min=0}", sensors("exp(100*(x - 1))", 400, ", noise=0.01")}}),
              {{"e", 0.01}});
  const std::string cooling = sensors("sin(pi*x)*exp(-pi^2*t/1000)", 60, ", noise=0.01");
  check_found(fitted({line + until(200),
                      {"dt(u) = k*laplace(u)"},
                      "initial = 'u = sin(pi*x)'\n" + grounded,
                      {"infer.k=0.01", cooling}}),
              {{"k", 1e-3}});
}

TEST_CASE("functions of time are inferred, without space and with it") {
  const Solved rate = fitted({until(6),
                              {"dt(u) = -k*u"},
                              "initial = 'u = 1'",
                              {"infer.k={field=true}", sensors("exp(-0.3*t - 0.2*sin(t))", 200)}});
  check_converged(rate, "0.3 + 0.2*cos(t)", "k");
  const Stated heated{line + until(2),
                      {"dt(u) = laplace(u)/pi^2 + q*sin(pi*x)"},
                      "initial = 'u = 0'\n" + grounded,
                      {"infer.q={field=true, of=['t']}", sensors("sin(2*t)*sin(pi*x)", 300, ", noise=0.003")}};
  CHECK(fitted(heated).error("q", "2*cos(2*t) + sin(2*t)") < 0.03);
  Stated dense = heated;
  dense.more = dense.more + Assignments{"network.type=mlp", "run.steps=2"};
  CHECK(fitted(dense).values("dx(q)", {2, {0.3, 1}}) == std::vector{0.0});
}

TEST_CASE("a few clean sensors do not fix a function") {
  const Solved solved =
      fitted({until(6),
              {"dt(u) = -k*u"},
              "initial = 'u = 1'",
              {"infer.k={field=true}", sensors("exp(-0.3*t - 0.2*sin(2*t))", 12), "run.tolerance=1e-4"}});
  CHECK(solved.error("k", "0.3 + 0.4*cos(2*t)") > 1e-3);
  CHECK(solved.solution.status == Status::NotConverged);
}

TEST_CASE("the wrong equation is not converged on clean data, whatever noise is claimed") {
  for (const std::string space : {"network.type=patches", "network.type=mlp"}) {
    for (const std::optional<double> noise : {std::optional<double>(), std::optional(0.1)}) {
      const Stated stated{until(5),
                          {"dt(u) = -k*u"},
                          "initial = 'u = 1'",
                          {"infer.k=1", sensors("1/(1 + t)", 30), space, "run.steps=60"}};
      Variant variant = read(stated.recipe(), stated.more);
      variant.problem.data[0].noise = noise;
      const Solved solved(variant);
      CHECK(solved.solution.status == Status::NotConverged);
      CHECK_SAYS(solved.solution.reason, "that is not noise");
      CHECK_SAYS(solved.solution.reason, "them near t = ");
    }
  }
}

TEST_CASE("a fit that the budget cuts short blames the budget, and not the equations") {
  const Solved solved = fitted({until(5),
                                {"dt(u) = -k*u"},
                                "initial = 'u = 1'",
                                {"infer.k=3", sensors("exp(-t)", 30, ", noise=0.05"), "run.steps=2"}});
  CHECK(solved.solution.status == Status::NotConverged);
  CHECK_SAYS(solved.solution.reason, "larger budget");
}

TEST_CASE("correlations are those of the linear model") {
  // u = a + b·t at times spread evenly over [0, 1]: the correlation is -√3/2.
  const Solved solved = fitted({until(1),
                                {"dt(u) = b"},
                                "initial = 'u = a'",
                                {"infer={a=1, b={max=0, guess=-1}}", sensors("1 - 2*t", 400, ", noise=0.01")}});
  CHECK(inferred(solved, "a").correlations.at(1) == near(-std::sqrt(0.75), 0.01));
  CHECK(inferred(solved, "b").standard_error.value_or(0) / (0.01 * std::sqrt(12.0 / 400)) == near(1, 0.03));
}

TEST_CASE("coefficients that the data cannot tell apart are named, and no others") {
  for (const std::string noise : {"", ", noise=0.01"}) {
    const Solved solved = fitted({until(5),
                                  {"dt(u) = c - a*b*u"},
                                  "initial = 'u = 1'",
                                  {"infer={a=1, b=2, c=1}", sensors("(1 + exp(-t))/2", 30, noise)}});
    CHECK(solved.solution.status == Status::NotConverged);
    CHECK_SAYS(solved.solution.reason, "cannot tell 'a' and 'b' apart");
  }
}

TEST_CASE("a fit resumes with the same bits, also between its starts") {
  const Stated stated{
      until(5), {"dt(u) = -k*u"}, "initial = 'u = 1'", {"infer.k=1", sensors("1/(1 + t)", 30), "run.steps=100"}};
  const Solved whole = stated.solved();
  CHECK_SAYS(whole.solution.reason, "starts from different guesses");
  Collector collector;
  solve(whole.variant.problem, whole.variant.methods[0], shipped(), collector);
  for (const Archive& state : collector.states) {
    const Solved resumed(whole.variant, &state);
    CHECK(resumed.parameters() == whole.parameters());
    CHECK(resumed.solution.reason == whole.solution.reason);
  }
}

TEST_CASE("advice names a free constant only where there is one") {
  const Solved floating = Stated{line, {"laplace(u) = cos(pi*x)"}, "boundary = 'dn(u) = 0'"}.solved();
  CHECK_SAYS(floating.solution.reason, "mean(u) = 0");
  const Solved resonant = Stated{line, {"laplace(u) + pi^2*u = sin(2*pi*x)"}, grounded}.solved();
  CHECK_SAYS(resonant.solution.reason, "a change of 'u'");
  CHECK_FALSE(resonant.says("constraint"));
}

TEST_CASE("a dense network that misses a source of a millionth of the volume has not converged") {
  const std::string smooth = "-laplace(u) = 2*pi^2*sin(pi*x)*sin(pi*y)";
  const Assignments dense = {"network.type=mlp", "run.steps=25", "run.tolerance=1e-2"};
  CHECK(Stated{square, {smooth}, grounded, dense}.solved().solution.status == Status::Converged);
  const Solved missed =
      Stated{square, {smooth + " + 1e6*(abs(x - 0.31) < 5e-4)*(abs(y - 0.57) < 5e-4)"}, grounded, dense}.solved();
  CHECK(missed.solution.status == Status::NotConverged);
  CHECK_SAYS(missed.solution.reason, "narrow feature");
}
