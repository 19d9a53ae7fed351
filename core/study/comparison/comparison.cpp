#include "study/comparison/comparison.hpp"

#include "algebra/parallel/ranks.hpp"
#include "base/files.hpp"
#include "io/plugin/installation.hpp"
#include "pwnn/error.hpp"
#include "pwnn/store.hpp"
#include "study/comparison/machine.hpp"
#include "study/comparison/signals.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <set>

namespace pwnn {
namespace {

/// Runs without a model ended early, and are tried again in case their cause has been mended.
bool is_finished(const RunRecord& record) {
  return record.has_model && !record.can_go_on && record.status != to_string(Status::Interrupted);
}

/// Why the files that a finished run's record vouches for cannot be used. Empty if they can.
std::string damage_of(const RunFolder& folder, const std::string& id) {
  try {
    load_model(folder.model(id));
  } catch (const InputError& error) {
    return error.what();
  }
  for (const std::filesystem::path& file : {folder.resolved(id), folder.history(id)}) {
    if (std::error_code error; std::filesystem::file_size(file, error) == 0 || error) {
      return file.string() + " is missing or empty";
    }
  }
  return {};
}

Recipe recipe_of(const ComparisonRequest& request) {
  return request.text ? Recipe::parse(*request.text, request.recipe, request.overrides)
                      : Recipe::load(request.recipe, request.overrides);
}

} // namespace

Comparison::Comparison(const ComparisonRequest& request, Registry& registry)
    : registry_(registry), watcher_(request.watcher), variants_(recipe_of(request), registry),
      jobs_(plan_jobs(variants_)) {
  heading_ = {variants_.at(0).title,   std::filesystem::absolute(request.recipe).lexically_normal().string(),
              installation::version(), describe_hardware(),
              request.command,         request.overrides.assignments};
  if (ranks::rank() == 0) {
    take_folder(request);
    if (const CoreLimits cores = CoreLimits::of_this_process(); cores.is_confined()) {
      spdlog::warn("the launcher has bound this rank to {} of the {} cores that it could have; add --bind-to none",
                   cores.bound, cores.share());
    }
  }
  folder_.root = ranks::broadcast(folder_.root.string());
  for (RunRecord& record : decode_result(ranks::broadcast(encode_result(result())), "rank 0").runs) {
    records_[record.id] = std::move(record);
  }
  resumed_ = !records_.empty();
  own_jobs_ = own_jobs(request.split);
}

void Comparison::take_folder(const ComparisonRequest& request) {
  folder_.root = request.out.empty() ? default_folder(request.recipe.stem().string(), request.earlier) : request.out;
  held_.emplace(folder_.root, request.earlier);
  if (request.earlier == Earlier::Overwrite) {
    held_->clear();
  }
  const std::vector<RunRecord> earlier = read_records(folder_);
  check_resumable(jobs_, earlier, folder_);
  for (const RunRecord& record : earlier) {
    records_[record.id] = record;
  }
  for (const Job& job : jobs_) {
    const auto found = records_.find(job.record.id);
    const bool is_skipped = found != records_.end() && is_finished(found->second);
    if (const std::string damage = is_skipped ? damage_of(folder_, job.record.id) : ""; !damage.empty()) {
      spdlog::warn("{}: is solved again, since its files are damaged: {}", job.label, damage);
      found->second = job.record;
    }
  }
  write_result();
  write_file(folder_.recipe(), variants_.recipe().text());
  spdlog::info("{} run{} into {}", jobs_.size(), jobs_.size() == 1 ? "" : "s", folder_.root.string());
  std::set<std::string> plans = {""};
  for (const Job& job : jobs_) {
    if (const auto [text, is_new] = plans.insert(plan_text(job.record)); is_new) {
      spdlog::info("plan: {}", *text);
    }
  }
}

std::vector<Job> Comparison::own_jobs(Split split) const {
  std::vector<Job> pending;
  for (const Job& job : jobs_) {
    if (const auto earlier = records_.find(job.record.id); earlier == records_.end() || !is_finished(earlier->second)) {
      pending.push_back(job);
    } else if (held_) {
      spdlog::info("{}: finished earlier", job.label);
    }
  }
  // Judged by all jobs, so that a resumed run is divided as it was before.
  const bool shares_runs = ranks::size() > 1 && (split == Split::Particles ||
                                                 (split == Split::Automatic && std::ssize(jobs_) < ranks::size()));
  std::vector<Job> own;
  for (int i = 0; i < std::ssize(pending); ++i) {
    if (shares_runs || i % ranks::size() == ranks::rank()) {
      own.push_back(pending[i]);
      own.back().settings.engine.distributed = shares_runs;
      own.back().record.ranks = shares_runs ? ranks::size() : 1;
    }
  }
  return own;
}

JobOutcome Comparison::run_one(const Job& job) {
  const Variant& variant = variants_.at(job.record.point);
  if (!meter_ || meter_->first != job.record.point) {
    meter_.emplace(job.record.point, ErrorMeter(variant.problem, variant.reference));
  }
  JobOutcome outcome =
      run_job(job, {variants_.recipe(), variant, meter_->second, registry_, folder_, heading_, watcher_});
  if (held_ || !job.settings.engine.distributed) {
    const RunRecord& record = records_[job.record.id] = outcome.record;
    if (outcome.failure) {
      spdlog::warn("{}: failed", job.label);
    } else {
      spdlog::info("{}: {} after {} steps, {:.1f} s", job.label, record.status, record.steps, record.seconds);
    }
    write_result();
  }
  return outcome;
}

RunResult Comparison::run() {
  std::vector<JobOutcome> failed;
  for (const Job& job : own_jobs_) {
    const int stops = stop_signal() != 0 || watcher_.wants_stop() ? 1 : 0;
    if ((job.settings.engine.distributed ? ranks::agree(stops) : stops) != 0) {
      break;
    }
    if (JobOutcome outcome = run_one(job); outcome.failure) {
      failed.push_back(std::move(outcome));
    }
  }
  collect_from_ranks();
  const bool has_model = std::ranges::any_of(records_, [](const auto& entry) { return entry.second.has_model; });
  if (held_ && !has_model && !failed.empty() && failed.size() == own_jobs_.size()) {
    const auto has_checkpoint = [&](const Job& job) {
      return std::filesystem::exists(folder_.checkpoint(job.record.id));
    };
    if (!resumed_ && std::ranges::none_of(jobs_, has_checkpoint)) {
      // There is nothing to keep, and the mended command should not need --overwrite.
      held_->clear();
    }
    std::rethrow_exception(failed.front().failure);
  }
  return result();
}

void Comparison::collect_from_ranks() {
  RunResult own = heading_;
  for (const Job& job : own_jobs_) {
    if (records_.contains(job.record.id) && !job.settings.engine.distributed) {
      own.runs.push_back(records_.at(job.record.id));
    }
  }
  for (const std::string& text : ranks::gather(encode_result(own))) {
    for (RunRecord& record : decode_result(text, "another rank").runs) {
      records_[record.id] = std::move(record);
    }
  }
  write_result();
}

/// In the recipe's order. Earlier runs that it no longer asks for follow the others of their point.
RunResult Comparison::result() const {
  RunResult result = heading_;
  std::map<std::string, RunRecord> left = records_;
  for (const Job& job : jobs_) {
    if (auto entry = left.extract(job.record.id)) {
      result.runs.push_back(std::move(entry.mapped()));
    }
  }
  for (auto& [id, record] : left) {
    result.runs.push_back(std::move(record));
  }
  std::ranges::stable_sort(result.runs, {}, &RunRecord::point);
  return result;
}

void Comparison::write_result() const {
  if (held_) {
    write_file(folder_.result(), encode_result(result()));
  }
}

} // namespace pwnn
