#pragma once

#include "solve/march/march_setup.hpp"
#include "solve/march/semidiscrete.hpp"
#include "space/patches/patch_space.hpp"

#include <set>

namespace pwnn {

/// The patches of a march, all of one degree. They split and merge as features move.
class SlabSpace {
public:
  /// No patch is split below `finest_share` of the domain's side. `setup` outlives this.
  SlabSpace(const MarchSetup& setup, int degree, double finest_share);

  [[nodiscard]] const std::shared_ptr<PatchSpace>& space() const { return space_; }
  [[nodiscard]] Values whitened(std::span<const double> values) const;
  /// These three are as in `Semidiscrete`. A space of more than `most_parameters` is not split further.
  [[nodiscard]] Values start(const SpaceDemand& demand, double most_parameters);
  [[nodiscard]] double excess(std::span<const double> values, const SpaceDemand& demand, double& level);
  [[nodiscard]] bool adapt(const SpaceDemand& demand, bool may_merge, double most_parameters, Values& carried);
  /// The next `excess` finds these patches too coarse, whatever their highest degrees hold.
  void mark_blind(std::vector<bool> patches) { blind_ = std::move(patches); }
  /// Whether a patch was too rough at the finest width, or the initial values jump.
  [[nodiscard]] bool has_met_jump() const { return has_met_jump_; }

  [[nodiscard]] Archive save() const;
  void restore(const Archive& saved);

private:
  class Refinement;

  [[nodiscard]] std::shared_ptr<PatchSpace> space_on(PatchMesh mesh) const;
  /// For each patch, what its two highest degrees hold, over what the demand allows.
  [[nodiscard]] Values excesses(const PatchSpace& space, std::span<const double> values, const SpaceDemand& demand,
                                double& level) const;
  [[nodiscard]] bool is_finest(const Bounds& box) const;
  /// An axis along which the box is too long for a narrow box of these times, or -1.
  [[nodiscard]] int axis_towards_narrow_box(const Bounds& box, Interval times) const;
  /// For each patch, by the last excesses. `cuts` are places that a patch should be split at if it is.
  [[nodiscard]] std::vector<PatchChange> splits(const SpaceDemand& demand, std::span<const Cut> cuts,
                                                const Position& finest) const;
  /// Takes the vectors of parameters along. Each patch that is new starts with that peak.
  void move_to(std::shared_ptr<PatchSpace> next, double new_peak, Values& carried);
  [[nodiscard]] std::shared_ptr<PatchSpace> merge(const SpaceDemand& demand, std::span<const double> values);
  [[nodiscard]] Values fitted_start() const;

  const MarchSetup& setup_;
  PatchChange usual_;
  Position finest_ = {};
  std::shared_ptr<PatchSpace> space_;
  Values excesses_; ///< Of each patch, in the last slab.
  std::vector<bool> blind_;
  Values peaks_; ///< The same at its greatest since the last merge.
  Values rough_; ///< The parameters that gave `excesses_`.
  double calm_slabs_ = 0;
  double patience_;
  std::set<double> merged_; ///< A key for each box that the last merges made.
  bool has_met_jump_ = false;
};

} // namespace pwnn
