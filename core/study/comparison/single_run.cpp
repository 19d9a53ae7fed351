#include "study/comparison/single_run.hpp"

#include "algebra/parallel/ranks.hpp"
#include "base/files.hpp"
#include "io/report/series_table.hpp"
#include "pwnn/error.hpp"
#include "pwnn/log.hpp"
#include "pwnn/store.hpp"
#include "study/comparison/run_monitor.hpp"

namespace pwnn {
namespace {

void write_record(const RunRecord& record, const RunContext& context) {
  RunResult single = context.heading;
  single.runs = {record};
  write_file(context.folder.record(record.id), encode_result(single));
}

void add_verdict(const Solution& solution, const Problem& problem, RunRecord& record) {
  if (!solution.plan.driver.empty()) {
    record_plan(solution.plan, record);
  }
  record.status = to_string(solution.status);
  record.reason = solution.reason;
  record.seconds = solution.seconds;
  record.steps = solution.steps;
  record.reached = solution.reached;
  record.can_go_on = solution.can_go_on;
  record.estimated_error = solution.estimated_error;
  record.has_model = solution.model.has_value();
  for (const ResidualCheck& residual : solution.residuals) {
    record.residuals.push_back({residual.name, residual.rms, residual.largest, residual.largest_at});
  }
  for (const QuantityValue& quantity : solution.quantities) {
    record.quantities.push_back({quantity.name, quantity.value, quantity.estimated_error, quantity.is_unbounded});
  }
  for (const InferredValue& inferred : solution.inferred) {
    record.inferred[inferred.name] = inferred.value;
    for (std::size_t j = 0; j < inferred.correlations.size(); ++j) {
      if (solution.inferred[j].name != inferred.name) {
        record.correlations[inferred.name][solution.inferred[j].name] = inferred.correlations[j];
      }
    }
    if (inferred.standard_error) {
      record.standard_errors[inferred.name] = *inferred.standard_error;
    }
  }
  for (std::size_t i = 0; i < solution.noise.size() && i < problem.data.size(); ++i) {
    record.noise.emplace_back(problem.data[i].name, solution.noise[i]);
  }
}

/// Call it while handling an exception.
Solution solution_for_failure() {
  try {
    throw;
  } catch (const InputError& error) {
    return {Status::Unsupported, error.what()};
  } catch (const std::bad_alloc&) {
    return {Status::Diverged, "the run failed: out of memory"};
  } catch (const std::exception& error) {
    return {Status::Diverged, "the run failed: " + std::string(error.what())};
  } catch (...) {
    return {Status::Diverged, "the run failed: a plugin threw something that is not a std::exception"};
  }
}

/// The record is written after the files that it vouches for, and the checkpoint goes after that.
void save(const Solution& solution, const History& history, const RunRecord& record, const RunContext& context) {
  const RunFolder& folder = context.folder;
  if (solution.model) {
    save_model(folder.model(record.id), *solution.model);
    write_file(folder.resolved(record.id),
               context.recipe.resolved(record.point, solution.resolved, folder.run(record.id)));
  }
  if (!solution.series.times.empty() && !context.variant.problem.quantities.empty()) {
    write_file(folder.series(record.id), encode_series(solution.series, context.variant.problem.quantities));
  }
  write_file(folder.history(record.id), encode_history(history));
  write_record(record, context);
  if (solution.model && solution.status != Status::Interrupted && !solution.can_go_on) {
    std::filesystem::remove(folder.checkpoint(record.id));
  }
  if (!std::filesystem::exists(folder.checkpoint(record.id))) {
    std::filesystem::remove_all(folder.workspace(record.id));
  }
}

} // namespace

JobOutcome run_job(const Job& job, const RunContext& context) {
  const std::string& id = job.record.id;
  const bool shared = job.settings.engine.distributed;
  const bool writes = !shared || ranks::rank() == 0;
  RunMonitor monitor({job.label, identity(job.record), context.folder.checkpoint(id), context.folder.workspace(id),
                      context.variant.checkpoint_seconds, job.settings.engine, writes, context.watcher},
                     context.meter);
  const std::optional<Archive> state = monitor.restore();
  JobOutcome outcome{job.record};
  if (state) {
    log_message(LogLevel::Info, job.label + ": continuing from the checkpoint");
  } else if (writes) {
    std::filesystem::create_directories(context.folder.run(id));
    write_record(outcome.record, context);
  }
  Solution solution;
  try {
    solution = solve(context.variant.problem, job.settings, context.registry, monitor, state ? &*state : nullptr);
  } catch (...) {
    solution = solution_for_failure();
    outcome.failure = std::current_exception();
    if (shared || (state && solution.status == Status::Unsupported)) {
      throw;
    }
  }
  monitor.check_written();
  add_verdict(solution, context.variant.problem, outcome.record);
  if (writes) {
    monitor.finish(solution, outcome.record);
    save(solution, monitor.history(), outcome.record, context);
  }
  return outcome;
}

} // namespace pwnn
