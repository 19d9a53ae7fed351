#include "solve/restate/restatement.hpp"

#include "pwnn/patches.hpp"
#include "pwnn/slabs.hpp"
#include "solve/restate/time_axis.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pwnn {
namespace {

class ReversedSlabs final : public Slabs {
public:
  explicit ReversedSlabs(std::shared_ptr<const Slabs> slabs) : slabs_(std::move(slabs)) {}

  [[nodiscard]] std::size_t size() const override { return slabs_->size(); }
  [[nodiscard]] Interval time() const override { return {-slabs_->time().high, -slabs_->time().low}; }
  [[nodiscard]] std::size_t find(double time) const override { return size() - 1 - slabs_->find(-time); }

  [[nodiscard]] Slab load(std::size_t index) const override {
    Slab slab = slabs_->load(size() - 1 - index);
    slab.time = {-slab.time.high, -slab.time.low};
    const std::size_t width = slab.tree->parameter_count();
    for (std::size_t i = 0; i < slab.coefficients.size(); ++i) { // The odd polynomials change sign.
      slab.coefficients[i] *= i / width % 2 == 0 ? 1 : -1;
    }
    return slab;
  }

private:
  std::shared_ptr<const Slabs> slabs_;
};

/// From an expression in τ = factor·t.
Expr in_time(const Expr& e, const Frame& frame, double factor) {
  return substitute(e,
                    [&](const Expr& leaf) {
                      return leaf.op() == Op::Coordinate && leaf.index() == frame.time_axis() ? factor * leaf : leaf;
                    })
      .in(frame);
}

PatchTree in_time(PatchTree tree, const Frame& frame, double factor) {
  const int axis = frame.time_axis();
  std::ranges::for_each(tree.nodes, [&](PatchTree::Node& node) { node.position /= node.axis == axis ? factor : 1; });
  std::ranges::for_each(tree.switches, [&](Expr& e) { e = in_time(e, frame, factor); });
  for (PatchCell& cell : tree.cells) {
    cell.box[axis] = {cell.box[axis].low / factor, cell.box[axis].high / factor};
    if (!cell.side.empty()) {
      cell.side[axis + 1] *= factor;
    }
  }
  return tree;
}

} // namespace

Restatement Restatement::backwards(const Problem& problem) {
  return {problem, with_scaled_time(problem, -1), -1};
}

Restatement Restatement::with_time_axis(const Problem& problem) {
  const std::vector<Interval>& bounds = problem.domain.bounds();
  // A power of two, so that the way back is exact.
  const double factor = std::exp2(std::round(std::log2(bounds.front().length() / bounds.back().length())));
  return {problem, with_time_as_space(with_scaled_time(problem, factor)), factor};
}

Model Restatement::original(Model model) const {
  const Frame frame = domain_.frame();
  const Interval time = domain_.bounds()[frame.time_axis()];
  model.names.axes = domain_.axis_names();
  double end = time.high;
  for (Model::Window& window : model.windows) {
    Ansatz& ansatz = window.ansatz;
    ansatz.frame = frame;
    const auto restore = [&](Expr& e) { e = in_time(e, frame, factor_); };
    std::ranges::for_each(ansatz.fields, restore);
    std::ranges::for_each(ansatz.networks, [&](Network& network) { std::ranges::for_each(network.inputs, restore); });
    if (ansatz.patches) {
      ansatz.patches = std::make_shared<PatchTree>(in_time(*ansatz.patches, frame, factor_));
    }
    if (ansatz.slabs) {
      ansatz.slabs = std::make_shared<ReversedSlabs>(ansatz.slabs);
      const Expr since = coordinate(frame.time_axis(), frame) - ansatz.slabs->time().low;
      for (Expr& own : ansatz.fields) { // Like any march, it gives NaN at times that it has not reached.
        own = ansatz.slabs->time().low > time.low ? where(since >= 0, own, sqrt(since)) : own;
      }
    }
    window.end = std::exchange(end, original_time(window.end));
  }
  std::ranges::reverse(model.windows);
  return model;
}

Solution Restatement::original(Solution solution) const {
  const int axis = domain_.frame().time_axis();
  if (solution.model) {
    solution.model = original(std::move(*solution.model));
  }
  for (ResidualCheck& check : solution.residuals) {
    if (std::ssize(check.largest_at) > axis) {
      check.largest_at[axis] = original_time(check.largest_at[axis]);
    }
  }
  const QuantitySeries series = std::exchange(solution.series, {{}, {solution.series.values.columns}});
  for (std::size_t row = series.times.size(); row-- > 0;) {
    solution.series.times.push_back(original_time(series.times[row]));
    solution.series.values.values.insert(solution.series.values.values.end(), series.values[row],
                                         series.values[row + 1]);
  }
  solution.reached.reset();
  return solution;
}

} // namespace pwnn
