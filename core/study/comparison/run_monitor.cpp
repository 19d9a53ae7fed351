#include "study/comparison/run_monitor.hpp"

#include "algebra/parallel/ranks.hpp"
#include "pwnn/error.hpp"
#include "pwnn/store.hpp"
#include "study/comparison/signals.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace pwnn {
namespace {

constexpr double unmeasured = std::numeric_limits<double>::quiet_NaN();

double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Every step up to 1,000, every tenth up to 10,000, and so on.
bool is_recorded(long step) {
  long spacing = 1;
  while (step / spacing > 1000) {
    spacing *= 10;
  }
  return step % spacing == 0;
}

constexpr std::array best_error_names = {"relative_l2", "max_abs", "step"};

/// Formats 1 and 2 held these in one array, field by field.
Archive best_errors_in(const Archive& saved) {
  if (!saved.arrays.contains("best_errors")) {
    return saved.part("best_errors");
  }
  Archive best;
  const std::vector<double>& packed = saved.array("best_errors");
  for (std::size_t column = 0; column < best_error_names.size(); ++column) {
    std::vector<double>& own = best.arrays[best_error_names[column]];
    for (std::size_t i = column; i < packed.size(); i += best_error_names.size()) {
      own.push_back(packed[i]);
    }
  }
  return best;
}

} // namespace

RunMonitor::RunMonitor(Setup setup, const ErrorMeter& meter)
    : setup_(std::move(setup)), meter_(meter), display_(setup_.label, setup_.watcher), history_{meter.names()},
      best_(meter.names().size(), {{unmeasured, unmeasured}}) {}

std::optional<Archive> RunMonitor::restore() {
  if (!std::filesystem::exists(setup_.checkpoint)) {
    return std::nullopt;
  }
  const std::string file = setup_.checkpoint.string();
  const Archive saved = load_archive(setup_.checkpoint);
  if (!saved.texts.contains("identity") || saved.text("identity") != setup_.identity) {
    throw InputError(Location{file}, "this is not a checkpoint of " + setup_.label);
  }
  History earlier = decode_history(saved.text("history"), file);
  const Archive best = best_errors_in(saved);
  const auto fits = [&](const char* name) { return best.array(name).size() == best_.size(); };
  if (earlier.fields == history_.fields && std::ranges::all_of(best_error_names, fits)) {
    for (std::size_t i = 0; i < best_.size(); ++i) {
      best_[i] = {{best.array("relative_l2")[i], best.array("max_abs")[i]}, std::lround(best.array("step")[i])};
    }
  } else {
    // The reference may change between sittings, since training never sees it.
    for (HistoryRow& row : earlier.rows) {
      row.errors.assign(best_.size(), unmeasured);
    }
  }
  history_.rows = std::move(earlier.rows);
  return saved.part("solver");
}

/// As often as 2% of the time allows, and at every hundredth step unless that would take a tenth of it.
/// A march may take a hundred steps in a millisecond, so it gets the 2% only.
bool RunMonitor::errors_are_due(const Progress& progress) const {
  if (best_.empty() || !progress.model) {
    return false;
  }
  const double share = progress.step % 100 == 0 && !progress.time ? 0.1 : is_recorded(progress.step) ? 0.02 : 0;
  return !shown_error_ || measuring_seconds_ < share * seconds_since(started_);
}

std::vector<FieldError> RunMonitor::measure(const Model& model, HistoryRow& row, bool may_be_best) {
  std::vector<FieldError> errors = meter_.measure(model, setup_.engine.threads);
  for (std::size_t i = 0; i < errors.size(); ++i) {
    row.errors[i] = errors[i].relative_l2;
    if (may_be_best && (std::isnan(best_[i].error.relative_l2) || errors[i].relative_l2 < best_[i].error.relative_l2)) {
      best_[i] = {errors[i], row.step};
    }
  }
  return errors;
}

void RunMonitor::on_step(const Progress& progress) {
  if (!setup_.writes) {
    return;
  }
  HistoryRow row{progress.step, progress.seconds, progress.stage, progress.loss, std::vector(best_.size(), unmeasured)};
  const bool measures = errors_are_due(progress);
  if (measures) {
    const Clock::time_point start = Clock::now();
    // An error over the first part of the time is no rival to one over all of it.
    measure(progress.model(), row, !progress.time);
    measuring_seconds_ += seconds_since(start);
    shown_error_ = *std::ranges::max_element(row.errors);
  }
  if (measures || is_recorded(progress.step)) {
    history_.rows.push_back(row);
  }
  latest_ = std::move(row);
  display_.show(progress, shown_error_);
}

bool RunMonitor::agreed(bool decision) const {
  return setup_.engine.distributed ? ranks::agree(decision ? 1 : 0) != 0 : decision;
}

bool RunMonitor::interrupted() {
  return agreed(stop_signal() != 0 || setup_.watcher.wants_stop() || write_failure_);
}

bool RunMonitor::wants_checkpoint() {
  return agreed(seconds_since(saved_) >= setup_.checkpoint_seconds);
}

void RunMonitor::checkpoint(const Archive& state) {
  if (!setup_.writes || write_failure_) {
    return;
  }
  Archive saved;
  saved.add("solver", state);
  saved.texts["identity"] = setup_.identity;
  saved.texts["history"] = encode_history(history_);
  Archive best{{{"relative_l2", {}}, {"max_abs", {}}, {"step", {}}}};
  for (const BestError& own : best_) {
    best.arrays["relative_l2"].push_back(own.error.relative_l2);
    best.arrays["max_abs"].push_back(own.error.max_abs);
    best.arrays["step"].push_back(static_cast<double>(own.step));
  }
  saved.add("best_errors", best);
  try {
    save_archive(setup_.checkpoint, saved);
  } catch (const std::exception&) {
    // Thrown through the solver, it could be taken for the run's own failure.
    write_failure_ = std::current_exception();
  }
  saved_ = Clock::now();
}

std::filesystem::path RunMonitor::workspace() const {
  if (setup_.engine.distributed) {
    return {};
  }
  std::filesystem::create_directories(setup_.workspace);
  return setup_.workspace;
}

void RunMonitor::check_written() const {
  if (write_failure_) {
    std::rethrow_exception(write_failure_);
  }
}

void RunMonitor::finish(const Solution& solution, RunRecord& record) {
  if (!solution.model) {
    return;
  }
  HistoryRow last = latest_.value_or(history_.rows.empty() ? HistoryRow{.loss = unmeasured} : history_.rows.back());
  last.step = solution.steps;
  last.errors.assign(best_.size(), unmeasured);
  const std::vector<FieldError> errors = measure(*solution.model, last, true);
  std::erase_if(history_.rows, [&](const HistoryRow& row) { return row.step == last.step; });
  history_.rows.push_back(last);
  for (std::size_t i = 0; i < errors.size(); ++i) {
    record.errors[history_.fields[i]] = errors[i];
    record.best_errors[history_.fields[i]] = best_[i];
  }
}

} // namespace pwnn
