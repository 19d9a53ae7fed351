// A population that grows and spreads. Run it from the project's root: pwnn-run plugins/fisher_kpp.toml
#include <pwnn/plugin.hpp>
using namespace pwnn;

namespace {
struct FisherKpp : ProblemPlugin {
  double rate;
  explicit FisherKpp(const Options& options) : rate(options.number("rate")) {}

  [[nodiscard]] DefaultDomain domain() const override { return {.box = {{-5, 10}}, .time = Interval{0, 1}}; }

  void state(ProblemBuilder& problem) const override {
    const Expr u = problem.unknown("u");
    problem.equation(dt(u), laplace(u) + rate * u * (1 - u));

    // The one travelling front that has a closed form.
    const Expr front = pow(1 + exp(std::sqrt(rate / 6) * problem.x() - 5 * rate / 6 * problem.t()), -2);
    problem.initial(u, front);
    problem.condition("boundary", u, front);
    problem.exact(u, front);
  }
};
} // namespace

PWNN_PLUGIN(registry) {
  registry.add<FisherKpp>("fisher_kpp", "Logistic growth with diffusion",
                          {Option::number("rate", "The growth rate").range(0, 1e6).preset(6)});
}
