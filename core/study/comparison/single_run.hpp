#pragma once

#include "io/results/run_result.hpp"
#include "pwnn/recipe.hpp"
#include "study/comparison/error_meter.hpp"
#include "study/comparison/jobs.hpp"
#include "study/comparison/watcher.hpp"

#include <exception>

namespace pwnn {

/// What the runs at one point of a sweep share.
struct RunContext {
  const Recipe& recipe;
  const Variant& variant;
  const ErrorMeter& meter;
  Registry& registry;
  const RunFolder& folder;
  const RunResult& heading; ///< The command and the machine, without runs.
  const Watcher& watcher;
};

struct JobOutcome {
  RunRecord record;
  std::exception_ptr failure = {}; ///< What the solver or a plugin threw. The record tells of it too.
};

/// Solves one job, from its checkpoint if it has one, and fills its folder. Throws only what must end the whole
/// command: a file that cannot be written, a checkpoint that cannot be used, or a failure in a run that ranks share.
JobOutcome run_job(const Job& job, const RunContext& context);

} // namespace pwnn
