#include "model/problem/jumps.hpp"

#include "model/expr/node.hpp"
#include "model/expr/operations.hpp"
#include "model/expr/traversal.hpp"
#include "model/problem/enclosure.hpp"
#include "pwnn/random.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr std::size_t line_count = 96;
/// Fields and scalars are drawn from this many powers of ten either side of 1.
constexpr double decades = 4;
/// A difference across a crossing is read after so many halvings of a line. That of a continuous function shrinks
/// between the two, and a jump stays.
constexpr int wide_halvings = 28;
constexpr int narrow_halvings = 40;
constexpr double rounding = 1e-11;
/// Of the bounds: a step on the boundary is none inside.
constexpr double inset = 1e-8;

std::vector<Interval> inner_bounds(const Domain& domain) {
  std::vector<Interval> bounds = domain.bounds();
  for (Interval& side : bounds) {
    side = {side.low + inset * side.length(), side.high - inset * side.length()};
  }
  return bounds;
}

/// Follows random lines through the values of all leaves to where a step changes.
class Crossings {
public:
  Crossings(const Expr& e, const Expr& step, const Domain& domain)
      : tape_({e, step}), scratch_(tape_.scratch_size(1)), domain_(domain), bounds_(inner_bounds(domain)) {}

  /// None if no line crosses.
  std::optional<bool> any_jump() {
    std::optional<bool> found;
    for (std::size_t line = 0; line < line_count && found != true; ++line) {
      from_ = draw();
      to_ = draw();
      if (at(0)[1] != at(1)[1]) {
        found = jumps_on_line();
      }
    }
    return found;
  }

private:
  /// A point of the bounds, and then a value for each input.
  std::vector<double> draw() {
    std::vector<double> values;
    std::ranges::transform(bounds_, std::back_inserter(values),
                           [&](Interval side) { return random_.uniform(side.low, side.high); });
    for (const Expr& leaf : tape_.inputs()) {
      const bool is_axis = leaf.op() == Op::Coordinate && leaf.index() < std::ssize(bounds_);
      values.push_back(is_axis ? values[leaf.index()]
                               : random_.normal() * std::pow(10, random_.uniform(-decades, decades)));
    }
    return values;
  }

  [[nodiscard]] std::vector<double> values_at(double share) const {
    std::vector<double> values(from_.size());
    std::ranges::transform(from_, to_, values.begin(), [&](double a, double b) { return std::lerp(a, b, share); });
    return values;
  }

  /// The expression and the step.
  std::array<double, 2> at(double share) {
    const std::vector<double> values = values_at(share);
    std::vector<const double*> inputs;
    for (std::size_t i = bounds_.size(); i < values.size(); ++i) {
      inputs.push_back(&values[i]);
    }
    std::array<double, 2> results = {};
    tape_.run(inputs, std::array{results.data(), &results[1]}, 1, scratch_);
    return results;
  }

  bool jumps_on_line() {
    Interval bracket{0, 1};
    const std::array<double, 2> first = at(0);
    double wide = 0;
    for (int halving = 1; halving <= narrow_halvings; ++halving) {
      (at(bracket.middle())[1] == first[1] ? bracket.low : bracket.high) = bracket.middle();
      wide = halving == wide_halvings ? std::abs(at(bracket.high)[0] - at(bracket.low)[0]) : wide;
    }
    const double below = at(bracket.low)[0];
    const double narrow = std::abs(at(bracket.high)[0] - below);
    // A solution may well jump across a crack or a thin wall.
    const bool is_inside = domain_.clearance(values_at(bracket.low).data()) > inset * bounds_.front().length();
    return is_inside && narrow > wide / 2 && narrow > rounding * (std::abs(below) + std::abs(first[0]));
  }

  Tape tape_;
  std::vector<double> scratch_;
  const Domain& domain_;
  std::vector<Interval> bounds_;
  Random random_{0};
  std::vector<double> from_;
  std::vector<double> to_;
};

} // namespace

Vector jumps_along(const Expr& e, int axis, const Domain& domain) {
  Vector found;
  for (const Expr& step : post_order({e})) {
    const Op op = step.op();
    const bool has_surface =
        op == Op::Less || op == Op::LessEqual || op == Op::Sign || op == Op::Floor || is_region(step);
    if (!has_surface || !step.id()->may_vary_along(axis)) {
      continue;
    }
    const auto may_change = [&] {
      return !is_trainable(step) && Enclosure(step).over(inner_bounds(domain)).length() > 0;
    };
    if (const std::optional<bool> seen = Crossings(e, step, domain).any_jump(); seen ? *seen : may_change()) {
      found.push_back(step);
    }
  }
  return found;
}

Vector jumps_under_derivatives(const Expr& e, const Domain& domain) {
  Vector found;
  for (const Expr& partial : collect({e}, Op::Partial)) {
    if (contains(partial, Op::Field)) {
      std::ranges::copy(jumps_along(expand(partial.arguments()[0]), partial.index(), domain),
                        std::back_inserter(found));
    }
  }
  return found;
}

} // namespace pwnn
