#include "model/problem/breaks.hpp"

#include "model/problem/enclosure.hpp"
#include "model/problem/spread.hpp"
#include "pwnn/tape.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Expressions in that coordinate alone, whose change of sign switches the function to another branch.
Vector switches_along(const Expr& function, int axis) {
  Vector switches;
  for (const Op op : {Op::Less, Op::LessEqual, Op::Min, Op::Max, Op::Abs, Op::Sign}) {
    for (const Expr& node : collect({function}, op)) {
      const Vector sides = node.arguments();
      const Expr level = sides.size() == 1 ? sides[0] : sides[0] - sides[1];
      const Vector coordinates = collect({level}, Op::Coordinate);
      if (coordinates.size() == 1 && coordinates.front().index() == axis) {
        switches.push_back(level);
      }
    }
  }
  return switches;
}

void add_roots(const Expr& level, int axis, Interval range, std::vector<double>& roots) {
  constexpr int cells = 2048;
  const auto node = [&](int i) { return range.low + range.length() * (i + 0.5) / (cells + 1); };
  const auto values_at = [&](const std::vector<double>& places) {
    Points line{axis + 1};
    std::ranges::for_each(places, [&](double place) { line.values.insert(line.values.end(), axis + 1, place); });
    return evaluate({level}, line, axis + 1).values;
  };
  std::vector<double> nodes(cells + 1);
  std::ranges::generate(nodes, [&, i = 0]() mutable { return node(i++); });
  std::vector<double> values = values_at(nodes);
  // Two roots may lie between the same nodes, as those of a narrow window do.
  const Enclosure enclosure(level);
  for (auto first = values.begin(); first != values.end();) {
    const auto last = std::find_if(first, values.end(), [&](double value) { return (value < 0) != (*first < 0); }) - 1;
    const Interval run = {nodes[first - values.begin()], nodes[last - values.begin()]};
    if (const std::optional<double> place =
            enclosure.find_outside(axis, run, *first < 0 ? Interval{-HUGE_VAL, 0} : Interval{0, HUGE_VAL})) {
      nodes.push_back(*place);
    }
    first = last + 1;
  }
  if (nodes.size() > values.size()) {
    std::ranges::sort(nodes);
    values = values_at(nodes);
  }
  for (std::size_t i = 0; i + 1 < nodes.size(); ++i) {
    if ((values[i] < 0) == (values[i + 1] < 0)) {
      continue;
    }
    Interval bracket{nodes[i], nodes[i + 1]};
    for (int halving = 0; halving < 45; ++halving) {
      const bool as_low = (values_at({bracket.middle()}).front() < 0) == (values[i] < 0);
      (as_low ? bracket.low : bracket.high) = bracket.middle();
    }
    if (std::ranges::none_of(roots, [&](double old) { return std::abs(old - bracket.low) < 1e-8 * range.length(); })) {
      roots.push_back(bracket.middle());
    }
  }
}

} // namespace

Points pinned(Points points, int axis, double value) {
  for (std::size_t i = 0; i < points.size(); ++i) {
    points[i][axis] = value;
  }
  return points;
}

std::vector<Break> find_breaks(const Expr& function, const Domain& domain, const Points& points) {
  constexpr std::size_t most_places = 16; // More are a pattern, and would swamp a network's other inputs.
  std::vector<Break> breaks;
  for (int axis = 0; axis < domain.frame().space; ++axis) {
    const Interval range = domain.bounds()[axis];
    std::vector<double> places(domain.is_periodic(axis) ? 1 : 0, range.high);
    for (const Expr& level : switches_along(function, axis)) {
      if (places.size() <= most_places) {
        add_roots(level, axis, range, places);
      }
    }
    if (places.empty() || places.size() > most_places) {
      continue;
    }
    const Vector jet{function, range.length() * diff(function, axis)};
    const auto jet_at = [&](const Points& at) { return evaluate(jet, at, domain.frame().axes()); };
    const Points typical = jet_at(points);
    const double gap = 1e-9 * range.length();
    for (const double place : places) {
      Points change = jet_at(pinned(points, axis, (place == range.high ? range.low : place) + gap));
      const Points before = jet_at(pinned(points, axis, place - gap));
      std::ranges::transform(change.values, before.values, change.values.begin(), std::minus<>());
      const double least = 1e-4 * (column_rms(typical, 0, true) + column_rms(typical, 1));
      const bool jumps = column_rms(change, 0) > least + 1e-8 * column_rms(before, 1);
      if (jumps || column_rms(change, 1) > least) {
        breaks.push_back({axis, place, jumps});
      }
    }
  }
  return breaks;
}

} // namespace pwnn
