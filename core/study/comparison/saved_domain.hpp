#pragma once

#include "study/comparison/saved_run.hpp"

namespace pwnn {

/// Tells which points a saved run's model serves. Where the folder lacks what it takes to rebuild a shaped domain,
/// it falls back on the bounds.
class SavedDomain {
public:
  SavedDomain(SavedRuns& saved, const RunRecord& run, int axes);

  [[nodiscard]] bool contains(const double* point) const;

private:
  std::vector<Interval> bounds_;
  std::optional<Domain> shape_;
};

} // namespace pwnn
