#pragma once

#include "io/results/run_result.hpp"
#include "pwnn/recipe.hpp"

#include <optional>
#include <string>
#include <vector>

namespace pwnn {

/// The points of a recipe's sweep. Only the latest is kept, since each may hold meshes and tables.
class Variants {
public:
  Variants(Recipe recipe, Registry& registry) : recipe_(std::move(recipe)), registry_(registry) {}

  [[nodiscard]] const Recipe& recipe() const { return recipe_; }
  [[nodiscard]] Registry& registry() const { return registry_; }
  /// Valid until another point is asked for.
  const Variant& at(std::size_t point);

private:
  Recipe recipe_;
  Registry& registry_;
  std::size_t point_ = 0;
  std::optional<Variant> variant_;
};

/// One run that a recipe asks for.
struct Job {
  std::string label; ///< "pinn, seed 0"
  Settings settings;
  RunRecord record; ///< All that is known before the run.
};

/// Every run, by point, method and seed. It reads each point, so a fault in the last shows before the first is run. It
/// logs each distinct warning once.
std::vector<Job> plan_jobs(Variants& variants);

void record_plan(const Plan& plan, RunRecord& record);

/// Equal for runs of which one may continue the other.
std::string identity(const RunRecord& run);

/// Throws InputError, naming the difference, unless the earlier runs are of this problem, sweep and settings.
void check_resumable(const std::vector<Job>& jobs, const std::vector<RunRecord>& earlier, const RunFolder& folder);

} // namespace pwnn
