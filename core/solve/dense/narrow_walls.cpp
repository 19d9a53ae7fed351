#include "solve/dense/narrow_walls.hpp"

#include "algebra/kernels/vectors.hpp"
#include "model/geometry/box_tree.hpp"
#include "model/problem/spread.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr std::size_t wall_probes = 256;
/// On a wall that is no face of a box, a feature is sought among so many points.
constexpr std::size_t curved_wall_points = 1 << 18;

Points wall_points(const Domain& domain, int part, std::size_t count) {
  Random random(0);
  return domain.sample_boundary(part, count, *built_in_sampler("sobol"), random);
}

/// The axis to which the part is normal, if it lies in one such plane. Else -1.
int flat_axis(const Points& probes, const Frame& frame) {
  for (int axis = 0; axis < frame.space; ++axis) {
    bool is_flat = std::abs(probes[0][frame.axes() + axis]) == 1;
    for (std::size_t i = 1; i < probes.size(); ++i) {
      is_flat = is_flat && probes[i][axis] == probes[0][axis];
    }
    if (is_flat) {
      return axis;
    }
  }
  return -1;
}

/// Points of a face of a box that lie in narrow features, with the normal, weighted by their shares of the face.
WeightedPoints in_features_of_face(const Expr& residual, const double* probe, int axis, const Setup& setup) {
  const Frame frame = setup.problem.domain.frame();
  Bounds bounds = setup.problem.domain.bounds();
  bounds[axis] = {probe[axis], probe[axis]};
  const Expr on_face = substitute(residual, [&](const Expr& leaf) {
    return leaf.op() == Op::Column ? Expr(probe[frame.axes() + leaf.index()]) : leaf;
  });
  const WeightedPoints plain = points_in_features(on_face, bounds, setup);
  WeightedPoints rule{{frame.axes() + frame.space}, plain.weights};
  for (std::size_t i = 0; i < plain.weights.size(); ++i) {
    rule.points.values.insert(rule.points.values.end(), plain.points[i], plain.points[i + 1]);
    rule.points.values.insert(rule.points.values.end(), probe + frame.axes(), probe + frame.axes() + frame.space);
  }
  return rule;
}

/// The same on any wall. A feature that the wall passes between two of the points is given in `unseen`.
WeightedPoints in_features_of_wall(const Expr& residual, const Domain& domain, int part, std::vector<double>& unseen) {
  const Frame frame = domain.frame();
  const std::vector<Bounds> boxes = narrow_boxes(residual, domain.bounds());
  WeightedPoints rule{{frame.axes() + frame.space}};
  const Points points = boxes.empty() ? Points{} : wall_points(domain, part, curved_wall_points);
  const double spacing =
      std::pow(domain.parts()[part].measure / curved_wall_points, 1.0 / std::max(frame.space - 1, 1));
  const BoxTree index(boxes.size(), [&](std::size_t k) { return boxes[k]; });
  std::vector<double> beside;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double distance =
        index.nearest(points[i], [&](std::size_t k) { return distance_to(boxes[k], points[i]); }).distance;
    if (distance == 0) {
      rule.points.values.insert(rule.points.values.end(), points[i], points[i + 1]);
      rule.weights.push_back(1.0 / curved_wall_points);
    } else if (distance < spacing) {
      beside.assign(points[i], points[i] + frame.axes());
    }
  }
  unseen = rule.weights.empty() ? beside : std::vector<double>{};
  return rule;
}

/// 1 where the condition gives a value, and 0 where it holds a derivative.
Expr gives_value(const Expr& residual) {
  Expr slopes;
  for (const Expr& leaf : collect({expand(residual)}, Op::Field)) {
    slopes = leaf.derivative().empty() ? slopes : slopes + abs(sensitivity(residual, leaf));
  }
  return slopes <= 0;
}

/// A value on a small piece of a wall that otherwise has a flux acts by its capacity, which hardly shrinks with it.
void weigh_by_capacity(const Training& training, const Expr& residual, const Points& probes, WeightedPoints& rule) {
  const auto marks_at = [&](const Points& points) {
    return evaluate(training.engine(), training.trial().parameters, {gives_value(residual)}, points).values;
  };
  const std::vector<double> marks = marks_at(rule.points);
  const double share = inner(marks, rule.weights);
  if (share > 0 && 2 * sum_of(marks_at(probes)) < static_cast<double>(probes.size())) {
    const int axes = training.setup().problem.domain.frame().space - 1;
    const double capacity = axes == 1 ? -1 / std::log(share) : std::pow(share, 1 - 1.0 / axes);
    std::ranges::transform(rule.weights, marks, rule.weights.begin(),
                           [&](double weight, double mark) { return mark * weight * capacity / share; });
  }
}

} // namespace

NarrowLoad find_narrow_wall_load(const Training& training) {
  const Problem& problem = training.setup().problem;
  const Domain& domain = problem.domain;
  NarrowLoad worst;
  for (const BoundaryCondition& condition : problem.conditions) {
    for (const Equation& equation : condition.equations) {
      for (const int part : contains(equation.residual, Op::Coordinate) ? condition.parts : std::vector<int>{}) {
        const Points probes = wall_points(domain, part, wall_probes);
        const int axis = domain.is_box() ? flat_axis(probes, domain.frame()) : -1;
        std::vector<double> unseen;
        WeightedPoints rule = axis >= 0 ? in_features_of_face(equation.residual, probes[0], axis, training.setup())
                                        : in_features_of_wall(equation.residual, domain, part, unseen);
        if (!unseen.empty()) {
          return {1, {"a feature too narrow to check in " + equation.text, 1, 1, unseen}};
        }
        if (!rule.weights.empty() && domain.frame().space > 1) {
          weigh_by_capacity(training, equation.residual, probes, rule);
        }
        worst = std::ranges::max(worst, load_on(training, equation, rule, &probes), {}, &NarrowLoad::share);
      }
    }
  }
  return worst;
}

} // namespace pwnn
