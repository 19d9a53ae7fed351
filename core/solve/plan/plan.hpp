#pragma once

#include "solve/plan/capabilities.hpp"
#include "solve/restate/restatement.hpp"

namespace pwnn {

/// A plan, with all that it takes to carry it out.
struct FullPlan {
  Plan summary;
  DriverKind driver = DriverKind::Dense;
  Settings settings; ///< Complete, and without the options that have no effect.
  /// The problem that the driver gets, if that is not the stated one: backwards, or with time as an axis.
  std::optional<Restatement> restatement = {};
  /// Whether a dense network may take over from a march that is stuck.
  bool may_fall_back = false;
  /// Set if the stated problem has no solution or many, so that no run of it may converge.
  std::string flaw = {};
};

/// The one place that chooses. Throws as `make_plan` does. `resumes_dense` says that a dense network has begun.
FullPlan choose_plan(const Problem& problem, const Settings& settings, Registry& registry, bool resumes_dense = false);

} // namespace pwnn
