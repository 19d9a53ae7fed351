#pragma once

#include "pwnn/domain.hpp"

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace pwnn {

/// The version of result.json, of the history and of the folder's layout.
constexpr int result_format = 1;

/// Against the reference. NaN where the model gave no finite value.
struct FieldError {
  double relative_l2 = 0;
  double max_abs = 0;
};

/// The least error at any step where errors were measured. Picking it takes the reference, which users seldom have.
struct BestError {
  FieldError error;
  long step = 0;
};

struct ResidualRecord {
  std::string name;
  double rms = 0;
  double largest = 0;
  std::vector<double> largest_at;
};

struct QuantityRecord {
  std::string name;
  double value = 0;
  double estimated_error = 0; ///< In the quantity's own units.
  bool is_unbounded = false;
};

/// One method and seed at one point of the sweep.
struct RunRecord {
  std::string id; ///< Its folder's name.
  std::string method;
  std::string space; ///< These three are as in `Plan`. Earlier releases left them empty.
  std::string driver;
  std::string plan_reason;
  std::vector<std::string> warnings;
  std::uint64_t seed = 0;
  int point = 0;                                          ///< Its point of the sweep, counted from 0.
  std::vector<std::pair<std::string, std::string>> sweep; ///< Recipe keys and their values there, as text.
  /// converged, not_converged, diverged, interrupted or unsupported. A run that threw has diverged.
  std::string status;
  std::string reason;
  double seconds = 0;
  long steps = 0;
  std::optional<double> reached;            ///< Set if the model ends before the problem's time does: at this time.
  bool can_go_on = false;                   ///< The budget ran out on the way, and the checkpoint is kept.
  std::map<std::string, FieldError> errors; ///< At the last step, by field.
  std::map<std::string, BestError> best_errors;
  std::optional<double> estimated_error;
  std::vector<ResidualRecord> residuals;
  std::vector<QuantityRecord> quantities; ///< In the recipe's order.
  std::map<std::string, double> inferred;
  std::map<std::string, double> standard_errors;
  std::map<std::string, std::map<std::string, double>> correlations; ///< Of each inferred scalar with each other.
  std::vector<std::pair<std::string, double>> noise;                 ///< By data set.
  std::string engine;
  std::string device;
  int threads = 1;
  int ranks = 1;
  std::vector<Interval> bounds; ///< Of the domain, for every axis.
  bool is_box = true;           ///< Whether the bounds are the domain.
  bool has_model = false;
  std::string fingerprint;                     ///< Of the problem. With the settings, it guards `--resume`.
  std::map<std::string, std::string> settings; ///< Those that the user gave, by recipe key.
};

/// "Space patches, driver march." and the reason. Empty if the run has no plan.
inline std::string plan_text(const RunRecord& run) {
  return run.space.empty() ? "" : "Space " + run.space + ", driver " + run.driver + ". " + run.plan_reason;
}

struct RunResult {
  std::string title;   ///< The recipe's, or else its file's name without the extension.
  std::string recipe;  ///< Its absolute path when the runs were made.
  std::string version; ///< Of pwnn.
  std::string hardware;
  std::vector<std::string> command;
  std::vector<std::string> overrides; ///< The command's `--set` arguments.
  std::vector<RunRecord> runs;        ///< By sweep point, then method, then seed.
};

struct HistoryRow {
  long step = 0;
  double seconds = 0;
  std::string stage;
  double loss = 0;
  std::vector<double> errors; ///< Relative L2 for each of `History::fields`. NaN at steps where none was measured.
};

struct History {
  std::vector<std::string> fields; ///< Those that have a reference.
  std::vector<HistoryRow> rows;
};

/// Where everything lies in an output folder.
struct RunFolder {
  std::filesystem::path root;

  [[nodiscard]] std::filesystem::path result() const { return root / "result.json"; }
  [[nodiscard]] std::filesystem::path recipe() const { return root / "recipe.copy.toml"; }
  [[nodiscard]] std::filesystem::path report() const { return root / "report.html"; }
  [[nodiscard]] std::filesystem::path figures() const { return root / "figures"; }
  [[nodiscard]] std::filesystem::path run(const std::string& id) const { return root / id; }
  [[nodiscard]] std::filesystem::path model(const std::string& id) const { return run(id) / "model.safetensors"; }
  [[nodiscard]] std::filesystem::path series(const std::string& id) const { return run(id) / "quantities.csv"; }
  [[nodiscard]] std::filesystem::path history(const std::string& id) const { return run(id) / "history.csv"; }
  [[nodiscard]] std::filesystem::path resolved(const std::string& id) const { return run(id) / "resolved.toml"; }
  [[nodiscard]] std::filesystem::path record(const std::string& id) const { return run(id) / "run.json"; }
  [[nodiscard]] std::filesystem::path checkpoint(const std::string& id) const {
    return run(id) / "checkpoint.safetensors";
  }
  [[nodiscard]] std::filesystem::path workspace(const std::string& id) const { return run(id) / "checkpoint.files"; }
};

// Readers throw InputError, naming the file, for one that is missing, malformed or of a later format.

std::string encode_result(const RunResult& result);
RunResult decode_result(std::string_view text, const std::string& file);
RunResult read_result(const std::filesystem::path& path);

std::string encode_history(const History& history);
History decode_history(std::string_view text, const std::string& file);
History read_history(const std::filesystem::path& path);

} // namespace pwnn
