#include <pwnn/plugin.hpp>
using namespace pwnn;

namespace {
struct Pde : ProblemPlugin {
  double c;
  explicit Pde(const Options& options) : c(options.number("c")) {}

  [[nodiscard]] DefaultDomain domain() const override { return {.box = {{0, 1}, {0, 1}}}; }

  void state(ProblemBuilder& problem) const override {
    constexpr double pi = std::numbers::pi;
    const Expr u = problem.unknown("u");
    const Expr wave = sin(pi * problem.x()) * sin(pi * problem.y());
    problem.equation(-laplace(u) + c * u, (2 * pi * pi + c) * wave); // left = right
    problem.condition("boundary", u, 0);
    problem.exact(u, wave); // For reporting errors. It is ignored once it no longer solves the problem.
  }
};
} // namespace

PWNN_PLUGIN(registry) {
  registry.add<Pde>("my_problem", "Diffusion with a linear reaction",
                    {Option::number("c", "The reaction rate").preset(1)});
}
