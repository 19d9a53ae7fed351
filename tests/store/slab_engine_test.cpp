#include "pwnn/engine.hpp"
#include "support/slabs.hpp"

#include <doctest/doctest.h>

using namespace pwnn;
using namespace pwnn::test;

namespace {

/// One slab as steady patches with an output for each term in time, so that the calculus of expressions takes the
/// derivatives by time.
Model written_out(const Slab& slab, int space) {
  PatchTree tree = *slab.tree;
  const std::size_t count = tree.parameter_count();
  const auto terms = static_cast<int>(slab.coefficients.size() / count);
  std::vector<double> parameters;
  for (std::size_t first = 0; const PatchCell& cell : tree.cells) {
    for (int k = 0; k < terms; ++k) {
      std::copy_n(&slab.coefficients[k * count + first], 2 * cell.features(), std::back_inserter(parameters));
    }
    first += 2 * cell.features();
  }
  tree.outputs = 2 * terms;
  const Frame frame = {space, true};
  const Expr t = coordinate(space, frame);
  const Expr s = (t - slab.time.middle()) * (2 / slab.time.length());
  const Vector legendre = {1, s, (3 * s * s - 1) / 2, (5 * s * s - 3) * s / 2, ((35 * s * s - 30) * s * s + 3) / 8};
  Vector fields = {0, t};
  for (int k = 0; k < terms; ++k) {
    fields = fields + legendre[k] * Vector{output(2 * k), 2 * output(2 * k + 1)};
  }
  return {{}, {{0, {.frame = frame, .fields = fields, .patches = std::make_shared<PatchTree>(tree)}, parameters}}};
}

class CountingSlabs final : public Slabs {
public:
  explicit CountingSlabs(std::shared_ptr<const Slabs> slabs) : slabs_(std::move(slabs)) {}
  [[nodiscard]] std::size_t size() const override { return slabs_->size(); }
  [[nodiscard]] Interval time() const override { return slabs_->time(); }
  [[nodiscard]] std::size_t find(double time) const override { return slabs_->find(time); }
  [[nodiscard]] Slab load(std::size_t index) const override { return slabs_->load(loaded.emplace_back(index)); }

  mutable std::vector<std::size_t> loaded;

private:
  std::shared_ptr<const Slabs> slabs_;
};

} // namespace

TEST_CASE("slabs give their polynomials' values and derivatives in space and time") {
  for (const int space : {0, 1, 2, 3}) {
    const Frame frame = {space, true};
    const Expr u = field(0, frame);
    const Expr v = field(1, frame);
    const Vector expressions = {u, dt(v), dt(dt(u * v)), diff(dt(u), 0), diff(diff(v, space / 2), 0) * coordinate(0)};
    const Model model = sample_marched_model(space);
    for (const bool one_moment : {false, true}) {
      Random random(1);
      Points points = {space + 1};
      for (int i = 0; i < 500 * points.columns; ++i) {
        points.values.push_back(i % points.columns < space ? random.uniform()
                                : one_moment               ? 1.3
                                                           : 4 * random.uniform());
      }
      const Points values = evaluate(model, expressions, points);
      double largest = 0;
      for (int index = 0; index < 8; ++index) {
        const Slab slab = sample_slab(space, index);
        const Points expected = evaluate(written_out(slab, space), expressions, points);
        for (std::size_t i = 0; i < values.values.size(); ++i) {
          if (const double t = points[i / expressions.size()][space]; t > slab.time.low && t <= slab.time.high) {
            REQUIRE(values.values[i] == doctest::Approx(expected.values[i]).epsilon(1e-10));
            largest = std::max(largest, expected.values[i]);
          }
        }
      }
      CHECK(largest > 1);
    }
  }
}

TEST_CASE("an evaluation loads each slab that it needs once, and gives NaN after the last") {
  const auto slabs = std::make_shared<CountingSlabs>(sample_marched_model(0).windows[0].ansatz.slabs);
  const Model model = marched_model(slabs, 0, 5);
  const Points within = evaluate(model, {field(0), dt(field(0, {0, true}))}, {1, {4, 0.1, 3.9, 0.2}});
  CHECK(slabs->loaded == std::vector<std::size_t>{1, 7});
  const Points beyond = evaluate(model, {field(0)}, {1, {4 + 1e-6, 4.001, NAN}});
  CHECK(beyond[0][0] == doctest::Approx(within[0][0] + 1e-6 * within[0][1]).epsilon(1e-9));
  CHECK((std::isnan(beyond[1][0]) && std::isnan(beyond[2][0])));
}
