#pragma once

#include "model/problem/enclosure.hpp"
#include "solve/driver/driver.hpp"
#include "solve/march/evolution.hpp"
#include "space/cutting/cut_geometry.hpp"
#include "space/engine/patch_engine.hpp"
#include "space/patches/basis_cache.hpp"

namespace pwnn {

/// What all passes of a march have in common.
struct MarchSetup {
  /// The problem is one that can be marched. Throws Unsupported if the method cannot treat it.
  explicit MarchSetup(const DriverInput& input);
  MarchSetup(const MarchSetup&) = delete;

  /// Where a slab from `start` has to end at the latest, up to `end`: at the first switch of a source in time, or as
  /// far into a short pulse as its stages can see. `at_switch` says whether it is the former.
  [[nodiscard]] double next_stop(double start, double end, bool& at_switch) const;

  [[nodiscard]] Vector switches_in_space() const { return geometry ? geometry->materials.switches() : Vector{}; }

  Problem problem;
  Settings settings;
  Registry& registry;
  const Deadline& deadline;
  BasisCache basis;
  Evolution evolution;
  std::vector<double> offsets; ///< Each unknown is offset + unit · output.
  std::vector<double> units;
  double time_scale = 1; ///< Over which the solution is likely to change.
  std::vector<bool> algebraic;
  /// Whether an equation without time derivatives leaves all algebraic unknowns out, as div(U) = 0 does the pressure.
  bool has_multipliers = false;
  /// For each unknown: whether it grows or decays in proportion to itself, at a rate that changes. It then never
  /// reaches zero, and may come back from any tiny value.
  std::vector<bool> may_regrow;
  Vector value_switches;              ///< See `switches_in_unknowns`.
  bool has_switching_inertia = false; ///< One of them makes the coefficient of a time derivative jump.
  bool has_value_features = false;    ///< See `ValueFeatures`.
  bool is_diffusive = evolution.is_diffusive();
  Vector jets;                         ///< The fields of `evolution.instant`, in the outputs.
  std::vector<Functional> terms;       ///< Of all quantities, at an instant.
  std::optional<CutGeometry> geometry; ///< With space.
  /// Narrow features of the data, in space and time, that the geometry does not hold for good.
  std::vector<Bounds> narrow_boxes;
  std::vector<Enclosure> switches; ///< Steps of the data that depend on time alone.
  std::shared_ptr<PatchEngine::Resources> resources;
};

} // namespace pwnn
