#pragma once

#include "space/engine/patch_engine.hpp"
#include "space/patches/patch_mesh.hpp"

namespace pwnn {

/// A mesh with the engine that runs its networks.
class PatchSpace {
public:
  /// `ansatz` lacks only its patches.
  PatchSpace(PatchMesh own_mesh, Ansatz ansatz, int outputs, std::shared_ptr<PatchEngine::Resources> resources);

  [[nodiscard]] std::size_t size() const { return engine.ansatz().parameter_count(); }
  [[nodiscard]] int outputs() const { return engine.ansatz().patches->outputs; }
  [[nodiscard]] const Patch& patch(std::size_t index) const { return *mesh.patches()[index]; }
  [[nodiscard]] std::size_t patches() const { return mesh.patches().size(); }

  /// Means leave out the surroundings of a jump in boundary values, for fields whose square has no integral there.
  /// Of each output, the mean over the domain of its square: [patch][output], each patch with its own share.
  [[nodiscard]] Points squares(std::span<const double> parameters) const;
  /// The mean of each output over the domain.
  [[nodiscard]] std::vector<double> means(std::span<const double> parameters) const;
  /// Half the gradient of Σ weights[output] · mean(output²).
  [[nodiscard]] std::vector<double> mass_times(std::span<const double> parameters,
                                               std::span<const double> weights) const;

  /// The parameters that come closest to what `parameters` give in another space on the same geometry.
  /// Without raw weights, there may be several vectors of them that follow one another.
  [[nodiscard]] std::vector<double> transferred(const PatchSpace& from, std::span<const double> parameters) const;

  /// Blocks whose rows add up to a term, with `more` nodes along each axis than its exact rules have, on patches that
  /// are halved so many times. The rules follow the integrand's own jumps and narrow features.
  [[nodiscard]] Blocks integral(const Functional& term, int more = 0, int halvings = 0) const;

  const PatchMesh mesh;
  PatchEngine engine;

private:
  /// Of the domain, at each node of the patch's check.
  [[nodiscard]] std::vector<double> shares_in(const Patch& own, int output) const;
  /// For this member's patches. Where the features are orthonormal, it calls whole(patch, output, first parameter,
  /// share of the domain). Elsewhere at_nodes(patch, output, first parameter, values, shares), which may change the
  /// values.
  template <class Whole, class AtNodes>
  void for_each_output(std::span<const double> parameters, const Whole& whole, const AtNodes& at_nodes) const;

  double volume_ = 0;
};

} // namespace pwnn
