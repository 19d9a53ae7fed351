// States the heat equation, solves it, and prints the temperature and its slope at one point.
#include <pwnn/plugins.hpp>
#include <pwnn/problem_builder.hpp>
#include <pwnn/solve.hpp>

#include <iostream>
#include <numbers>

int main() try {
  using namespace pwnn;

  const std::vector<Interval> rod{{0, 1}};
  ProblemBuilder heat(Domain(rod).with_time({0, 1}));
  const Expr u = heat.unknown("u");
  heat.equation(dt(u), 0.1 * laplace(u));
  heat.initial(u, sin(std::numbers::pi * heat.x()));
  heat.condition("boundary", u, 0);

  Settings settings;
  settings.limits.set("tolerance", 1e-3);
  Registry registry = make_registry();
  Monitor unwatched;
  const Solution solution = solve(heat.build(), settings, registry, unwatched);
  if (solution.status != Status::Converged) {
    std::cerr << solution.reason << '\n';
    return 1;
  }

  const Points at{.columns = 2, .values = {0.25, 0.5}}; // x, t
  const Points values = evaluate(*solution.model, {u, dx(u)}, at);
  std::cout << values[0][0] << ' ' << values[0][1] << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
