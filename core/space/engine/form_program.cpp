#include "space/engine/form_program.hpp"

#include <stdexcept>

namespace pwnn {
namespace {

constexpr std::size_t tile_bytes = std::size_t{256} << 10U;
constexpr std::size_t group_bytes = std::size_t{64} << 20U;
constexpr std::size_t most_points = 256;
/// Points × channels. With fewer, loading the weights would cost more than the cache saves.
constexpr std::size_t fewest_rows = 64;

JetRule make_rule(const NetworkPlan& plan) {
  JetRule rule = {plan.channels.size(), plan.order, {}, {}};
  for (const Channel& channel : plan.channels) {
    for (const JetTerm& term : channel.terms) {
      if (term.factors.size() > 1) {
        rule.terms.push_back({term.coefficient, term.factors.size()});
        std::copy(term.factors.begin(), term.factors.end(), rule.terms.back().factors.begin());
      }
    }
    rule.ends.push_back(rule.terms.size());
  }
  return rule;
}

template <class T> BoundTape bind_tape(SetProgram<T>& set, const Vector& outputs, int axes) {
  BoundTape bound = {Tape(outputs), {}};
  for (const Expr& leaf : bound.tape.inputs()) {
    if (const int place = set.plan.find(leaf); place >= 0) {
      bound.sources.push_back(place);
      continue;
    }
    if (leaf.op() != Op::Coordinate && leaf.op() != Op::Column) {
      throw std::invalid_argument("an integrand reads a field or scalar that the ansatz does not have");
    }
    const std::size_t column = leaf.index() + (leaf.op() == Op::Column ? axes : 0);
    const std::size_t place = std::find(set.columns.begin(), set.columns.end(), column) - set.columns.begin();
    if (place == set.columns.size()) {
      set.columns.push_back(column);
    }
    bound.sources.push_back(set.plan.leaves.size() + place);
  }
  return bound;
}

/// Compares the two ways to a Jacobian, in units of one channel's reverse sweep over one node.
template <class T> bool cheaper_by_integrand(const SetProgram<T>& set, std::size_t rows, double channels) {
  std::vector<bool> trainable(set.source.integrands.size());
  for (const Sensitivity& sensitivity : set.plan.sensitivities) {
    trainable[sensitivity.integrand] = true;
  }
  std::vector<bool> touched(rows);
  double cost = 0;
  for (std::size_t index = 0; index < trainable.size(); ++index) {
    if (trainable[index]) {
      std::fill_n(touched.begin() + set.source.integrands[index].first_row, set.rows_of(index), true);
      cost += channels + 3 + 0.5 * static_cast<double>(set.rows_of(index));
    }
  }
  return cost < channels * static_cast<double>(std::count(touched.begin(), touched.end(), true));
}

template <class T>
SetProgram<T> compile(const Ansatz& ansatz, const std::vector<NetworkSweep<T>>& networks, const Form& form,
                      const NodeSet& nodes) {
  SetProgram<T> set = {project(ansatz, nodes)};
  const int axes = ansatz.frame.axes();
  std::size_t channels = 1;
  for (const NetworkPlan& part : set.plan.networks) {
    const NetworkSweep<T>& network = networks[part.network];
    set.parts.push_back({&network, make_rule(part), set.state_size});
    set.features.push_back(bind_tape(set, part.features, axes));
    set.state_size += network.state_size(part.channels.size());
    set.scratch_size = std::max(set.scratch_size, network.scratch_size(part.channels.size()));
    channels = std::max(channels, part.channels.size());
  }
  Vector outputs = set.plan.values;
  set.values = bind_tape(set, outputs, axes);
  for (const Sensitivity& sensitivity : set.plan.sensitivities) {
    outputs.push_back(sensitivity.value);
  }
  set.values_and_sensitivities = bind_tape(set, outputs, axes);

  set.by_integrand = cheaper_by_integrand(set, form.rows, static_cast<double>(channels));
  for (std::size_t index = 0; set.by_integrand && index < set.source.integrands.size(); ++index) {
    const std::vector<double>& weights = set.source.integrands[index].weights;
    set.weights.emplace_back(weights.begin(), weights.end());
  }
  const std::size_t bytes = (set.state_size * form.sets.size() + set.scratch_size + 1) * sizeof(T);
  set.capacity = std::clamp(tile_bytes / bytes, (fewest_rows + channels - 1) / channels, most_points);
  return set;
}

} // namespace

template <class T>
FormProgram<T>::FormProgram(const Ansatz& ansatz, const std::vector<NetworkSweep<T>>& networks,
                            std::shared_ptr<const Form> source)
    : form(std::move(source)), tile_groups(most_points) {
  for (const NodeSet& nodes : form->sets) {
    sets.push_back(compile(ansatz, networks, *form, nodes));
    tile_groups = std::clamp<std::size_t>(sets.back().capacity / nodes.nodes, 1, tile_groups);
  }
  // The kernels work on four points at a time.
  tile_groups -= tile_groups > 8 ? tile_groups % 4 : 0;
  std::size_t state = 0;
  std::size_t sensitivities = 0;
  for (std::size_t index = 0; index < sets.size(); ++index) {
    SetProgram<T>& set = sets[index];
    const std::size_t nodes = set.source.nodes;
    const std::size_t count = std::max<std::size_t>(1, nodes / set.capacity);
    const std::size_t length = count == 1 ? nodes : ((nodes + count - 1) / count + 3) / 4 * 4;
    set.capacity = tile_groups * length;
    for (std::size_t first = 0; first < nodes; first += length) {
      pieces.push_back({index, first, std::min(length, nodes - first), state, sensitivities});
      state += set.capacity * set.state_size;
      sensitivities += set.capacity * set.plan.sensitivities.size();
    }
  }
  keeps_state = tile_groups > 1 || state * sizeof(T) + sensitivities * sizeof(double) <= group_bytes;
}

template <class T> void FormProgram<T>::check(const Block& block) const {
  for (std::size_t index = 0; index < sets.size(); ++index) {
    for (const std::size_t column : sets[index].columns) {
      if (column >= static_cast<std::size_t>(block.points[index].columns)) {
        throw std::invalid_argument("block '" + form->name + "' reads a column that its points do not have");
      }
    }
  }
}

template struct FormProgram<double>;
template struct FormProgram<float>;

} // namespace pwnn
