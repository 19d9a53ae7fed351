#include "language/stated.hpp"
#include "pwnn/problem_builder.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

const std::string left_free = "\nboundary = 'free'";

/// What is said before any solve.
std::string warnings_on(const Stated& stated) {
  const Variant variant = read(stated.recipe(), stated.more);
  std::string all;
  std::ranges::for_each(make_plan(variant.problem, variant.methods.front(), shipped()).warnings,
                        [&](const std::string& text) { all += text; });
  return all;
}

void check_flawed(const Stated& stated, const std::string& words) {
  const Solved solved = stated.solved();
  CHECK(solved.solution.status == Status::NotConverged);
  CHECK_SAYS(solved.solution.reason, words);
}

} // namespace

TEST_CASE("too few conditions on the boundary are counted from the equations") {
  const std::string rod = line + until(0.1);
  check_flawed({rod, {"dt(u) = laplace(u)"}, "initial = 'u = x'\nx_min = 'u = 0'" + left_free},
               "need 1 condition on 'x_max'");
  CHECK_SAYS(warnings_on({rod, {"dt(u) + dx(u) = 0"}, "initial = 'u = x'" + left_free}), "on 'x_min'");
  CHECK_SAYS(warnings_on({rod, {"dt(dt(u)) + diff(u, x, 4) = 0"}, "initial = ['u = 0', 'dt(u) = 1']\n" + grounded}),
             "need 2 conditions on 'x_min'");
  CHECK_SAYS(warnings_on({rod, {"dt(u) + diff(u, x, 3) = 0"}, "initial = 'u = x'\n" + grounded}),
             "need 2 conditions on 'x_max'");
  CHECK_SAYS(warnings_on({square,
                          {"-div(sym(grad([u, v]))) = [0, 1]"},
                          "x_min = '[u, v] = 0'" + left_free,
                          {"problem.unknowns=['u', 'v']"}}),
             "dot(stress, normal) = 0");
  // Where the flow enters depends on the solution.
  check_flawed({"box = [[1, 2]]\n" + until(0.5), {"dt(u) + dx(u^2/2) = 0"}, "initial = 'u = x'" + left_free},
               "on 'x_min'");
}

TEST_CASE("outflows, degenerate ends and conditions given elsewhere lack nothing") {
  const std::string rod = line + until(0.5);
  const std::string span = "box = [[-1, 1]]\n" + until(0.5);
  Stated{rod, {"dt(u) + dx(u) = 0"}, "initial = 'u = sin(x)'\nx_min = 'u = -sin(t)'" + left_free}.check("sin(x - t)");
  Stated{span, {"dt(u) + dx(u^2/2) = 0"}, "initial = 'u = x'" + left_free}.check("x/(1 + t)");
  Stated{span, {"dt(u) = dx((1 - x^2)*dx(u))"}, "initial = 'u = x'" + left_free}.check("x*exp(-2*t)");
  Stated{rod, {"dt(u) = laplace(u) + dx(u)/x"}, "initial = 'u = 1 - x^2'\nx_max = 'u = -4*t'" + left_free}.check(
      "1 - x^2 - 4*t");
  Stated{rod,
         {"dt(u) = laplace(u)"},
         "initial = 'u = x'\nx_min = 'u = 0'" + left_free,
         {"problem.constraints=['mean(u) = 0.5']"}}
      .check("x");
  Stated{line, {"laplace(u) + u = 0"}, "x_min = ['u = 0', 'dx(u) = 1']" + left_free}.check("sin(x)");
  Stated{square, {"dx(u) + dy(u)/2 = u"}, "'x_min, y_min' = 'u = exp(x)'" + left_free}.check("exp(x)");
  CHECK(warnings_on({until(1), {"dt(u) - y*dx(u) + x*dy(u) = 0"}, "initial = 'u = x'" + left_free, on_disc}).empty());
}

TEST_CASE("an initial condition that the equations contradict is named") {
  const Assignments pair = {"problem.unknowns=['u', 'v']"};
  const std::vector<std::string> swing = {"dt(u) = v", "dt(v) = -u"};
  check_flawed({until(1), swing, "initial = ['u = 1', 'v = 0', 'dt(u) = 3']", pair}, "'dt(u) = 3' does not hold");
  CHECK_SAYS(warnings_on({until(1), swing, "initial = ['dt(dt(u)) = 1', 'u + v = 1', 'v = 0']", pair}),
             "'dt(dt(u)) = 1'");
  CHECK_SAYS(
      warnings_on({line + until(1), {"dt(u) = laplace(u)"}, "initial = ['u = sin(pi*x)', 'dt(u) = 0']\n" + grounded}),
      "'dt(u) = 0'");
  Stated{until(1), swing, "initial = ['u = 1', 'v = 0', 'dt(u) = 0', 'dt(dt(u)) = -1']", pair}.check("cos(t)");
  Stated{until(1), swing, "initial = ['u = 0', 'dt(u) = 1']", pair}.check("sin(t)");
}

TEST_CASE("the parameters at which quantities are taken are named") {
  const Stated stated{
      line, {"-k*laplace(u) = 8"}, grounded, {"parameters.k=[1, 4]", "quantities.q=mean(u)", "run.steps=3"}};
  CHECK_SAYS(warnings_on(stated), "taken at k = 2.5");
  CHECK_SAYS(stated.solved().solution.reason, "taken at k = 2.5");
}

TEST_CASE("a fit with no reading to spare gives no standard errors") {
  const auto fitted = [](const std::vector<double>& times, std::optional<double> noise) {
    ProblemBuilder builder(Domain().with_time({0, 5}));
    const Expr u = builder.unknown("u");
    builder.equation(dt(u), -builder.infer_scalar({"a"}) * u);
    builder.initial(u, 1);
    Variant variant{.problem = builder.build(), .methods = {{}}};
    variant.problem.data = {{"readings", 0, {1, times}, std::vector<double>(times.size(), 0.5), noise}};
    variant.methods[0].limits.set("tolerance", 1e-4);
    return Solved(variant);
  };
  const Solved exact = fitted({1}, std::nullopt);
  CHECK(exact.solution.inferred.at(0).value == near(std::log(2.0), 1e-4));
  CHECK_FALSE(exact.solution.inferred.at(0).standard_error);
  CHECK_SAYS(exact.solution.reason, "nothing is left to estimate the noise from");
  CHECK(fitted({1}, 0.01).solution.inferred.at(0).standard_error.value() / 0.02 == near(1, 0.1));
  CHECK(fitted({1, 1.05}, std::nullopt).solution.inferred.at(0).standard_error.value() > 1e-3);
}
