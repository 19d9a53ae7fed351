#include <pwnn/plugin.hpp>
using namespace pwnn;

namespace {
/// Two nodes on each axis, at ±reach. The weights make the rule exact for linear fluxes and sources, whatever φ is.
struct Cross : Quadrature {
  double reach;
  explicit Cross(const Options& options) : reach(options.number("reach")) {}

  [[nodiscard]] BallRule rule(const TestFunction& /*phi*/, int dimension, Random& /*random*/) const override {
    BallRule rule{.nodes = {dimension}, .value = {}, .gradient = {dimension}};
    for (int axis = 0; axis < dimension; ++axis) {
      for (const double side : {-1.0, 1.0}) {
        rule.value.push_back(0.5 / dimension);
        for (int i = 0; i < dimension; ++i) {
          rule.nodes.values.push_back(i == axis ? side * reach : 0);
          rule.gradient.values.push_back(i == axis ? -side / (2 * reach) : 0);
        }
      }
    }
    return rule;
  }
};
} // namespace

PWNN_PLUGIN(registry) {
  registry.add<Cross>("my_quadrature", "Two nodes on each axis",
                      {Option::number("reach", "Their distance from the centre").range(0.01, 1).preset(0.5)});
}
