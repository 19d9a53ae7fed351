#include <pwnn/plugin.hpp>
using namespace pwnn;

namespace {
/// φ(r) = (1 - r²)^power inside the unit ball.
struct Dome : TestFunction {
  double power;
  explicit Dome(const Options& options) : power(options.number("power")) {}

  [[nodiscard]] double value(double r, int /*dimension*/) const override {
    return r < 1 ? std::pow(1 - r * r, power) : 0;
  }

  [[nodiscard]] double slope(double r, int /*dimension*/) const override {
    return r < 1 ? -2 * power * r * std::pow(1 - r * r, power - 1) : 0;
  }
};
} // namespace

PWNN_PLUGIN(registry) {
  registry.add<Dome>("my_test_function", "A power of 1 - r^2",
                     {Option::number("power", "The power").range(1, 100).preset(3)});
}
