#include "space/engine/evaluation_plan.hpp"

#include "base/limits.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <stdexcept>

namespace pwnn {
namespace {

/// A network's outputs among those of all networks.
struct OutputRange {
  int first = 0;
  int count = 0;
  [[nodiscard]] bool holds(const Expr& leaf) const {
    return leaf.op() == Op::Output && leaf.index() >= first && leaf.index() < first + count;
  }
};

Vector leaves_of(const Vector& roots, OutputRange range) {
  Vector leaves = collect(roots, Op::Output);
  std::erase_if(leaves, [&](const Expr& leaf) { return !range.holds(leaf); });
  return leaves;
}

template <class Predicate> void zero_outputs(Vector& values, OutputRange range, const Predicate& vanishes) {
  for (Expr& value : values) {
    value = substitute(value, [&](const Expr& leaf) -> std::optional<Expr> {
      return range.holds(leaf) && vanishes(leaf.derivative()) ? std::optional<Expr>(0.0) : std::nullopt;
    });
  }
}

void drop_unused_axes(Vector& values, OutputRange range, const Vector& inputs) {
  std::set<int> used;
  for (const Expr& axis : collect(inputs, Op::Coordinate)) {
    used.insert(axis.index());
  }
  zero_outputs(values, range, [&](const Derivative& derivative) {
    return std::any_of(derivative.begin(), derivative.end(), [&](int axis) { return !used.contains(axis); });
  });
}

/// The axes i whose ∂ii is read, but needed by no higher derivative and hidden in nothing that `sensitivity` skips.
std::set<int> fusable_axes(const Vector& values, OutputRange range) {
  Vector needed = leaves_of(opaque_parts(values), range);
  std::set<int> axes;
  for (const Expr& leaf : leaves_of(values, range)) {
    const Derivative& derivative = leaf.derivative();
    if (derivative.size() > 2) {
      needed.push_back(leaf);
    } else if (derivative.size() == 2 && derivative[0] == derivative[1]) {
      axes.insert(derivative[0]);
    }
  }
  for (const Expr& leaf : needed) {
    const Derivative& derivative = leaf.derivative();
    std::erase_if(axes, [&](int axis) { return std::count(derivative.begin(), derivative.end(), axis) >= 2; });
  }
  return axes;
}

/// Finds the sets of ∂ii that matter only through their sum, and leaves the first of each to stand for it.
std::map<Derivative, std::vector<Derivative>> fuse_laplacians(Vector& values, OutputRange range) {
  std::vector<std::pair<Vector, std::vector<Derivative>>> classes;
  for (const int axis : fusable_axes(values, range)) {
    Vector signature;
    for (const Expr& value : values) {
      for (int index = range.first; index < range.first + range.count; ++index) {
        signature.push_back(sensitivity(value, output(index, {axis, axis})));
      }
    }
    auto same = std::find_if(classes.begin(), classes.end(), [&](const auto& other) {
      return std::equal(signature.begin(), signature.end(), other.first.begin(),
                        [](const Expr& a, const Expr& b) { return a.id() == b.id(); });
    });
    if (same == classes.end()) {
      same = classes.insert(same, {std::move(signature), {}});
    }
    same->second.push_back({axis, axis});
  }
  std::map<Derivative, std::vector<Derivative>> sums;
  std::set<Derivative> absorbed;
  for (const auto& [signature, sum] : classes) {
    sums[sum.front()] = sum;
    absorbed.insert(sum.begin() + 1, sum.end());
  }
  zero_outputs(values, range, [&](const Derivative& derivative) { return absorbed.contains(derivative); });
  return sums;
}

struct ByOrder {
  bool operator()(const Derivative& a, const Derivative& b) const {
    return a.size() != b.size() ? a.size() < b.size() : a < b;
  }
};

using ChannelIndex = std::map<Derivative, int, ByOrder>;

void insert_lower(ChannelIndex& index, const Derivative& derivative) {
  for (std::size_t skipped = 0; skipped < derivative.size(); ++skipped) {
    Derivative lower = derivative;
    lower.erase(lower.begin() + static_cast<std::ptrdiff_t>(skipped));
    if (index.emplace(lower, 0).second) {
      insert_lower(index, lower);
    }
  }
}

/// Every way to split the axes of a derivative into non-empty parts.
std::vector<std::vector<Derivative>> partitions(const Derivative& derivative) {
  std::vector<std::vector<Derivative>> all = {{}};
  for (const int axis : derivative) {
    std::vector<std::vector<Derivative>> longer;
    for (const auto& parts : all) {
      for (std::size_t part = 0; part < parts.size(); ++part) {
        longer.emplace_back(parts)[part].push_back(axis);
      }
      longer.emplace_back(parts).push_back({axis});
    }
    all = std::move(longer);
  }
  return all;
}

std::vector<JetTerm> jet_terms(const std::vector<Derivative>& sum, int self, const ChannelIndex& index) {
  std::map<std::vector<int>, double> coefficients;
  for (const Derivative& derivative : sum) {
    for (const auto& parts : partitions(derivative)) {
      if (parts.size() == 1) {
        coefficients[{self}] = 1;
        continue;
      }
      std::vector<int> factors;
      factors.reserve(parts.size());
      for (const Derivative& part : parts) {
        factors.push_back(index.at(part));
      }
      std::sort(factors.begin(), factors.end());
      coefficients[factors] += 1;
    }
  }
  std::vector<JetTerm> terms;
  terms.reserve(coefficients.size());
  for (const auto& [factors, coefficient] : coefficients) {
    terms.push_back({coefficient, factors});
  }
  return terms;
}

Expr apply_channel(const Channel& channel, const Expr& input) {
  Expr total = 0;
  for (const Derivative& derivative : channel.sum) {
    Expr part = input;
    for (const int axis : derivative) {
      part = expand(diff(part, axis));
    }
    total = total + part;
  }
  return expand(total);
}

/// Adds a network's channels and leaves to the plan, if the values read it.
void add_network(EvaluationPlan& plan, NetworkPlan part, const Network& network, OutputRange range) {
  drop_unused_axes(plan.values, range, network.inputs);
  auto sums = fuse_laplacians(plan.values, range);
  const Vector leaves = leaves_of(plan.values, range);
  if (leaves.empty()) {
    return;
  }
  ChannelIndex index;
  for (const Expr& leaf : leaves) {
    index.emplace(leaf.derivative(), 0);
    for (const Derivative& derivative : sums.try_emplace(leaf.derivative(), 1, leaf.derivative()).first->second) {
      insert_lower(index, derivative);
    }
  }
  part.order = static_cast<int>(index.rbegin()->first.size());
  if (part.order > limits::derivative_order) {
    throw InputError("the problem needs a derivative of order " + std::to_string(part.order) +
                     ", but the highest supported order is " + std::to_string(limits::derivative_order));
  }
  for (auto& [derivative, place] : index) {
    place = static_cast<int>(part.channels.size());
    Channel& channel = part.channels.emplace_back();
    channel.sum = sums.try_emplace(derivative, 1, derivative).first->second;
    channel.terms = jet_terms(channel.sum, place, index);
    for (const Expr& input : network.inputs) {
      part.features.push_back(apply_channel(channel, input));
    }
  }
  for (const Expr& leaf : leaves) {
    plan.leaves.push_back({leaf, static_cast<int>(plan.networks.size()), index.at(leaf.derivative()),
                           static_cast<std::size_t>(leaf.index() - range.first)});
  }
  plan.networks.push_back(std::move(part));
}

void add_sensitivities(EvaluationPlan& plan) {
  for (std::size_t integrand = 0; integrand < plan.values.size(); ++integrand) {
    const Expr& value = plan.values[integrand];
    for (const Op op : {Op::Output, Op::Weight}) {
      for (const Expr& leaf : collect({value}, op)) {
        const int place = plan.find(leaf);
        if (place < 0) {
          throw std::invalid_argument("an integrand reads an output that no network has");
        }
        if (Expr slope = sensitivity(value, leaf); !slope.is_zero()) {
          plan.sensitivities.push_back({static_cast<int>(integrand), place, std::move(slope)});
        }
      }
    }
  }
}

} // namespace

Vector opaque_parts(const Vector& values) {
  Vector parts;
  for (const Op op :
       {Op::Less, Op::LessEqual, Op::Equal, Op::And, Op::Or, Op::Not, Op::Sign, Op::Floor, Op::Frozen, Op::External}) {
    const Vector found = collect(values, op);
    parts.insert(parts.end(), found.begin(), found.end());
  }
  for (const Expr& choice : collect(values, Op::Where)) {
    parts.push_back(choice.arguments().front());
  }
  return parts;
}

int EvaluationPlan::find(const Expr& leaf) const {
  const auto found = std::find_if(leaves.begin(), leaves.end(),
                                  [&](const TrainableLeaf& other) { return other.leaf.id() == leaf.id(); });
  return found == leaves.end() ? -1 : static_cast<int>(found - leaves.begin());
}

EvaluationPlan plan_evaluation(const Ansatz& ansatz, const NodeSet& set) {
  EvaluationPlan plan;
  for (const Integrand& integrand : set.integrands) {
    plan.values.push_back(expand(substitute_fields(integrand.value, ansatz.fields, ansatz.scalars)));
  }
  std::size_t first_parameter = 0;
  int first_output = 0;
  for (std::size_t index = 0; index < ansatz.networks.size(); ++index) {
    const Network& network = ansatz.networks[index];
    add_network(plan, {static_cast<int>(index), first_parameter}, network, {first_output, network.outputs});
    first_parameter += network.parameter_count;
    first_output += network.outputs;
  }
  for (const Expr& leaf : collect(plan.values, Op::Weight)) {
    if (leaf.index() >= ansatz.weights) {
      throw std::invalid_argument("an integrand reads a weight that the ansatz does not have");
    }
    plan.leaves.push_back({leaf, -1, 0, first_parameter + leaf.index()});
  }
  add_sensitivities(plan);
  return plan;
}

} // namespace pwnn
