#pragma once

#include "algebra/kernels/activation.hpp"
#include "algebra/kernels/buffer.hpp"
#include "algebra/kernels/product.hpp"
#include "space/engine/network_program.hpp"

namespace pwnn {

/// What a forward sweep over some points leaves for the reverse sweep.
template <class T> struct JetState {
  const JetRule* rule = nullptr;
  T* memory = nullptr;
  std::size_t capacity = 0; ///< Points.
  std::size_t points = 0;
};

/// The points fall into equal runs, and run i adds its gradient to values[i·stride ...], in the engine's order.
template <class T> struct GradientTarget {
  T* values = nullptr;
  std::size_t runs = 1;
  std::size_t stride = 0;
};

/// Runs one network on jets. Threads share it between two calls of `set_parameters`.
template <class T> class NetworkSweep {
public:
  NetworkSweep(const Network& network, std::size_t first_parameter);

  [[nodiscard]] const NetworkProgram& program() const { return program_; }
  /// Takes the whole parameter vector.
  void set_parameters(std::span<const double> parameters);

  /// Per point.
  [[nodiscard]] std::size_t state_size(std::size_t channels) const {
    return channels * program_.jet_size + program_.saved_size;
  }
  [[nodiscard]] std::size_t scratch_size(std::size_t channels) const {
    return channels * program_.slots * program_.widest;
  }
  [[nodiscard]] T* jets(const JetState<T>& state, std::size_t value) const {
    return state.memory + state.capacity * state.rule->channels * program_.values[value].offset;
  }

  /// From the jets of value 0 to those of the last value.
  void forward(const JetState<T>& state) const;
  /// `scratch` starts with the adjoint of the last value.
  void reverse(const JetState<T>& state, T* scratch, const GradientTarget<T>& target) const;
  /// Copies the state of `count` points over that of others.
  void move_points(const JetState<T>& state, std::size_t from, std::size_t to, std::size_t count) const;

private:
  using Step = NetworkProgram::Step;

  /// An affine step's parameters, padded with zeros.
  struct Packed {
    Buffer<T> forward;  ///< Wᵀ
    Buffer<T> backward; ///< W
    Buffer<T> bias;
  };

  [[nodiscard]] Activation<T> activation(const JetState<T>& state, const Step& step) const;
  void add_gradient(const JetState<T>& state, const Step& step, const T* adjoint,
                    const GradientTarget<T>& target) const;

  ProductKernels<T> products_ = product_kernels<T>();
  ActivationKernels<T> activations_ = activation_kernels<T>();
  NetworkProgram program_;
  std::vector<Packed> packed_; ///< By step.
};

} // namespace pwnn
