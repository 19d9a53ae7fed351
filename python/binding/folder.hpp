#pragma once

#include "io/interchange/graph.hpp"
#include "study/comparison/saved_domain.hpp"

#include <mutex>

namespace pwnn::python {

/// An output folder that several threads may read.
class Folder {
public:
  Folder(const std::filesystem::path& path, const std::vector<std::filesystem::path>& plugins)
      : saved_(path, plugins) {}

  [[nodiscard]] std::filesystem::path root() const { return saved_.folder().root; }
  /// As in result.json.
  [[nodiscard]] std::string result() const { return encode_result(saved_.result()); }
  [[nodiscard]] std::string table() const;
  void write_report();

private:
  friend class SavedModel;

  std::mutex mutex_; ///< For the registry within `saved_`.
  SavedRuns saved_;
};

/// One run's model, in a folder that outlives it. Thread-safe.
class SavedModel {
public:
  SavedModel(Folder& folder, std::size_t run);

  [[nodiscard]] const Names& names() const { return model_.names; }
  /// The first and last time that a marched model serves.
  [[nodiscard]] std::optional<std::pair<double, double>> marched_times() const;
  /// A column for each component of the expression, or without one for each field and scalar.
  [[nodiscard]] Points evaluate(const std::optional<std::string>& expression, const Points& points) const;
  /// One column: 1 within the domain, and 0 outside.
  Points inside(const Points& points);
  [[nodiscard]] interchange::Program program() const;

private:
  void check_columns(const Points& points) const;

  Folder& folder_;
  const RunRecord& run_;
  Model model_;
  std::optional<SavedDomain> domain_; ///< Made on first use, since it may have to read a mesh.
};

} // namespace pwnn::python
