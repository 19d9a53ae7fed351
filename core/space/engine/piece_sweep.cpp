#include "space/engine/piece_sweep.hpp"

#include <numeric>

namespace pwnn {

template <class T> void PieceSweep<T>::run(const BoundTape& tape, const PieceView<T>& piece) {
  inputs_.clear();
  for (const std::size_t source : tape.sources) {
    inputs_.push_back(table_.data() + source * piece.set.capacity);
  }
  const std::size_t scratch = tape.tape.scratch_size(piece.set.capacity);
  tape.tape.run(inputs_, outputs_, piece.size(), {tape_scratch_.reserve(scratch), scratch});
}

template <class T> void PieceSweep<T>::project_features(const PieceView<T>& piece, std::size_t inputs) {
  const Vector& features = piece.set.plan.networks[piece.set.network].features;
  for (std::size_t feature = inputs; feature < features.size(); ++feature) {
    const bool first = feature < 2 * inputs;
    if (!first && features[feature].is_zero()) {
      continue;
    }
    const double* direction = piece.set.directions[feature / inputs - 1].data() + piece.first_node;
    const double* slope = outputs_[feature];
    double* sum = outputs_[inputs + feature % inputs];
    for (std::size_t point = 0; point < piece.size();) {
      for (std::size_t node = 0; node < piece.nodes; ++node, ++point) {
        sum[point] = direction[node] * slope[point] + (first ? 0 : sum[point]);
      }
    }
  }
}

template <class T> void PieceSweep<T>::forward_network(const PieceView<T>& piece, std::size_t part) {
  const NetworkSweep<T>& network = *piece.set.parts[part].network;
  const JetState<T> state = piece.jets(part);
  const std::size_t channels = state.rule->channels;
  const NetworkProgram::Value& input = network.program().values.front();
  const std::size_t count = piece.set.plan.networks[part].features.size();
  double* features = results_.reserve(count * state.capacity);
  outputs_.clear();
  for (std::size_t feature = 0; feature < count; ++feature) {
    outputs_.push_back(features + feature * state.capacity);
  }
  run(piece.set.features[part], piece);
  if (static_cast<int>(part) == piece.set.network) {
    project_features(piece, input.width);
  }

  T* jets = network.jets(state, 0);
  const std::size_t pitch = channels * input.stride;
  std::fill_n(jets, state.points * pitch, T{0});
  for (std::size_t feature = 0; feature < channels * input.width; ++feature) {
    T* target = jets + feature / input.width * input.stride + feature % input.width;
    for (std::size_t point = 0; point < state.points; ++point) {
      target[point * pitch] = static_cast<T>(outputs_[feature][point]);
    }
  }
  network.forward(state);
}

template <class T>
const double* PieceSweep<T>::forward(const PieceView<T>& piece, std::span<const double> parameters,
                                     bool with_sensitivities) {
  const SetProgram<T>& set = piece.set;
  const std::vector<TrainableLeaf>& leaves = set.plan.leaves;
  const std::size_t count = piece.size();
  double* table = table_.reserve((leaves.size() + set.columns.size()) * set.capacity);
  for (std::size_t place = 0; place < set.columns.size(); ++place) {
    double* target = table + (leaves.size() + place) * set.capacity;
    for (const std::size_t group : piece.groups) {
      const double* source = piece.points[group * set.source.nodes + piece.first_node] + set.columns[place];
      for (std::size_t node = 0; node < piece.nodes; ++node) {
        *target++ = source[node * piece.points.columns];
      }
    }
  }
  for (std::size_t part = 0; part < set.parts.size(); ++part) {
    forward_network(piece, part);
  }
  for (const TrainableLeaf& leaf : leaves) {
    if (leaf.network < 0) {
      std::fill_n(table, count, parameters[leaf.index]);
    } else {
      const auto& [network, rule, offset] = set.parts[leaf.network];
      const auto& values = network->program().values;
      const std::size_t stride = values.back().stride;
      const T* source = network->jets(piece.jets(leaf.network), values.size() - 1) + leaf.channel * stride + leaf.index;
      for (std::size_t point = 0; point < count; ++point) {
        table[point] = source[point * rule.channels * stride];
      }
    }
    table += set.capacity;
  }

  double* values = results_.reserve(set.plan.values.size() * set.capacity);
  outputs_.clear();
  for (std::size_t index = 0; index < set.plan.values.size(); ++index) {
    outputs_.push_back(values + index * set.capacity);
  }
  for (std::size_t index = 0; with_sensitivities && index < set.plan.sensitivities.size(); ++index) {
    outputs_.push_back(piece.sensitivities + index * set.capacity);
  }
  run(with_sensitivities ? set.values_and_sensitivities : set.values, piece);
  return values;
}

template <class T> void PieceSweep<T>::clear_adjoints(const PieceView<T>& piece) {
  has_adjoint_.assign(piece.set.plan.values.size(), 0);
  adjoints_.reserve(has_adjoint_.size() * piece.set.capacity);
}

template <class T> double* PieceSweep<T>::adjoint_of(const PieceView<T>& piece, std::size_t integrand) {
  has_adjoint_[integrand] = 1;
  return adjoints_.data() + integrand * piece.set.capacity;
}

template <class T>
bool PieceSweep<T>::reverse_network(const PieceView<T>& piece, std::size_t part, const GradientTarget<T>& target) {
  const SetProgram<T>& set = piece.set;
  const NetworkSweep<T>& network = *set.parts[part].network;
  const JetState<T> state = piece.jets(part);
  const std::size_t stride = network.program().values.back().stride;
  const std::size_t pitch = state.rule->channels * stride;
  T* seeds = nullptr;
  for (std::size_t index = 0; index < set.plan.sensitivities.size(); ++index) {
    const Sensitivity& sensitivity = set.plan.sensitivities[index];
    const TrainableLeaf& leaf = set.plan.leaves[sensitivity.leaf];
    if (leaf.network != static_cast<int>(part) || has_adjoint_[sensitivity.integrand] == 0) {
      continue;
    }
    if (seeds == nullptr) {
      seeds = network_scratch_.reserve(set.capacity * set.scratch_size);
      std::fill_n(seeds, state.points * pitch, T{0});
    }
    const double* adjoint = adjoints_.data() + sensitivity.integrand * set.capacity;
    const double* slope = piece.sensitivities + index * set.capacity;
    T* seed = seeds + leaf.channel * stride + leaf.index;
    for (std::size_t point = 0; point < state.points; ++point) {
      seed[point * pitch] += static_cast<T>(adjoint[point] * slope[point]);
    }
  }
  if (seeds != nullptr) {
    network.reverse(state, seeds, target);
  }
  return seeds != nullptr;
}

template <class T> bool PieceSweep<T>::reverse(const PieceView<T>& piece, const GradientTarget<T>& target) {
  const SetProgram<T>& set = piece.set;
  bool any = false;
  for (std::size_t part = 0; part < set.parts.size(); ++part) {
    any = reverse_network(piece, part, target) || any;
  }
  const std::size_t length = piece.size() / target.runs;
  for (std::size_t index = 0; index < set.plan.sensitivities.size(); ++index) {
    const Sensitivity& sensitivity = set.plan.sensitivities[index];
    const TrainableLeaf& leaf = set.plan.leaves[sensitivity.leaf];
    if (leaf.network >= 0 || has_adjoint_[sensitivity.integrand] == 0) {
      continue;
    }
    any = true;
    const double* adjoint = adjoints_.data() + sensitivity.integrand * set.capacity;
    const double* slope = piece.sensitivities + index * set.capacity;
    for (std::size_t run = 0; run < target.runs; ++run, adjoint += length, slope += length) {
      target.values[run * target.stride + leaf.index] +=
          static_cast<T>(std::inner_product(adjoint, adjoint + length, slope, 0.0));
    }
  }
  return any;
}

template <class T> void PieceSweep<T>::move_group(const PieceView<T>& piece, std::size_t from, std::size_t to) {
  for (std::size_t part = 0; part < piece.set.parts.size(); ++part) {
    piece.set.parts[part].network->move_points(piece.jets(part), from * piece.nodes, to * piece.nodes, piece.nodes);
  }
  for (std::size_t index = 0; index < piece.set.plan.sensitivities.size(); ++index) {
    double* slope = piece.sensitivities + index * piece.set.capacity;
    std::copy_n(slope + from * piece.nodes, piece.nodes, slope + to * piece.nodes);
  }
}

template class PieceSweep<double>;
template class PieceSweep<float>;

} // namespace pwnn
