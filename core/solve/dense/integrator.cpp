#include "solve/dense/integrator.hpp"

#include "model/expr/operations.hpp"
#include "model/expr/traversal.hpp"
#include "model/problem/narrow_features.hpp"
#include "pwnn/method.hpp"
#include "space/cutting/integrand_rule.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Nodes whose first `given` columns are leading axes, and whose others are a normal, as points of the whole domain.
Points completed(const Domain& domain, const WeightedPoints& rule, int given) {
  const std::vector<double> rest = quantity_point(domain);
  Points points{domain.frame().axes() + rule.points.columns - given};
  for (std::size_t node = 0; node < rule.weights.size(); ++node) {
    const double* own = rule.points[node];
    points.values.insert(points.values.end(), own, own + given);
    points.values.insert(points.values.end(), rest.begin() + given, rest.end());
    points.values.insert(points.values.end(), own + given, own + rule.points.columns);
  }
  return points;
}

/// Gauss nodes along each axis of a box, in a rule that follows the integrand.
constexpr int nodes_in_box = 8;

/// Rules that follow the integrand, or none if it is smooth or the space has too many dimensions to be cut.
std::vector<WeightedPoints> rules_following(const Domain& domain, const Functional& term, std::size_t nodes) {
  const int space = domain.frame().space;
  const std::vector<double> rest = quantity_point(domain);
  const Expr integrand = substitute(term.integrand, [&](const Expr& leaf) {
    return leaf.op() == Op::Coordinate && leaf.index() >= space ? Expr(rest[leaf.index()]) : leaf;
  });
  const auto switches = [](const Expr& e) { return (is_step(e.op()) || is_kink(e.op())) && !is_trainable(e); };
  if (space < 1 || space > 3 ||
      (std::ranges::none_of(post_order({integrand}), switches) &&
       find_narrow_features({integrand}, domain.bounds()).empty())) {
    return {};
  }
  // A rule of high order needs a small share of the nodes that a sampled one does.
  const auto halvings = static_cast<int>(std::log2(static_cast<double>(nodes) / 16 / std::pow(nodes_in_box, space)));
  const Bounds box(domain.bounds().begin(), domain.bounds().begin() + space);
  CutCellRule rule = IntegrandRule(domain, {}, integrand).within({box}, nodes_in_box, halvings);
  std::vector<WeightedPoints> rules(term.parts.empty() ? 1 : 0, rule.volume);
  std::ranges::for_each(term.parts, [&](int part) { rules.push_back(std::move(rule.walls[part])); });
  return rules;
}

} // namespace

Integrator domain_integrator(const Domain& domain, std::size_t nodes, const Random& random) {
  return [domain, nodes, random](const Functional& term) -> Blocks {
    const auto form = pointwise_form("quantity", {term.integrand}, Form::Reduction::Summed);
    if (term.type == Functional::Type::At) {
      const auto given = static_cast<int>(term.point.size());
      return {{form, {completed(domain, {{given, term.point}, {1}}, given)}, {1}}};
    }
    Random own = random;
    std::vector<WeightedPoints> rules = rules_following(domain, term, nodes);
    const bool is_smooth = rules.empty();
    double measure = term.parts.empty() ? domain.volume() : 0;
    if (is_smooth && term.parts.empty()) {
      rules.push_back(domain.quadrature(nodes, own));
    }
    for (const int part : term.parts) {
      if (is_smooth) {
        rules.push_back(domain.boundary_quadrature(part, nodes / term.parts.size(), own));
      }
      measure += domain.parts()[part].measure;
    }
    Blocks blocks;
    for (WeightedPoints& rule : rules) {
      if (term.type == Functional::Type::Mean) {
        std::ranges::for_each(rule.weights, [&](double& weight) { weight /= measure; });
      }
      blocks.push_back({form, {completed(domain, rule, domain.frame().space)}, rule.weights});
    }
    return blocks;
  };
}

} // namespace pwnn
