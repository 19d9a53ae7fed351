#pragma once

#include "space/engine/form_program.hpp"

namespace pwnn {

/// Some nodes of one set in some groups, and the place of what their forward sweep leaves behind.
/// Its points are ordered by group, then node.
template <class T> struct PieceView {
  const SetProgram<T>& set;
  const Points& points;
  std::span<const std::size_t> groups;
  std::size_t first_node;
  std::size_t nodes;
  T* state;
  double* sensitivities; ///< [sensitivity][capacity]

  [[nodiscard]] std::size_t size() const { return groups.size() * nodes; }
  [[nodiscard]] JetState<T> jets(std::size_t part) const {
    return {&set.parts[part].rule, state + set.capacity * set.parts[part].state, set.capacity, size()};
  }
};

/// From points to integrands and back to parameters. Holds one thread's scratch.
template <class T> class PieceSweep {
public:
  /// Returns the integrands' values, [integrand][capacity]. They last until the next call.
  const double* forward(const PieceView<T>& piece, std::span<const double> parameters, bool with_sensitivities);

  /// Starts a reverse sweep in which no integrand has an adjoint yet.
  void clear_adjoints(const PieceView<T>& piece);
  /// For the caller to fill, one value for each point.
  double* adjoint_of(const PieceView<T>& piece, std::size_t integrand);
  /// Returns false if the integrands with an adjoint depend on no parameter.
  bool reverse(const PieceView<T>& piece, const GradientTarget<T>& target);

  /// Copies the state of one group over that of another.
  static void move_group(const PieceView<T>& piece, std::size_t from, std::size_t to);

private:
  void run(const BoundTape& tape, const PieceView<T>& piece);
  /// Turns the features of all ∂ᵢ, in `outputs_`, into those of the directional derivative.
  void project_features(const PieceView<T>& piece, std::size_t inputs);
  void forward_network(const PieceView<T>& piece, std::size_t part);
  bool reverse_network(const PieceView<T>& piece, std::size_t part, const GradientTarget<T>& target);

  Buffer<double> table_;
  Buffer<double> results_;
  Buffer<double> tape_scratch_;
  Buffer<double> adjoints_;
  Buffer<T> network_scratch_;
  std::vector<const double*> inputs_;
  std::vector<double*> outputs_;
  std::vector<char> has_adjoint_;
};

} // namespace pwnn
