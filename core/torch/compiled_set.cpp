#include "torch/compiled_set.hpp"

#include "torch/activation.hpp"

#include <ATen/ops/cat.h>
#include <ATen/ops/zeros.h>
#include <torch/csrc/autograd/autograd.h>

#include <algorithm>

namespace pwnn::libtorch {

CompiledSet::CompiledSet(const Ansatz& ansatz, const NodeSet& set, const Networks& networks, const Placement& placement)
    : plan_(plan_evaluation(ansatz, set)), placement_(placement), axes_(ansatz.frame.axes()), nodes_(set.nodes),
      values_(plan_.values, placement), values_and_sensitivities_(with_sensitivities(plan_), placement) {
  for (const NetworkPlan& part : plan_.networks) {
    std::vector<double> places;
    for (const TrainableLeaf& leaf : plan_.leaves) {
      if (leaf.network == count(parts_)) {
        places.push_back(leaf.channel * ansatz.networks[part.network].outputs + static_cast<int>(leaf.index));
      }
    }
    parts_.push_back({networks[part.network].get(), TensorProgram(part.features, placement),
                      pack_terms(part.channels, placement.device), upload(places, placement.device).to(at::kLong)});
  }
  for (const Integrand& integrand : set.integrands) {
    add_rule(integrand);
  }
}

bool CompiledSet::has_layers() const {
  return std::all_of(parts_.begin(), parts_.end(), [](const Part& part) { return part.network->has_layers(); });
}

Index CompiledSet::group_size(bool for_jacobian) const {
  const bool by_node = for_jacobian && std::any_of(sweeps_.begin(), sweeps_.end(),
                                                   [](const Sweep& sweep) { return sweep.spread.defined(); });
  Index size = count(plan_.values);
  for (std::size_t index = 0; index < parts_.size(); ++index) {
    const Index width = parts_[index].network->width();
    size += width * (count(plan_.networks[index].channels) + (by_node ? width / 8 : 0));
  }
  return size * nodes_;
}

ForwardPass CompiledSet::forward(const Tensor& points, const Tensor& parameters, const Tensor& rows) const {
  const Index size = points.size(0);
  ForwardPass pass{size / nodes_};
  Tensor outputs;
  const TensorProgram::Leaves leaves = [&](const Expr& leaf) {
    if (leaf.op() == Op::Coordinate || leaf.op() == Op::Column) {
      return points.select(1, leaf.index() + (leaf.op() == Op::Column ? axes_ : 0)).contiguous();
    }
    const int place = plan_.find(leaf);
    return leaf.op() == Op::Output ? outputs[place] : parameters[static_cast<Index>(plan_.leaves.at(place).index)];
  };
  Tensors read;
  for (std::size_t index = 0; index < parts_.size(); ++index) {
    const Part& part = parts_[index];
    const NetworkPlan& plan = plan_.networks[index];
    const Tensor inputs = part.features.run(leaves, size).t().to(placement_.precision).contiguous();
    const Tensor jets =
        part.network->jets(inputs.view({size, count(plan.channels), -1}), plan, part.terms, pass.records);
    read.push_back(jets.flatten(1).t().index_select(0, part.leaves));
  }
  if (!read.empty()) {
    pass.outputs = at::cat(read).to(at::kDouble);
    outputs = pass.outputs.detach();
  }
  const TensorProgram& program = at::GradMode::is_enabled() ? values_and_sensitivities_ : values_;
  pass.values = program.run(leaves, size).unflatten(1, {pass.groups, nodes_});
  for (Index index = 0; index < count(rules_); ++index) {
    rules_[index].rows_of(rows).add_(pass.values[index].mm(rules_[index].weights.t()));
  }
  return pass;
}

void CompiledSet::add_gradient(const ForwardPass& pass, const Tensor& row_seeds, const Tensor& gradient) const {
  Tensors factors;
  for (const Rule& rule : rules_) {
    factors.push_back(rule.rows_of(row_seeds).mm(rule.weights));
  }
  const Tensor seeds = leaf_seeds(pass, factors);
  for_each_weight([&](Index leaf, Index place) { gradient[place].add_(seeds[leaf].sum()); });
  Tensors parameters;
  std::vector<Index> places;
  for (std::size_t index = 0; index < parts_.size(); ++index) {
    auto place = static_cast<Index>(plan_.networks[index].first_parameter);
    for (const Tensor& parameter : parts_[index].network->parameters()) {
      parameters.push_back(parameter);
      places.push_back(place);
      place += parameter.numel();
    }
  }
  const Tensors slopes = reverse(pass, seeds, parameters);
  for (std::size_t index = 0; index < slopes.size(); ++index) {
    if (slopes[index].defined()) {
      gradient.narrow(0, places[index], slopes[index].numel()).add_(slopes[index].flatten());
    }
  }
}

void CompiledSet::add_jacobian(const ForwardPass& pass, const Tensor& group_weights, const Tensor& jacobian) const {
  Tensors layer_outputs;
  for (const AffineRecord& record : pass.records) {
    layer_outputs.push_back(record.output);
  }
  for (const Sweep& sweep : sweeps_) {
    const bool by_node = sweep.spread.defined();
    Tensors factors(rules_.size());
    for (const std::size_t index : sweep.rules) {
      factors[index] = by_node ? group_weights : group_weights.mul(rules_[index].weights);
    }
    const Index batches = pass.groups * (by_node ? nodes_ : 1);
    const Tensor target = rules_[sweep.rules.front()].rows_of(jacobian);
    const auto add = [&](Index place, const Tensor& batched) {
      Tensor slopes = batched.reshape({pass.groups, batches / pass.groups, -1});
      slopes = by_node ? sweep.spread.matmul(slopes.to(at::kDouble)) : slopes;
      target.narrow(2, place, slopes.size(2)).add_(slopes);
    };
    const Tensor seeds = leaf_seeds(pass, factors);
    for_each_weight([&](Index leaf, Index place) { add(place, seeds[leaf].view({batches, -1}).sum(1)); });
    const Tensors adjoints = reverse(pass, seeds, layer_outputs);
    for (std::size_t index = 0; index < adjoints.size(); ++index) {
      if (!adjoints[index].defined()) {
        continue;
      }
      const AffineRecord& record = pass.records[index];
      const Index width = record.output.size(2);
      const Tensor inputs = record.input.detach().reshape({batches, -1, record.input.size(2)});
      add(record.first_parameter, adjoints[index].reshape({batches, -1, width}).transpose(1, 2).bmm(inputs));
      add(record.first_parameter + width * inputs.size(2),
          adjoints[index].select(1, 0).reshape({batches, -1, width}).sum(1));
    }
  }
}

Vector CompiledSet::with_sensitivities(const EvaluationPlan& plan) {
  Vector roots = plan.values;
  for (const Sensitivity& sensitivity : plan.sensitivities) {
    roots.push_back(sensitivity.value);
  }
  return roots;
}

void CompiledSet::add_rule(const Integrand& integrand) {
  const Tensor weights = upload(integrand.weights, placement_.device).view({-1, nodes_});
  const bool single = weights.size(0) == 1;
  auto sweep = std::find_if(sweeps_.begin(), sweeps_.end(), [&](const Sweep& other) {
    return single && !other.spread.defined() && rules_[other.rules.front()].first_row == integrand.first_row;
  });
  if (sweep == sweeps_.end()) {
    sweep = sweeps_.insert(sweep, {{}, single ? Tensor() : weights});
  }
  sweep->rules.push_back(rules_.size());
  rules_.push_back({integrand.first_row, weights});
}

void CompiledSet::for_each_weight(const std::function<void(Index leaf, Index place)>& visit) const {
  for (Index leaf = 0; leaf < count(plan_.leaves); ++leaf) {
    if (plan_.leaves[leaf].network < 0) {
      visit(leaf, static_cast<Index>(plan_.leaves[leaf].index));
    }
  }
}

Tensor CompiledSet::leaf_seeds(const ForwardPass& pass, const Tensors& factors) const {
  Tensor seeds = at::zeros({count(plan_.leaves), pass.groups, nodes_}, placement_.doubles());
  Index row = count(plan_.values);
  for (const Sensitivity& sensitivity : plan_.sensitivities) {
    if (factors[sensitivity.integrand].defined()) {
      seeds[sensitivity.leaf].addcmul_(pass.values[row], factors[sensitivity.integrand]);
    }
    ++row;
  }
  return seeds;
}

Tensors CompiledSet::reverse(const ForwardPass& pass, const Tensor& seeds, const Tensors& targets) {
  if (targets.empty() || !pass.outputs.requires_grad()) {
    return {};
  }
  const Tensor output_seeds = seeds.narrow(0, 0, pass.outputs.size(0)).flatten(1);
  return torch::autograd::grad({pass.outputs}, targets, {output_seeds}, true, false, true);
}

} // namespace pwnn::libtorch
