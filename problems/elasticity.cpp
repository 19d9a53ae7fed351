#include "common.hpp"

#include <pwnn/plugin.hpp>

namespace pwnn::problems {

class Elasticity : public ProblemPlugin {
public:
  explicit Elasticity(Options options) : options_(std::move(options)) {}

  [[nodiscard]] DefaultDomain domain() const override { return {{{0, 2}, {-0.5, 0.5}}}; }

  void state(ProblemBuilder& p) const override {
    const Vector u = vector_unknown(p);
    const Expr nu = p.parse(options_.text("poisson"));
    const Expr mu = p.parse(options_.text("young")) / (2 * (1 + nu));
    const bool is_thin = p.dimension() == 2 && options_.text("plane") == "stress";
    const Expr lambda = 2 * mu * nu / (is_thin ? 1 - nu : 1 - 2 * nu);
    const Vector force = p.parse_vector(options_.text("force"));

    std::vector<Vector> stress(u.size());
    for (int i = 0; i < p.dimension(); ++i) {
      for (int j = 0; j < p.dimension(); ++j) {
        stress[i].push_back(mu * (diff(u[i], j) + diff(u[j], i)) + (i == j ? lambda * div(u) : 0));
      }
      p.equation(-div(stress[i]), force[i]);
    }
    p.define_matrix("stress", stress);

    const Vector bending = {p.x() * p.y(), -(p.x() * p.x() + lambda / (lambda + 2 * mu) * p.y() * p.y()) / 2, 0};
    for (int i = 0; i < p.dimension() && !p.conditions_follow(); ++i) {
      p.condition("boundary", u[i], bending[i]);
      p.exact(u[i], bending[i]);
    }
  }

private:
  Options options_;
};

} // namespace pwnn::problems

PWNN_PLUGIN(registry) {
  using namespace pwnn;
  registry.add<problems::Elasticity>(
      "elasticity",
      "-div(stress) = f for the displacement U = [u, v] or [u, v, w]. A traction is dot(stress, normal). By default a "
      "beam in pure bending",
      {Option::expression("young", "Young's modulus").preset("1"),
       Option::expression("poisson", "Poisson's ratio").preset("0.3"),
       Option::choice("plane", {"stress", "strain"}, "In two dimensions: a thin plate, or a long body")
           .preset("stress"),
       Option::expression("force", "f, a vector, per unit volume").preset("0")});
}
