#include "space/engine/network_sweep.hpp"

namespace pwnn {

template <class T>
NetworkSweep<T>::NetworkSweep(const Network& network, std::size_t first_parameter)
    : program_(network, first_parameter, products_.lanes), packed_(program_.steps.size()) {
  for (std::size_t index = 0; index < packed_.size(); ++index) {
    const Step& step = program_.steps[index];
    if (step.layer.type == Layer::Type::Affine) {
      const auto& in = program_.values[step.layer.input];
      const auto& out = program_.values[step.output];
      packed_[index].forward.zeros(in.width * out.stride);
      packed_[index].backward.zeros(out.width * in.stride);
      packed_[index].bias.zeros(out.stride);
    }
  }
}

template <class T> void NetworkSweep<T>::set_parameters(std::span<const double> parameters) {
  for (std::size_t index = 0; index < packed_.size(); ++index) {
    const Step& step = program_.steps[index];
    if (step.layer.type != Layer::Type::Affine) {
      continue;
    }
    const auto& in = program_.values[step.layer.input];
    const auto& out = program_.values[step.output];
    const double* source = parameters.data() + step.parameters;
    for (std::size_t i = 0; i < out.width; ++i, source += in.width) {
      std::copy_n(source, in.width, packed_[index].backward.data() + i * in.stride);
      T* column = packed_[index].forward.data() + i;
      for (std::size_t j = 0; j < in.width; ++j) {
        column[j * out.stride] = static_cast<T>(source[j]);
      }
    }
    std::copy_n(source, out.width, packed_[index].bias.data());
  }
}

template <class T> Activation<T> NetworkSweep<T>::activation(const JetState<T>& state, const Step& step) const {
  const auto& value = program_.values[step.output];
  return {step.layer.type == Layer::Type::Sine,
          static_cast<T>(step.layer.scale),
          static_cast<T>(step.layer.shift),
          state.rule,
          state.points,
          value.padded,
          value.stride,
          jets(state, step.layer.input),
          state.memory + state.capacity * (state.rule->channels * program_.jet_size + step.saved)};
}

template <class T> void NetworkSweep<T>::forward(const JetState<T>& state) const {
  const std::size_t channels = state.rule->channels;
  const std::size_t rows = state.points * channels;
  for (std::size_t index = 0; index < packed_.size(); ++index) {
    const Step& step = program_.steps[index];
    if (step.output == NetworkProgram::none) {
      continue;
    }
    const auto& in = program_.values[step.layer.input];
    const auto& out = program_.values[step.output];
    const T* input = jets(state, step.layer.input);
    const T* other = step.layer.other == NetworkProgram::none ? nullptr : jets(state, step.layer.other);
    const T* bias = step.bias == NetworkProgram::none ? nullptr : packed_[step.bias].bias.data();
    T* result = jets(state, step.output);
    if (step.layer.type == Layer::Type::Affine) {
      products_.product({rows, out.padded, in.width, input, in.stride, 1, packed_[index].forward.data(), out.stride,
                         result, out.stride});
      for (std::size_t row = 0; bias != nullptr && row < rows; row += channels) {
        activations_.add(result + row * out.stride, bias, result + row * out.stride, out.padded);
      }
    } else if (step.layer.type == Layer::Type::Sum) {
      activations_.add(input, other, result, rows * out.stride);
    } else {
      activations_.forward(activation(state, step), bias, other, result);
    }
  }
}

template <class T>
void NetworkSweep<T>::add_gradient(const JetState<T>& state, const Step& step, const T* adjoint,
                                   const GradientTarget<T>& target) const {
  const auto& in = program_.values[step.layer.input];
  const auto& out = program_.values[step.output];
  const std::size_t channels = state.rule->channels;
  const std::size_t points = state.points / target.runs;
  const std::size_t rows = points * channels;
  const T one = 1;
  for (std::size_t run = 0; run < target.runs; ++run) {
    const T* h = jets(state, step.layer.input) + run * rows * in.stride;
    const T* g = adjoint + run * rows * out.stride;
    T* weights = target.values + run * target.stride + step.parameters;
    if (step.transposed) {
      products_.product({in.width, out.width, rows, h, 1, in.stride, g, out.stride, weights, out.width, true});
    } else {
      products_.product({out.width, in.width, rows, g, 1, out.stride, h, in.stride, weights, in.width, true});
    }
    products_.product(
        {1, out.width, points, &one, 0, 0, g, channels * out.stride, weights + in.width * out.width, 0, true});
  }
}

template <class T>
void NetworkSweep<T>::reverse(const JetState<T>& state, T* scratch, const GradientTarget<T>& target) const {
  using Type = NetworkProgram::ReverseStep::Type;
  const std::size_t rows = state.points * state.rule->channels;
  for (const NetworkProgram::ReverseStep& move : program_.reverse) {
    const Step& step = program_.steps[move.step];
    const auto& in = program_.values[step.layer.input];
    const auto& out = program_.values[step.output];
    const T* from = scratch + move.from * rows * program_.widest;
    if (move.type == Type::Affine) {
      add_gradient(state, step, from, target);
    }
    if (move.to == NetworkProgram::none) {
      continue;
    }
    T* to = scratch + move.to * rows * program_.widest;
    if (move.type == Type::Affine) {
      products_.product({rows, in.padded, out.width, from, out.stride, 1, packed_[move.step].backward.data(), in.stride,
                         to, in.stride, move.accumulate});
    } else if (move.type == Type::Activation) {
      activations_.reverse(activation(state, step), from, to);
    } else if (move.accumulate) {
      activations_.add(to, from, to, rows * out.stride);
    } else {
      std::copy_n(from, rows * out.stride, to);
    }
  }
}

template <class T>
void NetworkSweep<T>::move_points(const JetState<T>& state, std::size_t from, std::size_t to, std::size_t count) const {
  const auto move = [&](T* array, std::size_t size) {
    std::copy_n(array + from * size, count * size, array + to * size);
  };
  move(jets(state, 0), state.rule->channels * program_.values[0].stride);
  for (const Step& step : program_.steps) {
    if (step.output == NetworkProgram::none) {
      continue;
    }
    const std::size_t stride = program_.values[step.output].stride;
    move(jets(state, step.output), state.rule->channels * stride);
    if (step.layer.type == Layer::Type::Tanh || step.layer.type == Layer::Type::Sine) {
      const Activation<T> call = activation(state, step);
      move(call.saved, (call.sine ? 2 : 1) * stride);
    }
  }
}

template class NetworkSweep<double>;
template class NetworkSweep<float>;

} // namespace pwnn
