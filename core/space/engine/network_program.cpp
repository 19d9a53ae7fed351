#include "space/engine/network_program.hpp"

#include "pwnn/error.hpp"

#include <algorithm>

namespace pwnn {
namespace {

using Type = Layer::Type;
using Reverse = NetworkProgram::ReverseStep;
constexpr int none = NetworkProgram::none;

bool is_activation(const Layer& layer) {
  return layer.type == Type::Tanh || layer.type == Type::Sine;
}

void require(bool holds, const Network& network, const std::string& fault) {
  if (!holds) {
    throw InputError("the layers of trial space '" + network.trial_space.name + "' " + fault);
  }
}

NetworkProgram::Value make_value(std::size_t width, std::size_t lanes, bool trainable) {
  const std::size_t padded = (width + lanes - 1) / lanes * lanes;
  // Rows a large power of two apart would compete for a few cache sets.
  return {width, padded, padded % 64 == 0 ? padded + lanes : padded, 0, trainable};
}

/// One step per layer, and the values' widths.
void read_layers(NetworkProgram& program, const Network& network, std::size_t first_parameter, std::size_t lanes) {
  auto& values = program.values;
  values = {make_value(network.inputs.size(), lanes, false)};
  std::size_t parameters = 0;
  for (Layer layer : network.layers) {
    const auto exists = [&](int value) { return value >= 0 && value < static_cast<int>(values.size()); };
    require(exists(layer.input) && (layer.type != Type::Sum || exists(layer.other)), network,
            "read a value before it is computed");
    layer.other = layer.type == Type::Sum ? layer.other : none;
    NetworkProgram::Step step = {layer, static_cast<int>(values.size())};
    NetworkProgram::Value value = values[layer.input];
    if (layer.type == Type::Affine) {
      require(layer.width > 0, network, "have an affine layer without width");
      const std::size_t inputs = value.width;
      value = make_value(layer.width, lanes, true);
      step.bias = static_cast<int>(program.steps.size());
      step.parameters = first_parameter + parameters;
      step.transposed = inputs < value.width;
      parameters += (inputs + 1) * value.width;
    } else if (layer.type == Type::Sum) {
      require(values[layer.other].width == value.width, network, "add values of different widths");
      value.trainable = value.trainable || values[layer.other].trainable;
    }
    values.push_back(value);
    program.steps.push_back(step);
  }
  require(values.back().width == static_cast<std::size_t>(network.outputs), network, "give another number of outputs");
  require(parameters == network.parameter_count, network, "have another number of parameters than it starts with");
}

/// Value v comes from step v - 1. A step that is fused into a later one keeps its place, without an output.
void fuse(std::vector<NetworkProgram::Step>& steps) {
  std::vector<int> readers(steps.size() + 1);
  for (const auto& step : steps) {
    ++readers[step.layer.input];
    if (step.layer.other != none) {
      ++readers[step.layer.other];
    }
  }
  const auto sole_source = [&](int value) { return value > 0 && readers[value] == 1 ? &steps[value - 1] : nullptr; };
  for (auto& step : steps) {
    auto* source = sole_source(step.layer.input);
    if (is_activation(step.layer) && source != nullptr && source->layer.type == Type::Affine) {
      std::swap(step.bias, source->bias);
    }
    for (int side = 0; side < 2 && step.layer.type == Type::Sum; ++side) {
      std::swap(step.layer.input, step.layer.other);
      source = sole_source(step.layer.input);
      if (source != nullptr && is_activation(source->layer) && source->layer.other == none) {
        source->layer.other = step.layer.other;
        step.layer = source->layer;
        step.bias = source->bias;
        source->output = none;
      }
    }
  }
}

void lay_out(NetworkProgram& program) {
  program.jet_size = program.widest = program.values[0].stride;
  for (auto& step : program.steps) {
    if (step.output == none) {
      continue;
    }
    auto& value = program.values[step.output];
    value.offset = program.jet_size;
    program.jet_size += value.stride;
    program.widest = std::max(program.widest, value.stride);
    if (is_activation(step.layer)) {
      step.saved = program.saved_size;
      program.saved_size += (step.layer.type == Type::Sine ? 2 : 1) * value.stride;
    }
  }
}

/// Writes the reverse sweep so that it needs few slots. A skip connection hands its slot on instead of copying it.
class ReversePlanner {
public:
  explicit ReversePlanner(NetworkProgram& program) : program_(program), slot_of_(program.values.size(), none) {
    slot_of_.back() = program.values.back().trainable ? 0 : none;
  }

  void add(int index) {
    const NetworkProgram::Step& step = program_.steps[index];
    const int from = step.output == none ? none : slot_of_[step.output];
    if (from == none) {
      return;
    }
    const int input = step.layer.input;
    if (step.layer.type == Type::Affine) {
      emit(Reverse::Type::Affine, index, from, input);
    } else if (step.layer.type == Type::Sum && trainable(input)) {
      emit(Reverse::Type::Copy, index, from, input);
    } else if (trainable(input)) {
      const int result = take_slot();
      program_.reverse.push_back({Reverse::Type::Activation, index, from, result});
      hand_over(index, result, input);
    }
    hand_over(index, from, step.layer.other);
  }

private:
  [[nodiscard]] bool trainable(int value) const { return value != none && program_.values[value].trainable; }

  int take_slot() {
    if (free_.empty()) {
      return static_cast<int>(program_.slots++);
    }
    const int slot = free_.back();
    free_.pop_back();
    return slot;
  }

  void emit(Reverse::Type type, int step, int from, int value) {
    const bool accumulate = slot_of_[value] != none;
    if (!accumulate && trainable(value)) {
      slot_of_[value] = take_slot();
    }
    program_.reverse.push_back({type, step, from, slot_of_[value], accumulate});
  }

  /// The last use of a slot: its contents count towards the adjoint of `value`.
  void hand_over(int step, int slot, int value) {
    if (trainable(value) && slot_of_[value] == none) {
      slot_of_[value] = slot;
      return;
    }
    if (trainable(value)) {
      emit(Reverse::Type::Copy, step, slot, value);
    }
    free_.push_back(slot);
  }

  NetworkProgram& program_;
  std::vector<int> slot_of_;
  std::vector<int> free_;
};

} // namespace

NetworkProgram::NetworkProgram(const Network& network, std::size_t first_parameter, std::size_t lanes) {
  read_layers(*this, network, first_parameter, lanes);
  fuse(steps);
  lay_out(*this);
  ReversePlanner planner(*this);
  for (int index = static_cast<int>(steps.size()); index-- > 0;) {
    planner.add(index);
  }
}

void NetworkProgram::permute(std::span<std::size_t> order) const {
  for (const Step& step : steps) {
    if (!step.transposed) {
      continue;
    }
    const std::size_t inputs = values[step.layer.input].width;
    const std::size_t outputs = values[step.output].width;
    for (std::size_t i = 0; i < inputs * outputs; ++i) {
      order[step.parameters + i] = step.parameters + i % outputs * inputs + i / outputs;
    }
  }
}

} // namespace pwnn
