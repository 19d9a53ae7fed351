#pragma once

#include "model/problem/value_features.hpp"
#include "space/patches/patch_space.hpp"

namespace pwnn {

/// Looks, patch by patch, for what the equations do at values that the solution takes only between the nodes.
class ValueSamples {
public:
  struct Findings {
    std::vector<bool> hides; ///< For each patch: whether a feature lies between its nodes.
    bool has_pole = false;   ///< The solution passes through one in some patch.
  };

  /// `first_rate` is as in `ValueFeatures`.
  explicit ValueSamples(const std::vector<Equation>& equations, int first_rate = 0);

  /// Whether the equations have nothing to look for.
  [[nodiscard]] bool is_idle() const { return is_idle_; }
  /// The samples of all the solutions count together, as those at the two ends of a slab do.
  [[nodiscard]] Findings inspect(PatchSpace& space, std::span<const std::vector<double>> solutions);

private:
  struct InMaterial {
    ValueFeatures features;
    std::shared_ptr<const Form> variables;
  };
  const InMaterial& in_material(const PatchSpace& space, std::size_t patch);

  Vector residuals_;
  int first_rate_;
  bool is_idle_;
  std::map<Label, InMaterial> known_;
};

/// Whether a patch is tiny, and lies where the solution may be singular by the problem's own data: at a corner, or
/// where conditions change. No patch is small enough to follow the solution there, and what it misses no longer counts.
bool lies_at_singular_place(const Bounds& box, const CutGeometry& geometry);

} // namespace pwnn
