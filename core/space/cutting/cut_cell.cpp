#include "space/cutting/cut_cell.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace pwnn {
namespace {

/// A rule may have so many times the nodes of a whole box. Thinning is a last resort: a thinned rule gets the means of
/// the residuals wrong, and those count most.
constexpr double most_surplus = 4;

void add_node(WeightedPoints& rule, int dimension, const Position& x, double weight, const Position* normal = nullptr) {
  rule.points.columns = normal != nullptr ? 2 * dimension : dimension;
  rule.points.values.insert(rule.points.values.end(), x.begin(), x.begin() + dimension);
  if (normal != nullptr) {
    rule.points.values.insert(rule.points.values.end(), normal->begin(), normal->begin() + dimension);
  }
  rule.weights.push_back(weight);
}

WeightedPoints tensor_rule(const Bounds& box, int nodes) {
  WeightedPoints rule{{0}, {1}};
  for (const Interval& side : box) {
    const LineRule line = rule_on(side, side.length(), {nodes});
    WeightedPoints wider{{rule.points.columns + 1}};
    for (std::size_t node = 0; node < rule.weights.size() * line.nodes.size(); ++node) {
      const double* known = rule.points[node / line.nodes.size()];
      wider.points.values.insert(wider.points.values.end(), known, known + rule.points.columns);
      wider.points.values.push_back(line.nodes[node % line.nodes.size()]);
      wider.weights.push_back(rule.weights[node / line.nodes.size()] * line.weights[node % line.nodes.size()]);
    }
    rule = std::move(wider);
  }
  return rule;
}

/// Strips can leave far more nodes than a fit needs. This keeps the most central one in each cell of a grid that is
/// spaced as Gauss nodes are, and gives it the weight of them all.
void thin_out(WeightedPoints& rule, const Bounds& box, int nodes) {
  std::map<std::size_t, std::vector<std::size_t>> cells;
  for (std::size_t node = 0; node < rule.weights.size(); ++node) {
    std::size_t cell = 0;
    for (std::size_t axis = 0; axis < box.size(); ++axis) {
      const double s = std::clamp(2 * (rule.points[node][axis] - box[axis].middle()) / box[axis].length(), -1.0, 1.0);
      cell = cell * nodes + std::min(static_cast<int>(std::acos(s) / std::numbers::pi * nodes), nodes - 1);
    }
    cells[cell].push_back(node);
  }
  WeightedPoints kept{{rule.points.columns}};
  for (const auto& [cell, members] : cells) {
    double& weight = kept.weights.emplace_back();
    std::vector<double> centre(box.size());
    for (const std::size_t node : members) {
      weight += rule.weights[node];
      for (std::size_t axis = 0; axis < box.size() && weight > 0; ++axis) {
        centre[axis] += rule.weights[node] / weight * (rule.points[node][axis] - centre[axis]);
      }
    }
    const std::size_t node =
        std::ranges::min(members, {}, [&](std::size_t k) { return distance_between(centre, rule.points[k]); });
    kept.points.values.insert(kept.points.values.end(), rule.points[node], rule.points[node + 1]);
  }
  rule = std::move(kept);
}

void thin_out(CutCellRule& rule, const Bounds& box, int nodes) {
  const auto thin = [&](WeightedPoints& own, double most) {
    if (static_cast<double>(own.weights.size()) > most) {
      thin_out(own, box, nodes);
    }
  };
  const double face = std::pow(nodes, box.size() - 1);
  thin(rule.volume, most_surplus * face * nodes);
  std::ranges::for_each(rule.walls, [&](auto& wall) { thin(wall.second, 2 * most_surplus * face); });
  std::ranges::for_each(rule.interfaces, [&](auto& interface) { thin(interface.second, 2 * most_surplus * face); });
}

bool belongs(const CutCell& cut_cell, Position x, int axis, const Stretch& stretch) {
  x[axis] = stretch.range.middle();
  return stretch.label == cut_cell.label && cut_cell.is_on_side(x);
}

// The squares of a normal's components add up to 1. So the sweeps along all axes together cover a surface once, if each
// counts its crossings by the normal's own component.
void add_ends(const CutGeometry& geometry, const CutCell& cut_cell, const SweptLine& line, int axis,
              const Stretch& stretch, CutCellRule& rule) {
  for (const int high : {0, 1}) {
    const Stretch::End& end = stretch.ends[high];
    Position x = line.at;
    x[axis] = high == 1 ? stretch.range.high : stretch.range.low;
    if (end.type == Stretch::End::Type::Wall) {
      add_node(rule.walls[end.part], geometry.dimension(), x, line.weight * std::abs(end.normal[axis]), &end.normal);
    } else if (end.type == Stretch::End::Type::Interface) {
      Position normal = geometry.materials.normal_at(x, axis, cut_cell.box[axis].length());
      std::ranges::for_each(normal, [&](double& component) { component *= 2 * high - 1; });
      add_node(rule.interfaces[end.beyond], geometry.dimension(), x, line.weight * std::abs(normal[axis]), &normal);
    }
  }
}

} // namespace

