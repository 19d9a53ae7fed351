#include "pwnn/quadrature.hpp"

#include <cmath>

namespace pwnn {
namespace {

class Wendland final : public TestFunction {
public:
  explicit Wendland(const Options& options) : k_(options.integer("k")) {}

  double value(double r, int dimension) const override {
    if (r >= 1) {
      return 0;
    }
    const double l = exponent(dimension);
    const double polynomial = k_ == 1 ? 1 + (l + 1) * r : 1 + (l + 2) * r + (l + 1) * (l + 3) * r * r / 3;
    return std::pow(1 - r, l + k_) * polynomial;
  }

  double slope(double r, int dimension) const override {
    if (r >= 1) {
      return 0;
    }
    const double l = exponent(dimension);
    const double polynomial = k_ == 1 ? (l + 1) * (l + 2) : (l + 3) * (l + 4) * (1 + (l + 1) * r) / 3;
    return -r * std::pow(1 - r, l + k_ - 1) * polynomial;
  }

private:
  /// ℓ = ⌊d/2⌋ + k + 1.
  [[nodiscard]] int exponent(int dimension) const { return dimension / 2 + k_ + 1; }

  int k_;
};

class Bump final : public TestFunction {
public:
  explicit Bump(const Options& /*options*/) {}

  double value(double r, int /*dimension*/) const override { return r < 1 ? std::exp(1 - 1 / (1 - r * r)) : 0; }

  double slope(double r, int dimension) const override {
    return r < 1 ? -2 * r * value(r, dimension) / std::pow(1 - r * r, 2) : 0;
  }
};

class Wu final : public TestFunction {
public:
  explicit Wu(const Options& /*options*/) {}

  double value(double r, int /*dimension*/) const override {
    return r < 1 ? std::pow(1 - r, 4) * (4 + r * (16 + r * (12 + 3 * r))) : 0;
  }

  double slope(double r, int /*dimension*/) const override {
    return r < 1 ? -7 * r * std::pow(1 - r, 3) * (8 + r * (9 + 3 * r)) : 0;
  }
};

class Buhmann final : public TestFunction {
public:
  explicit Buhmann(const Options& /*options*/) {}

  double value(double r, int /*dimension*/) const override {
    return r < 1 ? r * r * (r * (r * (2 * logarithm(r) - 3.5) + 16.0 / 3) - 2) + 1.0 / 6 : 0;
  }

  double slope(double r, int /*dimension*/) const override {
    return r < 1 ? r * (r * (r * (8 * logarithm(r) - 12) + 16) - 4) : 0;
  }

private:
  /// Always multiplied by a power of r, so any finite value gives the limit at 0.
  static double logarithm(double r) { return r > 0 ? std::log(r) : 0; }
};

} // namespace

void register_test_functions(Registry& registry) {
  registry.add<Wendland>("wendland", "Wendland's polynomial for the dimension, with 2k continuous derivatives",
                         {Option::integer("k", "Smoothness").range(1, 2).preset(2)});
  registry.add<Bump>("bump", "exp(1 - 1/(1 - r^2)), infinitely smooth");
  registry.add<Wu>("wu", "Wu's polynomial with two continuous derivatives");
  registry.add<Buhmann>("buhmann", "Buhmann's function with two continuous derivatives");
}

} // namespace pwnn
