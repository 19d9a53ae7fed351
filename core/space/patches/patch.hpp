#pragma once

#include "pwnn/patches.hpp"
#include "space/cutting/cut_cell.hpp"
#include "space/engine/feature_table.hpp"

#include <mutex>

namespace pwnn {

/// `emphasis_on` each part of a rule.
struct RuleEmphases {
  RuleEmphases(const CutCellRule& rule, const CutGeometry& geometry);

  std::vector<double> volume;
  std::map<int, std::vector<double>> walls;
};

/// A cut cell with its network's shape, and the nodes that suit that. Immutable and thread-safe.
class Patch {
public:
  /// It takes the degree, the bands and the bases of `features`.
  Patch(const CutGeometry& geometry, CutCell own_cut_cell, const PatchCell& features);

  /// For integrals. It is made when first asked for.
  [[nodiscard]] const CutCellRule& exact_rule() const;
  /// Parameters in coordinates that are orthonormal on the cut cell, by degree: the mean square of an output is the sum
  /// of their squares, and the last ones are what a lower degree would lose. `values` holds any number of outputs.
  void whiten(std::span<const double> values, double* whitened) const;
  /// The parameters that best give `values` [output][node] at the nodes of the fit.
  void fit_values(std::span<const double> values, std::span<double> parameters) const;
  /// The features at the check's nodes, and their means. These are made when first asked for.
  [[nodiscard]] const FeatureTable& check_table() const;
  [[nodiscard]] const std::vector<double>& feature_means() const;
  /// Along each axis of a rule that is `more` finer than the one for the fit.
  [[nodiscard]] int nodes(int more = 0) const;

  const CutCell cut_cell;
  const PatchCell cell;
  const CutCellRule fit;
  const CutCellRule check; ///< Other nodes, which the fit never sees.
  const RuleEmphases fit_emphases;
  const RuleEmphases check_emphases;

private:
  const CutGeometry& geometry_;
  mutable std::once_flag once_;
  mutable CutCellRule exact_;
  mutable std::once_flag table_once_;
  mutable FeatureTable check_table_;
  mutable std::once_flag means_once_;
  mutable std::vector<double> feature_means_;
  mutable std::once_flag whitening_once_;
  mutable std::vector<std::size_t> by_degree_;
  mutable std::vector<double> whitening_; ///< Upper triangular, on the features by degree. Empty for a whole box.
};

} // namespace pwnn
