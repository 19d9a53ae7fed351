#include "cole_hopf.hpp"
#include "common.hpp"

#include <pwnn/plugin.hpp>

namespace pwnn::problems {

class Burgers : public ProblemPlugin {
public:
  explicit Burgers(Options options) : options_(std::move(options)) {}

  [[nodiscard]] DefaultDomain domain() const override { return {{{-1, 1}}, Interval{0, 1}}; }

  void state(ProblemBuilder& p) const override {
    const Expr u = p.unknown("u");
    const Expr nu = p.parse(options_.text("viscosity"));
    p.equation(dt(u) + u * dx(u), div(nu * grad(u)));
    p.initial(u, -sin(pi * p.x()));
    p.condition("boundary", u, 0);
    if (const double value = nu.constant().value_or(0); cole_hopf_applies(value)) {
      p.computed_solution(u, [value](const Points& points) { return cole_hopf(value, points); });
    }
  }

private:
  Options options_;
};

} // namespace pwnn::problems

PWNN_PLUGIN(registry) {
  using namespace pwnn;
  registry.add<problems::Burgers>(
      "burgers", "dt(u) + u*dx(u) = nu*laplace(u), by default a sine that steepens into a shock on [-1, 1]",
      {Option::expression("viscosity", "nu").preset("0.01/pi")});
}