bool CutCell::is_on_side(const Position& x) const {
  return side.empty() || std::inner_product(side.begin() + 1, side.end(), x.begin(), side[0]) > 0;
}

CutCellRule rule_in(const CutGeometry& geometry, const CutCell& cut_cell, Fineness fineness) {
  const int dimension = geometry.dimension();
  const Section section(geometry, cut_cell.box);
  const Section* sections = &section;
  CutCellRule rule{cut_cell.fills_box ? tensor_rule(cut_cell.box, fineness.nodes) : WeightedPoints{{dimension}}};
  for (int axis = 0; axis < dimension && (section.touches_wall() || !cut_cell.fills_box); ++axis) {
    for (const SweptLine& line : sweep({&sections, 1}, axis, fineness)) {
      for (const Stretch& stretch : line.stretches.front()) {
        if (!belongs(cut_cell, line.at, axis, stretch)) {
          continue;
        }
        add_ends(geometry, cut_cell, line, axis, stretch, rule);
        if (axis > 0 || cut_cell.fills_box) {
          continue;
        }
        const LineRule along = rule_on(stretch.range, cut_cell.box[axis].length(), fineness);
        Position x = line.at;
        for (std::size_t node = 0; node < along.nodes.size(); ++node) {
          x[axis] = along.nodes[node];
          add_node(rule.volume, dimension, x, line.weight * along.weights[node]);
        }
      }
    }
  }
  if (!fineness.is_exact) {
    thin_out(rule, cut_cell.box, fineness.nodes);
  }
  return rule;
}

WeightedPoints rule_between(const CutGeometry& geometry, const CutCell& below, const CutCell& above, int axis,
                            int nodes) {
  const int dimension = geometry.dimension();
  WeightedPoints rule{{dimension}};
  Bounds face = overlap(below.box, above.box);
  for (int other = 0; other < dimension; ++other) {
    if (other != axis && face[other].length() < 8 * geometry.slack[other]) {
      return rule;
    }
  }
  // The face itself may lie in a wall or an interface, so each side is looked at from just within.
  const auto plane_at = [&](double position) {
    face[axis] = {position, position};
    return face;
  };
  const auto inset = [&](const CutCell& one) {
    return std::min(10 * geometry.slack[axis], one.box[axis].length() / 2);
  };
  const Section low(geometry, plane_at(below.box[axis].high - inset(below)));
  const Section high(geometry, plane_at(above.box[axis].low + inset(above)));
  const Section between(geometry, plane_at(below.box[axis].high));
  const auto add = [&](Position x, double weight) {
    x[axis] = below.box[axis].high;
    Position shifted = x;
    shifted[axis] = above.box[axis].low;
    if (below.is_on_side(x) && above.is_on_side(shifted) && !between.has_wall_at(x, axis)) {
      add_node(rule, dimension, x, weight);
    }
  };
  if (dimension == 1) {
    add({}, 1);
    return rule;
  }
  const int along = (axis + 1) % dimension;
  // Where an interface crosses the face, those two views overlap a little, the more the flatter it crosses.
  const double least = below.label == above.label ? 0 : 1e-3 * face[along].length();
  for (const SweptLine& line : sweep(std::array{&low, &high}, along, {nodes})) {
    for (const Stretch& one : line.stretches[0]) {
      for (const Stretch& other : line.stretches[1]) {
        const Interval common = {std::max(one.range.low, other.range.low), std::min(one.range.high, other.range.high)};
        if (one.label != below.label || other.label != above.label || common.length() <= least) {
          continue;
        }
        const LineRule points = rule_on(common, face[along].length(), {nodes, true});
        Position x = line.at;
        for (std::size_t node = 0; node < points.nodes.size(); ++node) {
          x[along] = points.nodes[node];
          add(x, line.weight * points.weights[node]);
        }
      }
    }
  }
  return rule;
}

} // namespace pwnn
