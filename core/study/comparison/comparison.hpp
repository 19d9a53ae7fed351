#pragma once

#include "pwnn/recipe.hpp"
#include "study/comparison/jobs.hpp"
#include "study/comparison/output_folder.hpp"
#include "study/comparison/single_run.hpp"

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace pwnn {

/// What MPI ranks divide. `Automatic` divides the runs if there is one for every rank.
enum class Split { Automatic, Particles, Runs };

struct ComparisonRequest {
  std::filesystem::path recipe;
  Overrides overrides;
  std::filesystem::path out; ///< Empty for a folder under runs/.
  Earlier earlier = Earlier::Refuse;
  Split split = Split::Automatic;
  std::vector<std::string> command;
  std::optional<std::string> text; ///< Of a recipe that is in no file. `recipe` then only names it.
  Watcher watcher;
};

/// All the runs of a recipe, and their folder. Under MPI every rank makes one and calls `run`.
class Comparison {
public:
  /// Checks the recipe and then takes the folder, so that a wrong recipe leaves nothing behind.
  Comparison(const ComparisonRequest& request, Registry& registry);

  /// Does the runs that are not finished yet, until a signal or the watcher asks it to stop. A run that fails is
  /// recorded and the others go on. If all of them fail, the first one's exception is thrown again.
  RunResult run();

  [[nodiscard]] const RunFolder& folder() const { return folder_; }
  Variants& variants() { return variants_; }

private:
  void take_folder(const ComparisonRequest& request);
  [[nodiscard]] std::vector<Job> own_jobs(Split split) const;
  JobOutcome run_one(const Job& job);
  void collect_from_ranks();
  [[nodiscard]] RunResult result() const;
  void write_result() const;

  Registry& registry_;
  Watcher watcher_;
  Variants variants_;
  std::vector<Job> jobs_;
  std::vector<Job> own_jobs_;
  RunResult heading_;
  RunFolder folder_;
  std::optional<OutputFolder> held_; ///< On rank 0.
  std::map<std::string, RunRecord> records_;
  bool resumed_ = false;
  std::optional<std::pair<int, ErrorMeter>> meter_; ///< For one point of the sweep.
};

} // namespace pwnn
