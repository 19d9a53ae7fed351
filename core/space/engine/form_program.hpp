#pragma once

#include "space/engine/network_sweep.hpp"
#include "space/engine/projection.hpp"

namespace pwnn {

/// A tape, and the row of a tile's table that holds each of its inputs.
struct BoundTape {
  Tape tape = Tape(Vector());
  std::vector<std::size_t> sources;
};

/// A node set, compiled. Its table has one row for each of the plan's leaves, then one for each of `columns`.
template <class T> struct SetProgram : Projection {
  struct Part {
    const NetworkSweep<T>* network = nullptr;
    JetRule rule;
    std::size_t state = 0; ///< Where its state starts, per point.
  };

  std::vector<Part> parts;          ///< One for each of the plan's networks.
  std::vector<std::size_t> columns; ///< Those values of a point that are read.
  std::vector<BoundTape> features;  ///< By part.
  BoundTape values;
  BoundTape values_and_sensitivities;
  std::vector<std::vector<T>> weights; ///< The integrands', kept only if `by_integrand`.
  /// The Jacobian takes one reverse sweep per integrand and a product with its weights, not one sweep per row.
  bool by_integrand = false;
  std::size_t state_size = 0;   ///< Per point.
  std::size_t scratch_size = 0; ///< Per point.
  std::size_t capacity = 0;     ///< The most points in a piece.

  [[nodiscard]] std::size_t rows_of(std::size_t integrand) const {
    return source.integrands[integrand].weights.size() / source.nodes;
  }
};

/// A form, compiled and cut into tiles whose working set stays in cache. A tile is several whole groups, or one group
/// whose node sets come in several pieces.
template <class T> struct FormProgram {
  struct Piece {
    std::size_t set = 0;
    std::size_t first_node = 0;
    std::size_t nodes = 0;
    std::size_t state = 0;         ///< Where its networks' state starts, if the pieces' states are all kept.
    std::size_t sensitivities = 0; ///< Likewise.
  };

  FormProgram(const Ansatz& ansatz, const std::vector<NetworkSweep<T>>& networks, std::shared_ptr<const Form> source);

  /// Throws std::invalid_argument if the points lack a column that is read.
  void check(const Block& block) const;

  std::shared_ptr<const Form> form;
  std::vector<SetProgram<T>> sets;
  std::vector<Piece> pieces;
  std::size_t tile_groups = 1;
  /// If not, a group is too large to store, and its reverse sweep repeats the forward sweep piece by piece.
  bool keeps_state = true;
};

} // namespace pwnn
