#include "space/engine/projection.hpp"

#include <algorithm>

namespace pwnn {
namespace {

bool is_slope(const EvaluationPlan& plan, int network, const Expr& leaf) {
  const int place = plan.find(leaf);
  return place >= 0 && plan.leaves[place].network == network && plan.leaves[place].channel > 0;
}

/// The terms c·∂ᵢu, if they are all that reads the network's derivatives and share c, u and their one row.
std::vector<Sensitivity> gradient_terms(const EvaluationPlan& plan, const NodeSet& set, int network) {
  if (plan.networks[network].order != 1 || plan.networks[network].channels.size() < 3) {
    return {};
  }
  std::vector<Sensitivity> terms = plan.sensitivities;
  std::erase_if(terms, [&](const Sensitivity& term) { return !is_slope(plan, network, plan.leaves[term.leaf].leaf); });
  const auto alike = [&](const Sensitivity& term) {
    const Integrand& integrand = set.integrands[term.integrand];
    return term.value.id() == terms[0].value.id() && plan.leaves[term.leaf].index == plan.leaves[terms[0].leaf].index &&
           std::ssize(integrand.weights) == set.nodes &&
           integrand.first_row == set.integrands[terms[0].integrand].first_row;
  };
  if (terms.empty() || !std::ranges::all_of(terms, alike)) {
    return {};
  }
  Vector nonlinear = opaque_parts(plan.values);
  nonlinear.push_back(terms[0].value);
  const auto slope = [&](const Expr& leaf) { return is_slope(plan, network, leaf); };
  return std::ranges::any_of(collect(nonlinear, Op::Output), slope) ? std::vector<Sensitivity>() : terms;
}

Projection rewrite(const Ansatz& ansatz, const NodeSet& set, const EvaluationPlan& plan,
                   const std::vector<Sensitivity>& terms) {
  const TrainableLeaf& first = plan.leaves[terms[0].leaf];
  const NetworkPlan& whole = plan.networks[first.network];
  Projection result = {{set.nodes}};
  for (std::size_t index = 0; index < set.integrands.size(); ++index) {
    const Expr rest = substitute(plan.values[index], [&](const Expr& leaf) {
      return is_slope(plan, first.network, leaf) ? std::optional<Expr>(0.0) : std::nullopt;
    });
    if (!rest.is_zero()) {
      result.source.integrands.push_back({rest, set.integrands[index].first_row, set.integrands[index].weights});
    }
  }
  // The first term's derivative stands for the directional one.
  result.source.integrands.push_back(
      {terms[0].value * first.leaf, set.integrands[terms[0].integrand].first_row, std::vector<double>(set.nodes, 1.0)});
  result.directions.assign(whole.channels.size() - 1, std::vector<double>(set.nodes));
  for (const Sensitivity& term : terms) {
    std::vector<double>& direction = result.directions[plan.leaves[term.leaf].channel - 1];
    std::ranges::transform(direction, set.integrands[term.integrand].weights, direction.begin(), std::plus());
  }
  result.plan = plan_evaluation(ansatz, result.source);
  result.network = result.plan.leaves[result.plan.find(first.leaf)].network;
  result.plan.networks[result.network].features = whole.features;
  return result;
}

} // namespace

Projection project(const Ansatz& ansatz, const NodeSet& set) {
  EvaluationPlan plan = plan_evaluation(ansatz, set);
  for (int network = 0; network < std::ssize(plan.networks); ++network) {
    if (const std::vector<Sensitivity> terms = gradient_terms(plan, set, network); !terms.empty()) {
      return rewrite(ansatz, set, plan, terms);
    }
  }
  return {set, std::move(plan)};
}

} // namespace pwnn
