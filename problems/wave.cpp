#include "common.hpp"

#include <pwnn/plugin.hpp>

namespace pwnn::problems {

class Wave : public ProblemPlugin {
public:
  explicit Wave(Options options) : options_(std::move(options)) {}

  [[nodiscard]] DefaultDomain domain() const override { return {cube(options_, {0, 1}), Interval{0, 1}}; }

  void state(ProblemBuilder& p) const override {
    const Expr u = p.unknown("u");
    const Expr c = p.parse(options_.text("speed"));
    p.equation(dt(dt(u)), div(c * c * grad(u)) + p.parse(options_.text("source")));

    const Mode mode = lowest_mode(p);
    p.initial(u, mode.shape);
    p.initial(dt(u), 0);
    p.condition("boundary", u, 0);
    p.exact(u, cos(c * sqrt(Expr(mode.eigenvalue)) * elapsed(p)) * mode.shape);
  }

private:
  Options options_;
};

} // namespace pwnn::problems

PWNN_PLUGIN(registry) {
  using namespace pwnn;
  registry.add<problems::Wave>("wave", "dt(dt(u)) = div(c^2*grad(u)) + f, by default a standing wave on [0, 1]^d",
                               {problems::dimension_option(1), Option::expression("speed", "c").preset("2"),
                                Option::expression("source", "f").preset("0")});
}
