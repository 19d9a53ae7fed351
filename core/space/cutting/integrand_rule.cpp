#include "space/cutting/integrand_rule.hpp"

#include "model/expr/operations.hpp"
#include "model/expr/traversal.hpp"
#include "model/problem/narrow_features.hpp"
#include "space/cutting/classification.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// The materials' own switches come first, so that a cut cell here starts with the values of the one around it.
Problem problem_of(const Domain& space, Vector switches, const Expr& integrand) {
  Problem problem{space};
  switches.push_back(integrand);
  std::ranges::for_each(switches, [&](const Expr& e) { problem.equations.push_back({e}); });
  return problem;
}

void append_own_nodes(const WeightedPoints& nodes, const CutCell& cell, double inset, WeightedPoints& rule) {
  const auto dimension = static_cast<int>(cell.box.size());
  rule.points.columns = nodes.weights.empty() ? rule.points.columns : nodes.points.columns;
  for (std::size_t k = 0; k < nodes.weights.size(); ++k) {
    // The two walls of a crack coincide, so a node with a normal is judged from a little within.
    Position x = {};
    for (int axis = 0; axis < dimension; ++axis) {
      x[axis] =
          nodes.points[k][axis] - (nodes.points.columns > dimension ? inset * nodes.points[k][dimension + axis] : 0);
    }
    if (cell.is_on_side(x)) {
      rule.points.values.insert(rule.points.values.end(), nodes.points[k], nodes.points[k + 1]);
      rule.weights.push_back(nodes.weights[k]);
    }
  }
}

} // namespace

IntegrandRule::IntegrandRule(const Domain& space, const Vector& switches, const Expr& integrand)
    : geometry_(std::make_shared<CutGeometry>(problem_of(space, switches, integrand))) {}

bool IntegrandRule::is_smooth(const Expr& integrand, const CutGeometry& geometry) {
  const Vector& switches = geometry.materials.switches();
  return Materials(problem_of(geometry.domain, switches, integrand)).switches().size() == switches.size() &&
         find_narrow_features({integrand}, geometry.bounds).empty();
}

bool IntegrandRule::has_moving_switch(const Expr& integrand) {
  return std::ranges::any_of(post_order({integrand}),
                             [](const Expr& e) { return (is_step(e.op()) || is_kink(e.op())) && is_trainable(e); });
}

CutCellRule IntegrandRule::within(const CutCell& cell, int nodes, int halvings) const {
  CutCellRule rule{{{geometry_->dimension()}}};
  add(cell, cell.box, nodes, halvings, rule);
  return rule;
}

void IntegrandRule::add(const CutCell& cell, const Bounds& box, int nodes, int halvings, CutCellRule& rule) const {
  const auto longest = static_cast<int>(std::ranges::max_element(box, {}, &Interval::length) - box.begin());
  const Classification found =
      halvings > 0 ? Classification{{}, Cut{longest, box[longest].middle()}} : classify(*geometry_, box);
  if (found.cut) {
    for (const auto end : {&Interval::high, &Interval::low}) {
      Bounds part = box;
      part[found.cut->axis].*end = found.cut->position;
      add(cell, part, nodes, halvings - 1, rule);
    }
    return;
  }
  const double inset = 8 * std::ranges::max(geometry_->slack);
  for (const CutCell& part : found.cut_cells) {
    if (part.material.size() >= cell.material.size() &&
        std::equal(cell.material.begin(), cell.material.end(), part.material.begin())) {
      const CutCellRule own = rule_in(*geometry_, part, {nodes, true});
      append_own_nodes(own.volume, cell, inset, rule.volume);
      std::ranges::for_each(
          own.walls, [&](const auto& wall) { append_own_nodes(wall.second, cell, inset, rule.walls[wall.first]); });
    }
  }
}

} // namespace pwnn
