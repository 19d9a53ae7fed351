#include "folder.hpp"

#include "io/interchange/model_graph.hpp"
#include "io/report/export.hpp"
#include "io/report/summary.hpp"
#include "pwnn/engine.hpp"
#include "space/network/slab_times.hpp"
#include "study/comparison/machine.hpp"
#include "study/comparison/output_folder.hpp"

#include <algorithm>
#include <stdexcept>

namespace pwnn::python {
namespace {

/// Fewer are done before a further thread has started.
constexpr std::size_t points_per_thread = 20'000;

} // namespace

std::string Folder::table() const {
  return summary_tables(saved_.result(), TableStyle::Terminal);
}

void Folder::write_report() {
  const std::lock_guard lock(mutex_);
  const OutputFolder held(root(), Earlier::Resume);
  saved_.write_report();
}

SavedModel::SavedModel(Folder& folder, std::size_t run) : folder_(folder), run_(folder.saved_.result().runs.at(run)) {
  const std::lock_guard lock(folder_.mutex_);
  model_ = folder_.saved_.model(run_);
}

std::optional<std::pair<double, double>> SavedModel::marched_times() const {
  const Slabs* slabs = slabs_of(model_);
  return slabs == nullptr ? std::nullopt : std::optional(std::pair(slabs->time().low, slabs->time().high));
}

void SavedModel::check_columns(const Points& points) const {
  if (points.columns != std::ssize(names().axes)) {
    throw std::invalid_argument("the points need one column for each axis");
  }
}

Points SavedModel::evaluate(const std::optional<std::string>& expression, const Points& points) const {
  check_columns(points);
  const Frame& frame = model_.windows.front().ansatz.frame;
  Vector expressions;
  if (expression) {
    expressions = parse_in_model(*expression, names(), frame);
  } else {
    std::ranges::transform(model_quantities(model_), std::back_inserter(expressions), &NamedExpr::expression);
  }
  if (frame.time && points.size() > 0) {
    require_reached(run_, model_, std::ranges::max(column_of(points, frame.time_axis())));
  }
  const std::size_t threads = std::clamp<std::size_t>(points.size() / points_per_thread, 1, available_cores());
  return pwnn::evaluate(model_, expressions, points, {.threads = static_cast<int>(threads)});
}

Points SavedModel::inside(const Points& points) {
  check_columns(points);
  if (const std::lock_guard lock(folder_.mutex_); !domain_) {
    domain_.emplace(folder_.saved_, run_, points.columns);
  }
  Points flags{1, std::vector<double>(points.size())};
  for (std::size_t i = 0; i < flags.size(); ++i) {
    flags.values[i] = domain_->contains(points[i]) ? 1 : 0;
  }
  return flags;
}

interchange::Program SavedModel::program() const {
  return interchange::model_program(model_);
}

} // namespace pwnn::python
