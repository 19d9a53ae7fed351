#pragma once

/// @file
/// The loss as data: what a Method hands to an Engine.
///
/// A Form says what to integrate, and a Block says where. A method makes its forms once, and new blocks at every step.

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
  Expr value;                          ///< In the problem's fields and scalars, coordinates and columns.
  int first_row = 0;                   ///< Among the group's rows.
  std::vector<double> weights = {1.0}; ///< Rows × nodes. By default one node gives one row.
};

/// Nodes that share their integrands. Only the derivatives that these need are computed there.
struct NodeSet {
  int nodes = 1; ///< Per group.
  std::vector<Integrand> integrands;
};

/// The part of a block that stays from step to step. Engines compile it once and know it by its address.
///
/// Make it in Method::prepare and keep it: a form that is made anew at each step is also compiled anew.
struct Form {
  /// How the rows enter the loss.
  enum class Reduction {
    Squared, ///< The loss gains Σ row².
    Summed,  ///< The loss gains Σ row: an energy.
    Metric,  ///< The loss gains nothing. Gauss-Newton takes the rows' Jacobian as the curvature of an energy.
  };
  std::string name;          ///< For messages about rows that are not finite or do not fit.
  int rows = 1;              ///< Per group.
  std::vector<NodeSet> sets; ///< All of them add to the same rows.
  Reduction reduction = Reduction::Squared;
};

/// Rows of the loss. A group is one particle, collocation point or cell.
///
/// It owns its points and shares its form. Engines throw std::invalid_argument if their sizes do not fit each other.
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

  /// How many there are, which `weights` decides.
  [[nodiscard]] std::size_t groups() const { return weights.size(); }
  /// Of all groups together, those that top-K drops included. Needs `form`.
  [[nodiscard]] std::size_t rows() const { return groups() * form->rows; }
};

/// A whole loss: the sum of what each block gives.
using Blocks = std::vector<Block>;

} // namespace pwnn
