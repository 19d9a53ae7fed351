#pragma once

#include "pwnn/expr.hpp"
#include "pwnn/tape.hpp"

#include <memory>
#include <string>
#include <vector>

namespace pwnn {

/// An expression, and how its values at a group's nodes add to that group's rows:
///
///     row[first_row + q] += Σ_k weights[q * nodes + k] · value(node k)
struct Integrand {
  Expr value; ///< In the problem's fields and scalars, coordinates and columns.
  int first_row = 0;
  std::vector<double> weights = {1.0};
};

/// Nodes that share their integrands. Only the derivatives that these need are computed there.
struct NodeSet {
  int nodes = 1; ///< Per group.
  std::vector<Integrand> integrands;
};

/// The part of a block that stays from step to step. Engines compile it once and know it by its address.
struct Form {
  enum class Reduction {
    Squared, ///< The loss gains Σ row².
    Summed,  ///< The loss gains Σ row: an energy.
    Metric,  ///< The loss gains nothing. Gauss-Newton takes the rows' Jacobian as the curvature of an energy.
  };
  std::string name;
  int rows = 1; ///< Per group.
  std::vector<NodeSet> sets;
  Reduction reduction = Reduction::Squared;
};

/// Rows of the loss. A group is one particle, collocation point or cell.
struct Block {
  std::shared_ptr<const Form> form;
  std::vector<Points> points;  ///< For each node set: groups × nodes, a group's nodes together.
  std::vector<double> weights; ///< One per group; it multiplies the group's rows.
  std::size_t keep = 0;        ///< Top-K: only this many groups, with the largest Σ row², count. 0 keeps all.
  /// On patches: for each node set, the cell whose network it reads at all its nodes. Methods leave it empty.
  std::vector<int> cells = {};
  /// On patches, for a block in one cell: a matrix E [mode][group]. Each row of a group is then mixed with the same row
  /// of the others by I + EᵀE, which gives those modes more weight. Methods leave it empty.
  std::vector<double> emphasis = {};

  [[nodiscard]] std::size_t groups() const { return weights.size(); }
  [[nodiscard]] std::size_t rows() const { return groups() * form->rows; }
};

using Blocks = std::vector<Block>;

} // namespace pwnn
