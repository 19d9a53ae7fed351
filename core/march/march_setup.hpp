#pragma once

#include "course/course.hpp"
#include "cutting/terrain.hpp"
#include "engine/patch_engine.hpp"
#include "march/evolution.hpp"
#include "problem/enclosure.hpp"

namespace pwnn {

/// What all passes of a march have in common.
struct MarchSetup {
  /// The problem is one that can be marched. Throws Unsupported if the method cannot treat it.
  explicit MarchSetup(const Assignment& assignment);
  MarchSetup(const MarchSetup&) = delete;

  /// Where a slab from `start` has to end at the latest, up to `end`: at the first switch of a source in time, or as
  /// far into a short pulse as its stages can see. `at_switch` says whether it is the former.
  [[nodiscard]] double next_stop(double start, double end, bool& at_switch) const;

  [[nodiscard]] Vector switches_in_space() const { return terrain ? terrain->materials.switches() : Vector{}; }

  Problem problem;
  Settings settings;
  Registry& registry;
  const Clock& clock;
  Evolution evolution;
  std::vector<double> offsets; ///< Each unknown is offset + unit · output.
  std::vector<double> units;
  double time_scale = 1; ///< Over which the solution is likely to change.
  std::vector<bool> algebraic;
  /// Whether an equation without time derivatives leaves all algebraic unknowns out, as div(U) = 0 does the pressure.
  bool has_multipliers = false;
  bool is_diffusive = evolution.is_diffusive();
  Vector jets;                    ///< The fields of `evolution.instant`, in the outputs.
  std::vector<Functional> terms;  ///< Of all quantities, at an instant.
  std::optional<Terrain> terrain; ///< With space.
  /// Narrow features of the data, in space and time, that the terrain does not hold for good.
  std::vector<Bounds> spots;
  std::vector<Enclosure> switches; ///< Steps of the data that depend on time alone.
  std::shared_ptr<PatchEngine::Workshop> workshop;
};

} // namespace pwnn
