#include "solve/dense/integrator.hpp"

#include "pwnn/method.hpp"

#include <algorithm>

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

} // namespace

Integrator domain_integrator(const Domain& domain, std::size_t nodes, const Random& random) {
  return [domain, nodes, random](const Functional& term) -> Blocks {
    const auto form = pointwise_form("quantity", {term.integrand}, Form::Reduction::Summed);
    if (term.type == Functional::Type::At) {
      const auto given = static_cast<int>(term.point.size());
      return {{form, {completed(domain, {{given, term.point}, {1}}, given)}, {1}}};
    }
    Random own = random;
    std::vector<WeightedPoints> rules;
    double measure = 0;
    if (term.parts.empty()) {
      rules.push_back(domain.quadrature(nodes, own));
      measure = domain.volume();
    }
    for (const int part : term.parts) {
      rules.push_back(domain.boundary_quadrature(part, nodes / term.parts.size(), own));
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
