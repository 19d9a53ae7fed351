#include "solve/dense/narrow_switches.hpp"

#include "model/expr/traversal.hpp"
#include "model/problem/enclosure.hpp"
#include "model/problem/spread.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr std::size_t chord_count = 128;
/// Each chord starts in so many pieces, along which the fields are taken to be monotone.
constexpr int first_pieces = 16;
/// Pieces shorter than this share of a chord are narrow. The check's own points see the others.
constexpr double narrow_piece = 4e-3;
constexpr double shortest_piece = 1e-12;
/// A field that is noise about a threshold crosses it without end.
constexpr std::size_t most_pieces = 200'000;
/// An exponential, or the slope of a tanh, is nothing this far out.
constexpr double faded_argument = 16;
/// The midpoint rule follows a function whose argument changes this little.
constexpr double smooth_change = 0.5;

/// The argument of a function that switches or peaks.
struct SwitchArgument {
  enum class Kind { Step, Steep, Exponential };
  Kind kind;
  Enclosure enclosure;

  [[nodiscard]] bool is_unresolved(std::span<const Interval> box) const {
    const Interval range = enclosure.over(box);
    if (kind == Kind::Step) {
      return range.low < 0 && range.high > 0;
    }
    return range.length() > smooth_change && range.high > -faded_argument &&
           (kind == Kind::Exponential || range.low < faded_argument);
  }
};

/// The functions of the unknowns in a residual, with `leaves` as further axes after the first `axes`.
std::vector<SwitchArgument> switch_arguments(const Expr& residual, const Vector& leaves, int axes) {
  using enum SwitchArgument::Kind;
  std::vector<SwitchArgument> found;
  for (const Expr& e : post_order({residual})) {
    const Op op = e.op();
    const bool compares = op == Op::Less || op == Op::LessEqual || op == Op::Min || op == Op::Max;
    const bool is_steep = op == Op::Tanh || op == Op::Erf || op == Op::Erfc || op == Op::Cosh || op == Op::Atan;
    if ((compares || is_steep || op == Op::Exp || op == Op::Sign) && contains(e, Op::Field) &&
        !contains(e, Op::External)) {
      const Expr argument =
          substitute(compares ? e.arguments()[0] - e.arguments()[1] : e.arguments()[0], [&](const Expr& leaf) {
            const auto index = std::ranges::find(leaves, leaf.id(), &Expr::id) - leaves.begin();
            return index < std::ssize(leaves) ? coordinate(axes + static_cast<int>(index)) : leaf;
          });
      found.push_back({is_steep ? Steep : op == Op::Exp ? Exponential : Step, Enclosure(argument)});
    }
  }
  return found;
}

/// The middles of the narrow pieces into which bisection cuts the chords, weighted by their shares of all chords.
WeightedPoints points_in_switches(const Training& training, const Expr& residual) {
  const Domain& domain = training.setup().problem.domain;
  const int axes = domain.frame().axes();
  Vector leaves = collect({residual}, Op::Field);
  std::ranges::copy(collect({residual}, Op::Scalar), std::back_inserter(leaves));
  const std::vector<SwitchArgument> arguments = switch_arguments(residual, leaves, axes);
  WeightedPoints rule{{axes}};
  if (arguments.empty()) {
    return rule;
  }
  Random random(0);
  const Points corners = domain.sample(2 * chord_count, 0, *built_in_sampler("uniform"), random);
  Points ends{axes}; // Two for each piece.
  const auto add_between = [&](const double* from, const double* to, double share, Points& points) {
    std::transform(from, from + axes, to, std::back_inserter(points.values),
                   [&](double a, double b) { return std::lerp(a, b, share); });
  };
  for (std::size_t k = 0; k < chord_count * first_pieces; ++k) {
    for (const std::size_t end : {k % first_pieces, k % first_pieces + 1}) {
      add_between(corners[k / first_pieces * 2], corners[k / first_pieces * 2 + 1],
                  static_cast<double>(end) / first_pieces, ends);
    }
  }
  std::vector<Interval> box(axes + leaves.size());
  std::size_t seen = 0;
  for (double length = 1.0 / first_pieces; ends.size() > 0; length /= 2) {
    const Points values = evaluate(training.engine(), training.trial().parameters, leaves, ends);
    const bool may_halve = length > shortest_piece && (seen += ends.size() / 2) < most_pieces;
    Points halves{axes};
    for (std::size_t i = 0; i < ends.size(); i += 2) {
      for (int axis = 0; axis < std::ssize(box); ++axis) {
        const auto at = [&](std::size_t end) { return axis < axes ? ends[end][axis] : values[end][axis - axes]; };
        box[axis] = {std::min(at(i), at(i + 1)), std::max(at(i), at(i + 1))};
      }
      if (may_halve && std::ranges::any_of(arguments, [&](const auto& own) { return own.is_unresolved(box); })) {
        std::ranges::for_each(std::array{0.0, 0.5, 0.5, 1.0},
                              [&](double share) { add_between(ends[i], ends[i + 1], share, halves); });
      } else if (length < narrow_piece && domain.contains(ends[i])) {
        add_between(ends[i], ends[i + 1], 0.5, rule.points);
        rule.weights.push_back(length / chord_count);
      }
    }
    ends = std::move(halves);
  }
  return rule;
}

} // namespace

NarrowLoad find_narrow_switch_load(const Training& training) {
  NarrowLoad worst;
  for (const Equation& equation : training.setup().problem.equations) {
    const WeightedPoints rule = points_in_switches(training, expand(equation.residual));
    worst = std::ranges::max(worst, load_on(training, equation, rule), {}, &NarrowLoad::share);
  }
  return worst;
}

} // namespace pwnn
