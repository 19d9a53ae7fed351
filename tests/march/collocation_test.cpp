#include "solve/march/collocation.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace pwnn;

namespace {

/// u′ = λ(u − g) + g′ for g = `drive`·sin t, whose solution from g's own value is g.
class Relaxation final : public Semidiscrete {
public:
  Relaxation(double lambda, double drive) : lambda_(lambda), drive_(drive) {}

  [[nodiscard]] std::size_t size() const override { return 1; }
  [[nodiscard]] std::shared_ptr<const PatchTree> tree() const override { return nullptr; }
  [[nodiscard]] const std::vector<int>& owners() const override { return owners_; }
  [[nodiscard]] Values whitened(std::span<const double> values) const override {
    return {values.begin(), values.end()};
  }
  [[nodiscard]] Values start(const SpaceDemand& /*demand*/) override { return {}; }
  [[nodiscard]] bool factor(const Instant& /*at*/, double rate, std::span<const double> /*weights*/) override {
    rate_ = rate;
    return true;
  }
  [[nodiscard]] double factored_rate() const override { return rate_; }
  [[nodiscard]] Values corrections(std::span<const Instant> instants) override {
    Values changes;
    for (const auto& [time, jet] : instants) {
      changes.push_back((jet[1] - lambda_ * (jet[0] - drive_ * std::sin(time)) - drive_ * std::cos(time)) /
                        (rate_ - lambda_));
    }
    return changes;
  }
  [[nodiscard]] double excess(std::span<const double> /*values*/, const SpaceDemand& /*demand*/,
                              double& /*level*/) override {
    return 0;
  }
  [[nodiscard]] bool adapt(const SpaceDemand& /*demand*/, bool /*may_merge*/, Values& /*carried*/) override {
    return false;
  }
  [[nodiscard]] Values jumps(const Impulse& /*impulse*/, const Instant& /*before*/) override { return {}; }
  [[nodiscard]] Values terms(const Instant& /*at*/) override { return {}; }
  [[nodiscard]] std::vector<ResidualCheck> residuals(const Instant& /*at*/) override { return {}; }
  [[nodiscard]] bool skips_feature(std::span<const Instant> /*instants*/) override { return false; }
  [[nodiscard]] Archive save() const override { return {}; }
  void restore(const Archive& /*saved*/) override {}

private:
  double lambda_;
  double drive_;
  double rate_ = 0;
  std::vector<int> owners_ = {0};
};

struct Stepped {
  double end = 0;
  double middle = 0; ///< Of the last slab.
  double estimate = 0;
};

/// From u = `first` at t = 0. The factors are for `mismatch` times the slabs' own rate.
Stepped step(Relaxation system, int stages, double first, double length, int slabs, double mismatch = 1) {
  const Radau radau(stages);
  const Values weights = {1};
  const std::vector<bool> algebraic = {false};
  const Collocation collocation(system, radau, weights, algebraic);
  REQUIRE(system.factor({}, mismatch * radau.rate / length, weights));
  Stepped stepped{first};
  for (int k = 0; k < slabs; ++k) {
    SlabPolynomials slab{{k * length, (k + 1) * length}, Values(stages + 1, stepped.end)};
    REQUIRE(collocation.solve(slab, 1e-14, 1e-13, 100) > 0);
    stepped = {slab.values.back(), collocation.instant(slab, 0.5).jet[0], collocation.error(slab)};
  }
  return stepped;
}

} // namespace

TEST_CASE("s stages have the order 2s - 1 at a slab's end") {
  for (const int stages : {2, 3, 4}) {
    const auto error = [&](int slabs) {
      return std::abs(step({-1, 1}, stages, 1, 2.0 / slabs, slabs).end - std::sin(2) - std::exp(-2));
    };
    CHECK(std::log2(error(4) / error(8)) == doctest::Approx(2 * stages - 1).epsilon(0.06));
  }
}

TEST_CASE("within a slab the order is s + 1, and the estimate follows the error") {
  for (const int stages : {3, 4, 5}) {
    CAPTURE(stages);
    const auto error = [&](double length) {
      const Stepped stepped = step({-1, 0}, stages, 1, length, 1);
      const double own = std::abs(stepped.middle - std::exp(-length / 2));
      CHECK(stepped.estimate > own / 5);
      CHECK(stepped.estimate < own * 20);
      return own;
    };
    CHECK(std::log2(error(0.1) / error(0.05)) == doctest::Approx(stages + 1).epsilon(0.05));
  }
}

TEST_CASE("one slab damps a stiff mode by s over its rate") {
  for (const int stages : {2, 5, 8}) {
    for (const double rate : {1e5, 1e9}) {
      CHECK(std::abs(step({-rate, 0}, stages, 1, 1, 1).end) * rate == doctest::Approx(stages).epsilon(0.01));
    }
  }
}

TEST_CASE("factors for another rate change the iterations, and not their end") {
  for (const double mismatch : {0.3, 3.0}) {
    CHECK(step({-20, 1}, 5, 1, 0.5, 2, mismatch).end ==
          doctest::Approx(step({-20, 1}, 5, 1, 0.5, 2).end).epsilon(1e-12));
  }
}
