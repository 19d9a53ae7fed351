#include "model/problem/narrow_features.hpp"

#include "model/expr/traversal.hpp"
#include "model/problem/enclosure.hpp"
#include "model/problem/expressions.hpp"
#include "model/sampling/cube.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <set>
#include <utility>

namespace pwnn {
namespace {

using Box = std::vector<Interval>;

/// For each feature.
constexpr std::size_t most_boxes = 4000;
/// Where an exponent ranges over no more than this, one of ten nodes across a box sees a fair part of the peak.
constexpr double widest_exponent = 40;
/// An exponential matters down to this far below its peak, and a tanh or an erf this far from its middle.
constexpr double active_exponent = 3;
/// Its tail, down to this far, needs only a node near its start, so the exponent may range ten times as far there.
constexpr double tail_exponent = 20;
constexpr double widest_in_tail = 400;
/// Below this share of the points around it, a region is small.
constexpr double small_share = 0.03;
constexpr std::size_t sample_count = 128;
/// No box is halved below this share of the bounds.
constexpr double least_side = 1e-10;
/// A region within this share of an end of the bounds is the tolerance of a comparison, as in z < 1e-9 for the floor.
constexpr double skin_share = 1e-4;

constexpr std::size_t most_searched_axes = 4;
constexpr std::size_t longest_quote = 200;

/// The argument of a function that is flat but for a narrow range of it.
class Search {
public:
  Search(const Expr& argument, const Box& bounds) : argument_(argument), enclosure_(argument), bounds_(bounds) {
    Random random(0);
    cube_ = sobol_points(sample_count, static_cast<int>(bounds.size()), random);
  }

  [[nodiscard]] bool gave_up() const { return gave_up_; }

  /// Boxes in which the argument comes near its greatest value, or near zero.
  void add_steep(bool at_peak, std::vector<Box>& found) {
    double peak = -HUGE_VAL;
    const std::size_t first = found.size();
    halve_while([&](const Box& box) {
      const Interval range = enclosure_.over(box);
      peak = std::max(peak, std::isfinite(range.low) ? range.low : peak);
      const double depth = at_peak ? peak - range.high : std::max(range.low, -range.high);
      const double widest = depth > active_exponent ? widest_in_tail : widest_exponent;
      if (depth > tail_exponent) {
        return false;
      }
      found.insert(found.end(), range.length() <= widest && is_part(box) ? 1 : 0, box);
      return range.length() > widest;
    });
    const auto is_below_peak = [&](const Box& box) {
      return at_peak && enclosure_.over(box).high < peak - tail_exponent;
    };
    found.erase(std::remove_if(found.begin() + static_cast<long>(first), found.end(), is_below_peak), found.end());
  }

  /// Boxes around small regions in which the argument has one sign.
  void add_small_regions(std::vector<Box>& found) {
    halve_while([&](const Box& box) {
      if (const Interval range = enclosure_.over(box); range.low >= 0 || range.high <= 0 || is_skin(box)) {
        return false;
      }
      if (minority_in(box) >= 2 * small_share) {
        found.insert(found.end(), is_part(box) ? 1 : 0, box);
        return false;
      }
      // The box may only graze a large region.
      Box around = box;
      for (std::size_t axis = 0; axis < box.size(); ++axis) {
        around[axis] = {std::max(box[axis].low - box[axis].length(), bounds_[axis].low),
                        std::min(box[axis].high + box[axis].length(), bounds_[axis].high)};
      }
      return minority_in(around) < small_share;
    });
  }

private:
  [[nodiscard]] bool is_part(const Box& box) const {
    return !std::ranges::equal(box, bounds_, {}, &Interval::length, &Interval::length);
  }

  [[nodiscard]] bool is_skin(const Box& box) const {
    return !std::ranges::equal(box, bounds_, [](Interval side, Interval whole) {
      return whole.length() == 0 ||
             std::min(side.high - whole.low, whole.high - side.low) > skin_share * whole.length();
    });
  }

  /// The share of sample points that have the rarer sign.
  [[nodiscard]] double minority_in(const Box& box) const {
    Points points = cube_;
    for (std::size_t i = 0; i < points.values.size(); ++i) {
      points.values[i] = std::lerp(box[i % box.size()].low, box[i % box.size()].high, points.values[i]);
    }
    const auto below =
        std::ranges::count_if(evaluate({argument_}, points, points.columns).values, [](double v) { return v < 0; });
    return std::min<double>(below, sample_count - below) / sample_count;
  }

