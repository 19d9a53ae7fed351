#pragma once

#include "form/loss/quantities.hpp"
#include "solve/adaptive/estimate.hpp"
#include "solve/adaptive/patch_setup.hpp"
#include "solve/eigen/pencil.hpp"
#include "solve/eigen/wells.hpp"

namespace pwnn {

struct ModeAssessment {
  Verdict verdict;
  std::vector<PatchEstimate> patches;
  /// In each patch, the parameters of the mode that needs it most. They show which way it is rough.
  std::vector<double> patchwork;
};

/// Each mode solves a problem whose source is the mode itself, and has the estimate of that. Its value's error is the
/// error along the mode, times its distance from the shift.
class ModeAssessor {
public:
  /// All arguments outlive this.
  ModeAssessor(const PatchSetup& setup, const RowSetting& setting, PatchSpace& space);

  /// Wanted modes that this pencil gave. The engine still has its factors.
  void add(const Pencil& pencil, std::span<const Mode> modes);
  /// After the last of those. The next mode, and the response to a load on each vacant well, need only be resolved so
  /// far that no value of theirs can lie below `top`, the highest wanted value times the direction.
  void add_rivals(const Pencil& pencil, const Mode& next, const Wells& wells, double direction, double top);
  /// A mode that the search has missed, so that the patches refine for it.
  void add_missed(const Pencil& pencil, const Mode& mode);
  [[nodiscard]] ModeAssessment result();

private:
  struct ModeError {
    Estimate estimate;
    double of_value = 0;
    std::vector<Goal> goals = {};
  };
  /// A mode's value, and then its quantities.
  using Values = std::vector<QuantityValue>;

  void move_to(const Pencil& pencil);
  [[nodiscard]] ModeError error_of(const Pencil& pencil, const Mode& mode);
  [[nodiscard]] FieldNorm norm_of(const std::vector<double>& parameters) const;
  void note(double error, const Estimate& estimate, const std::vector<double>& parameters);
  void note_mode(double error, const Estimate& estimate, const Mode& mode);

  const PatchSetup& setup_;
  const RowSetting& setting_;
  PatchSpace& space_;
  Quantities quantities_;
  NamedBlocks check_;                 ///< At the last pencil's shift,
  std::optional<TreeFactors> coarse_; ///< as these are.
  ModeAssessment assessment_;
  std::vector<Values> values_;
  std::vector<double> needs_;
  std::vector<double> shares_; ///< For each patch, its greatest share in the square of a mode.
};

/// Scales a mode so that the squares of its fields integrate to 1, and their largest part is positive.
std::vector<double> normalised(PatchSpace& space, std::vector<double> parameters);

} // namespace pwnn
