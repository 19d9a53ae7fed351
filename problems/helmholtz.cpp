#include "common.hpp"

#include <pwnn/plugin.hpp>

namespace pwnn::problems {

class Helmholtz : public ProblemPlugin {
public:
  explicit Helmholtz(Options options) : options_(std::move(options)) {}

  [[nodiscard]] DefaultDomain domain() const override { return {cube(options_, {-1, 1})}; }

  void state(ProblemBuilder& p) const override {
    const Expr u = p.unknown("u");
    const Expr k = p.parse(options_.text("wave_number"));
    const auto helmholtz = [&](const Expr& w) { return -laplace(w) - k * k * w; };
    if (options_.has("source")) {
      p.equation(helmholtz(u), p.parse(options_.text("source")));
      p.condition("boundary", u, 0);
      return;
    }
    Expr solution = sin(pi * p.x());
    for (int axis = 1; axis < p.dimension(); ++axis) {
      solution = solution * sin(4 * pi * p.x(axis));
    }
    p.equation(helmholtz(u), helmholtz(solution));
    p.condition("boundary", u, solution);
    p.exact(u, solution);
  }

private:
  Options options_;
};

} // namespace pwnn::problems

PWNN_PLUGIN(registry) {
  using namespace pwnn;
  registry.add<problems::Helmholtz>(
      "helmholtz", "-laplace(u) - k^2*u = f, by default on [-1, 1]^2",
      {problems::dimension_option(2), Option::expression("wave_number", "k").preset("4"),
       Option::expression("source",
                          "f, with u = 0 on the boundary. By default both come from u = sin(pi x) sin(4 pi y) ...")});
}
