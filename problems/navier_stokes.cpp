#include "common.hpp"

#include <pwnn/plugin.hpp>

namespace pwnn::problems {

class NavierStokes : public ProblemPlugin {
public:
  explicit NavierStokes(Options options) : options_(std::move(options)) {}

  [[nodiscard]] DefaultDomain domain() const override { return {{{-1, 1}, {-1, 1}}}; }

  void state(ProblemBuilder& p) const override {
    const Vector u = vector_unknown(p);
    const Expr pressure = p.unknown("p");
    const Expr nu = p.parse(options_.text("viscosity"));
    const Vector force = p.parse_vector(options_.text("force"));
    for (int i = 0; i < p.dimension(); ++i) {
      const Expr acceleration = (p.domain().frame().time ? dt(u[i]) : 0) + dot(u, grad(u[i]));
      p.equation(acceleration + diff(pressure, i), div(nu * grad(u[i])) + force[i]);
    }
    p.equation(div(u), 0);
    if (p.conditions_follow() || p.dimension() != 2 || !nu.constant()) {
      p.constraint({{Functional::Type::Mean, pressure}}, 0);
      return;
    }
    const double omega = options_.number("frequency");
    const Expr lambda = 1 / (2 * nu) - sqrt(1 / (4 * nu * nu) + omega * omega);
    const Expr decay = exp(lambda * p.x());
    const Vector flow = {1 - decay * cos(omega * p.y()), lambda / omega * decay * sin(omega * p.y())};
    for (int i = 0; i < 2; ++i) {
      p.condition("boundary", u[i], flow[i]);
      p.exact(u[i], flow[i]);
    }
    p.exact(pressure, (1 - decay * decay) / 2);
    p.constraint({{Functional::Type::Mean, pressure}}, p.mean((1 - decay * decay) / 2));
  }

private:
  Options options_;
};

} // namespace pwnn::problems

PWNN_PLUGIN(registry) {
  using namespace pwnn;
  registry.add<problems::NavierStokes>(
      "navier_stokes",
      "Incompressible flow of U = [u, v] and p, steady unless the domain has time. By default Kovasznay's flow on [-1, "
      "1]^2",
      {Option::expression("viscosity", "The kinematic viscosity").preset("0.025"),
       Option::expression("force", "A vector, per unit mass").preset("0"),
       Option::number("frequency", "Of the default flow along y").range(1e-6, 1e6).preset(3 * problems::pi)});
}
