#include "common.hpp"

#include <pwnn/plugin.hpp>

namespace pwnn::problems {

class Heat : public ProblemPlugin {
public:
  explicit Heat(Options options) : options_(std::move(options)) {}

  [[nodiscard]] DefaultDomain domain() const override { return {cube(options_, {0, 1}), Interval{0, 1}}; }

  void state(ProblemBuilder& p) const override {
    const Expr u = p.unknown("u");
    const Expr k = p.parse(options_.text("diffusivity"));
    p.equation(dt(u), div(k * grad(u)) + p.parse(options_.text("source")));

    const Mode mode = lowest_mode(p);
    p.initial(u, mode.shape);
    p.condition("boundary", u, 0);
    p.exact(u, exp(-k * mode.eigenvalue * elapsed(p)) * mode.shape);
  }

private:
  Options options_;
};

} // namespace pwnn::problems

PWNN_PLUGIN(registry) {
  using namespace pwnn;
  registry.add<problems::Heat>("heat", "dt(u) = div(k*grad(u)) + f, by default a sine that decays on [0, 1]^d",
                               {problems::dimension_option(1), Option::expression("diffusivity", "k").preset("0.1"),
                                Option::expression("source", "f").preset("0")});
}
