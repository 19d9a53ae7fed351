#include "study/comparison/jobs.hpp"

#include "pwnn/error.hpp"
#include "pwnn/log.hpp"
#include "study/comparison/machine.hpp"
#include "study/comparison/option_text.hpp"

#include <algorithm>
#include <cctype>
#include <set>

namespace pwnn {
namespace {

/// The one setting that may change between the sittings of a run.
constexpr std::string_view free_key = "run.seconds";

std::map<std::string, std::string> by_key(const Settings& settings) {
  std::map<std::string, std::string> keys;
  const auto add = [&](const std::string& table, const Options& options) {
    const std::string prefix = table + ".";
    for (const auto& [name, value] : options.values()) {
      keys[prefix + name] = option_text(value);
    }
  };
  add("method." + settings.method.name, settings.method.options);
  add("network", settings.network);
  add("scaling", settings.scaling);
  add("loss", settings.loss);
  add("run", settings.limits);
  for (std::size_t stage = 0; stage < settings.train.size(); ++stage) {
    add("train." + std::to_string(stage), settings.train[stage]);
  }
  if (settings.engine.single_precision) {
    keys["run.precision"] = "\"float32\"";
  }
  return keys;
}

std::string folder_name(const Settings& settings, std::optional<std::size_t> point) {
  std::string method = settings.method.name;
  std::ranges::replace_if(
      method, [](unsigned char letter) { return letter < 128 && std::isalnum(letter) == 0; }, '_');
  return (point ? "point" + std::to_string(*point) + "-" : "") + method + "-seed" + std::to_string(settings.seed);
}

Job make_job(const Variant& variant, std::size_t point, const Settings& settings) {
  Job job{settings.method.name + ", seed " + std::to_string(settings.seed), settings};
  if (!variant.threads_given) {
    job.settings.engine.threads = available_cores();
  }
  if (!variant.label.empty()) {
    job.label += ", " + variant.label;
  }
  RunRecord& record = job.record;
  record.id = folder_name(settings, variant.swept.empty() ? std::nullopt : std::optional(point));
  record.method = settings.method.name;
  record.seed = settings.seed;
  record.point = static_cast<int>(point);
  for (const SweptValue& swept : variant.swept) {
    record.sweep.emplace_back(swept.key, swept.value);
  }
  record.status = to_string(Status::Interrupted);
  record.reason = "the run has not finished";
  record.engine = settings.engine.name;
  record.device = settings.engine.device;
  record.threads = job.settings.engine.threads;
  record.bounds = variant.problem.domain.bounds();
  record.is_box = variant.problem.domain.is_box();
  record.fingerprint = variant.fingerprint;
  record.settings = by_key(settings);
  return job;
}

/// The first setting that differs, in words.
std::string changed_setting(const RunRecord& earlier, const RunRecord& now) {
  const auto value = [](const RunRecord& run, const std::string& key) {
    return run.settings.contains(key) ? run.settings.at(key) : "not set";
  };
  for (const RunRecord* run : {&earlier, &now}) {
    for (const auto& [key, text] : run->settings) {
      if (key != free_key && value(earlier, key) != value(now, key)) {
        return key + " was " + value(earlier, key) + " and is now " + value(now, key);
      }
    }
  }
  return "";
}

std::string obstacle(const std::vector<Job>& jobs, const RunRecord& earlier) {
  const auto at_point = std::ranges::find(jobs, earlier.point, [](const Job& job) { return job.record.point; });
  if (at_point == jobs.end() || at_point->record.sweep != earlier.sweep) {
    return "the sweep has changed";
  }
  if (at_point->record.fingerprint != earlier.fingerprint) {
    return "the problem or its data have changed";
  }
  const auto same = std::find_if(at_point, jobs.end(), [&](const Job& job) { return job.record.id == earlier.id; });
  // A run that never got under way has nothing to lose, and its settings may be what needed mending.
  const bool has_work = earlier.has_model || earlier.status == to_string(Status::Interrupted);
  return same != jobs.end() && has_work ? changed_setting(earlier, same->record) : "";
}

/// A refusal is left to the run, which records it.
std::optional<Plan> plan_if_any(const Problem& problem, const Settings& settings, Registry& registry) {
  try {
    return make_plan(problem, settings, registry);
  } catch (const Unsupported&) {
    return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

} // namespace

void record_plan(const Plan& plan, RunRecord& record) {
  record.space = plan.space;
  record.driver = plan.driver;
  record.plan_reason = plan.reason;
  record.warnings = plan.warnings;
}

const Variant& Variants::at(std::size_t point) {
  if (!variant_ || point != point_) {
    variant_ = recipe_.variant(point, registry_);
    point_ = point;
  }
  return *variant_;
}

std::vector<Job> plan_jobs(Variants& variants) {
  std::vector<Job> jobs;
  std::set<std::string> ids;
  std::set<std::string> logged;
  const auto log_new = [&](LogLevel level, const std::vector<std::string>& messages) {
    for (const std::string& message : messages) {
      if (logged.insert(message).second) {
        log_message(level, message);
      }
    }
  };
  const std::size_t points = variants.recipe().variant_count();
  for (std::size_t point = 0; point < points; ++point) {
    const Variant& variant = variants.at(point);
    log_new(LogLevel::Info, variant.accounts);
    log_new(LogLevel::Warning, variant.warnings);
    for (Settings settings : variant.methods) {
      const std::optional<Plan> plan = plan_if_any(variant.problem, settings, variants.registry());
      if (plan) {
        log_new(LogLevel::Warning, plan->warnings);
      }
      for (const std::uint64_t seed : variant.seeds) {
        settings.seed = seed;
        if (Job job = make_job(variant, point, settings); ids.insert(job.record.id).second) {
          record_plan(plan.value_or(Plan{}), job.record);
          jobs.push_back(std::move(job));
        }
      }
    }
  }
  return jobs;
}

std::string identity(const RunRecord& run) {
  std::string text = run.id + ' ' + run.fingerprint;
  for (const auto& [key, value] : run.settings) {
    if (key != free_key) {
      text.append("\n").append(key).append("=").append(value);
    }
  }
  return text;
}

void check_resumable(const std::vector<Job>& jobs, const std::vector<RunRecord>& earlier, const RunFolder& folder) {
  for (const RunRecord& run : earlier) {
    if (const std::string cause = obstacle(jobs, run); !cause.empty()) {
      throw InputError("cannot resume " + folder.run(run.id).string() + ": " + cause +
                       ". Undo the change, or start anew with --overwrite or another --out");
    }
  }
}

} // namespace pwnn
