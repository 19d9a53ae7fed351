#include <pwnn/plugin.hpp>

namespace pwnn::problems {

class CoefficientIdentification : public ProblemPlugin {
public:
  explicit CoefficientIdentification(Options options) : options_(std::move(options)) {}

  [[nodiscard]] DefaultDomain domain() const override { return {{{-1, 1}, {-1, 1}}}; }

  void state(ProblemBuilder& p) const override {
    const Expr u = p.unknown("u");
    const Expr a = p.infer_field({"a", 0.5, 0.0});
    if (options_.has("source")) {
      p.equation(-div(a * grad(u)), p.parse(options_.text("source")));
      return;
    }
    const Expr true_a = p.parse(options_.text("coefficient"));
    const Expr true_u = p.parse(options_.text("solution"));
    p.equation(-div(a * grad(u)), -div(true_a * grad(true_u)));
    p.leave_free("boundary");
    p.data(u, true_u, {.points = 100, .boundary_points = 25, .noise = options_.number("noise")});
    p.exact(u, true_u);
    p.exact(a, true_a);
  }

private:
  Options options_;
};

} // namespace pwnn::problems

PWNN_PLUGIN(registry) {
  using namespace pwnn;
  registry.add<problems::CoefficientIdentification>(
      "coefficient_identification",
      "Finds the field a in -div(a*grad(u)) = f from measurements of u. By default a Gaussian bump on [-1, 1]^2, seen "
      "by 100 sensors inside and 25 on each side",
      {Option::expression("source", "f. The recipe then needs its own [[data]]"),
       Option::expression("coefficient", "Without `source`: the true a")
           .preset("0.1 + exp(-(x + 0.4373)^2/0.0869 - (y - 0.3497)^2/0.1987)"),
       Option::expression("solution", "Without `source`: the true u").preset("sin(pi*x)*sin(pi*y)"),
       Option::number("noise", "Of the default sensors").range(0, 1e300).preset(0.01)});
}
