#pragma once

#include "form/loss/scales.hpp"
#include "form/rows/rows.hpp"
#include "form/rows/singular_parts.hpp"
#include "solve/adaptive/refinement.hpp"
#include "solve/driver/driver.hpp"

namespace pwnn {

/// What all spaces of patches for one problem have in common, and how they are laid out.
class PatchSetup {
public:
  /// Throws Unsupported if the method cannot treat the problem.
  explicit PatchSetup(const DriverInput& input);
  PatchSetup(const PatchSetup&) = delete;
  PatchSetup& operator=(const PatchSetup&) = delete;

  [[nodiscard]] std::shared_ptr<PatchSpace> space_on(PatchMesh mesh) const;
  /// The coarsest space that follows the geometry, and the waves and layers that `relaxed` allows at rest.
  [[nodiscard]] std::shared_ptr<PatchSpace> first_space(const Problem& relaxed, double least_parameters = 0) const;
  /// Parameters that give the fields' offsets, or for a nonlinear problem nearly so.
  [[nodiscard]] std::vector<double> rest_in(const PatchSpace& space) const;
  /// For each patch, a change that leaves it as it is, with the waves that its sines should span.
  [[nodiscard]] std::vector<PatchChange> unchanged_patches(const Problem& relaxed, PatchSpace& space,
                                                           std::span<const double> parameters,
                                                           const std::vector<double>& sizes) const;
  /// Relative to the fields that `parameters` give, with their known parts.
  [[nodiscard]] FieldNorm norm(PatchSpace& space, std::span<const double> parameters) const;
  /// Whether a step of so many bytes fits. Throws InputError if it does not, and `is_first`.
  [[nodiscard]] bool has_memory_for(double bytes, bool is_first) const;
  /// The space with these changes.
  [[nodiscard]] std::shared_ptr<PatchSpace> refined(const PatchSpace& space,
                                                    const std::vector<PatchChange>& changes) const;
  [[nodiscard]] bool grows() const { return settings.network.boolean("grow"); }

  const SingularParts singular;
  const Problem& problem = singular.problem;
  const Settings settings;
  Registry& registry;
  const Deadline& deadline;
  const Scales scales;
  const std::vector<double> energy_sizes; ///< As in `RowSetting`.
  const bool is_linear;
  const DegreeRange degrees;
  const BasisCache basis;
  const CutGeometry geometry;
  const Ansatz ansatz; ///< Without patches.
  const std::shared_ptr<PatchEngine::Resources> resources;
};

/// The bytes that a step on these blocks takes with its estimate, on each member of the team.
double step_bytes(PatchSpace& space, const Blocks& blocks);

/// The sizes of the equations if the method minimises an energy, else none. Throws Unsupported as the method does.
std::vector<double> try_method(const DriverInput& input, const Scales& scales);

} // namespace pwnn