  /// Halves each box that `wants` it, across the axis along which the argument changes most.
  template <class Wants> void halve_while(const Wants& wants) {
    std::deque<Box> waiting{bounds_};
    for (std::size_t seen = 0; !waiting.empty() && seen < most_boxes; ++seen, waiting.pop_front()) {
      const Box box = waiting.front();
      if (!wants(box)) {
        continue;
      }
      std::size_t best = 0;
      double most = 0;
      for (std::size_t axis = 0; axis < box.size(); ++axis) {
        Box line = box;
        // Off the middle, where a product of centred factors would vanish.
        std::ranges::for_each(line,
                              [](Interval& side) { side.low = side.high = std::lerp(side.low, side.high, 0.618); });
        line[axis] = box[axis];
        const double change = enclosure_.over(line).length();
        if (change > most && std::isfinite(change) && box[axis].length() > least_side * bounds_[axis].length()) {
          most = change;
          best = axis;
        }
      }
      if (most > 0) {
        waiting.emplace_back(box)[best].high = box[best].middle();
        waiting.emplace_back(box)[best].low = box[best].middle();
      }
    }
    gave_up_ = !waiting.empty();
  }

  Expr argument_;
  Enclosure enclosure_;
  const Box& bounds_;
  Points cube_;
  bool gave_up_ = false;
};

/// Searches each feature that `is_wanted`, and calls `on_giving_up` with those that have too many boxes.
template <class Wanted, class GivingUp>
std::vector<Box> search_features(const Vector& expressions, const Box& bounds, const Wanted& is_wanted,
                                 const GivingUp& on_giving_up) {
  std::vector<Box> found;
  std::set<std::pair<const Node*, int>> searched;
  Vector kept; // So that no address in `searched` is used again.
  for (const Expr& e : post_order(expressions)) {
    const Op op = e.op();
    const bool compares = op == Op::Less || op == Op::LessEqual || op == Op::Min || op == Op::Max;
    const bool is_steep = op == Op::Tanh || op == Op::Erf || op == Op::Erfc || op == Op::Cosh || op == Op::Atan;
    if ((!compares && !is_steep && op != Op::Exp && op != Op::Sign) || is_trainable(e) || contains(e, Op::Column) ||
        contains(e, Op::External) || !is_wanted(e, is_steep || op == Op::Exp)) {
      continue;
    }
    const Expr argument = kept.emplace_back(compares ? e.arguments()[0] - e.arguments()[1] : e.arguments()[0]);
    if (!searched.emplace(argument.id(), is_steep ? 0 : op == Op::Exp ? 1 : 2).second) {
      continue;
    }
    Search search(argument, bounds);
    if (is_steep || op == Op::Exp) {
      search.add_steep(op == Op::Exp, found);
    } else {
      search.add_small_regions(found);
    }
    if (search.gave_up()) {
      on_giving_up(e);
    }
  }
  return found;
}

} // namespace

std::vector<Box> find_narrow_features(const Vector& expressions, const Box& bounds) {
  return search_features(
      expressions, bounds, [](const Expr&, bool) { return true; }, [](const Expr&) {});
}

std::string find_unsearched_feature(const Problem& problem) {
  const Frame frame = problem.domain.frame();
  // In more dimensions even a wide bell has too many boxes. Comparisons in space alone are found by the cutting.
  const auto is_wanted = [&](const Expr& e, bool is_steep) {
    const Vector axes = collect({e}, Op::Coordinate);
    return axes.size() <= most_searched_axes &&
           (is_steep || (frame.time && std::ranges::count(axes, frame.time_axis(), &Expr::index) > 0));
  };
  std::string doubt;
  const auto name = [&](const Expr& e) {
    doubt = "'" + to_string(e, problem.names()).substr(0, longest_quote) +
            "' is narrow along a curve that is too long to follow, so the solution may have missed a part of it. Widen "
            "it, or state it as a delta.";
  };
  // What a condition does away from its own face cannot be missed.
  const auto search_face = [&](const std::vector<Equation>& equations, int axis, double Interval::*end) {
    Problem own{problem.domain};
    own.equations = equations;
    Box face = problem.domain.bounds();
    face[axis].low = face[axis].high = face[axis].*end;
    search_features(expressions_of(own), face, is_wanted, name);
  };
  Problem rest = problem;
  if (frame.time) {
    search_face(std::exchange(rest.initial, {}), frame.time_axis(), &Interval::low);
  }
  std::erase_if(rest.conditions, [&](const BoundaryCondition& condition) {
    std::set<int> axes;
    std::ranges::for_each(condition.parts, [&](int part) { axes.insert(problem.domain.parts()[part].axis); });
    if (!problem.domain.is_box() || axes.contains(-1)) {
      return false;
    }
    for (const int axis : axes) {
      search_face(condition.equations, axis, &Interval::low);
      search_face(condition.equations, axis, &Interval::high);
    }
    return true;
  });
  search_features(expressions_of(rest), problem.domain.bounds(), is_wanted, name);
  return doubt;
}

} // namespace pwnn
