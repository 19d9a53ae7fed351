#include "study/comparison/saved_domain.hpp"

#include "pwnn/error.hpp"
#include "pwnn/log.hpp"

namespace pwnn {
namespace {

constexpr double tolerance = 1e-6; // Of the domain's size: tables are often rounded to six digits.

} // namespace

SavedDomain::SavedDomain(SavedRuns& saved, const RunRecord& run, int axes) : bounds_(run.bounds) {
  bounds_.resize(std::min<std::size_t>(bounds_.size(), axes));
  try {
    if (!run.is_box) {
      const Domain domain = saved.variant(run).problem.domain;
      shape_ = domain.frame().axes() == axes ? std::optional(domain) : std::nullopt;
    }
  } catch (const InputError& error) {
    log_message(LogLevel::Info, "checking the points against the domain's bounds only: " + std::string(error.what()));
  }
}

bool SavedDomain::contains(const double* point) const {
  if (shape_) {
    return shape_->contains(point, tolerance);
  }
  for (std::size_t axis = 0; axis < bounds_.size(); ++axis) {
    const double margin = tolerance * bounds_[axis].length();
    if (point[axis] < bounds_[axis].low - margin || point[axis] > bounds_[axis].high + margin) {
      return false;
    }
  }
  return true;
}

} // namespace pwnn
