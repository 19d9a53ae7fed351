#include "allen_cahn_spectral.hpp"
#include "common.hpp"

#include <pwnn/plugin.hpp>

namespace pwnn::problems {

class AllenCahn : public ProblemPlugin {
public:
  explicit AllenCahn(Options options) : options_(std::move(options)) {}

  [[nodiscard]] DefaultDomain domain() const override { return {{{-1, 1}}, Interval{0, 1}, {0}}; }

  void state(ProblemBuilder& p) const override {
    const Expr u = p.unknown("u");
    const Expr diffusion = p.parse(options_.text("diffusion"));
    const Expr reaction = p.parse(options_.text("reaction"));
    p.equation(dt(u) - div(diffusion * grad(u)) + reaction * (pow(u, 3) - u), 0);
    p.initial(u, p.x() * p.x() * cos(pi * p.x()));

    const AllenCahnSpectral solver{diffusion.constant().value_or(0), reaction.constant().value_or(-1)};
    if (solver.resolves()) {
      p.computed_solution(u, solver);
    }
  }

private:
  Options options_;
};

} // namespace pwnn::problems

PWNN_PLUGIN(registry) {
  using namespace pwnn;
  registry.add<problems::AllenCahn>(
      "allen_cahn",
      "dt(u) = diffusion*laplace(u) + reaction*(u - u^3), by default periodic on [-1, 1] from u = x^2*cos(pi*x)",
      {Option::expression("diffusion", "The factor of the Laplacian").preset("1e-4"),
       Option::expression("reaction", "The factor of u - u^3").preset("5")});
}
