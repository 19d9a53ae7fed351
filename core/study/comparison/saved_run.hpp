#pragma once

#include "io/results/run_result.hpp"
#include "pwnn/recipe.hpp"

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace pwnn {

/// Narrows down the runs of a folder. What is left open matches all.
struct RunChoice {
  std::string method;
  std::optional<std::uint64_t> seed;
  std::optional<int> point;
};

/// Gives a loaded model the LibTorch modules that it names. This loads their plugins.
Model with_modules(Model model, Registry& registry);

/// Throws InputError, naming the time that the run reached, if it ended early and `time` lies after that.
void require_reached(const RunRecord& run, const Model& model, double time);

/// An output folder, opened for reading. It loads no code but pwnn's own, unless the user names plugin folders.
class SavedRuns {
public:
  /// `path` is an output folder, or one run's folder within it. Throws InputError if it is neither.
  SavedRuns(const std::filesystem::path& path, const std::vector<std::filesystem::path>& plugins);

  [[nodiscard]] const RunFolder& folder() const { return folder_; }
  [[nodiscard]] const RunResult& result() const { return result_; }

  /// The first match that converged, or else the first that has a model. Throws InputError if there is none.
  [[nodiscard]] const RunRecord& choose(const RunChoice& choice) const;
  Model model(const RunRecord& run);
  /// The problem, from the run's resolved recipe. Throws InputError if that needs a file or plugin that is not at hand.
  Variant variant(const RunRecord& run);
  /// Writes report.html and its figures anew. The caller holds the folder.
  void write_report();

private:
  RunFolder folder_;
  RunResult result_;
  bool loads_plugins_;
  Registry registry_;
};

} // namespace pwnn
