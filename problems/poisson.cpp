#include "common.hpp"

#include <pwnn/plugin.hpp>

namespace pwnn::problems {

class Poisson : public ProblemPlugin {
public:
  explicit Poisson(Options options) : options_(std::move(options)) {}

  [[nodiscard]] DefaultDomain domain() const override { return {cube(options_, {-1, 1})}; }

  void state(ProblemBuilder& p) const override {
    const Expr u = p.unknown("u");
    if (options_.has("source")) {
      p.equation(-laplace(u), p.parse(options_.text("source")));
      p.condition("boundary", u, 0);
      return;
    }
    Expr solution = p.dimension() == 1 ? p.x() * cos(options_.number("frequency") * p.x()) : 0;
    for (int i = 0; i + 1 < p.dimension(); ++i) {
      solution = solution + p.x(i) * sin(pi * p.x(i + 1));
    }
    p.equation(-laplace(u), -laplace(solution));
    p.condition("boundary", u, solution);
    p.exact(u, solution);
  }

private:
  Options options_;
};

} // namespace pwnn::problems

PWNN_PLUGIN(registry) {
  using namespace pwnn;
  registry.add<problems::Poisson>(
      "poisson", "-laplace(u) = f in any dimension, by default on [-1, 1]^d",
      {problems::dimension_option(1),
       Option::expression("source", "f, with u = 0 on the boundary. By default both come from u = x cos(frequency x) "
                                    "in one dimension, and from u = sum of x_i sin(pi x_(i+1)) above"),
       Option::number("frequency", "Of the default solution in one dimension").preset(2 * problems::pi)});
}
