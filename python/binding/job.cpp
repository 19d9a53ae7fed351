#include "job.hpp"

#include "pwnn/plugins.hpp"

namespace pwnn::python {

SolveJob::SolveJob(ComparisonRequest request, std::vector<std::filesystem::path> plugins)
    : request_(std::move(request)), plugins_(std::move(plugins)) {
  request_.watcher.wants_stop = [this] { return stops_.load(); };
  request_.watcher.show = [this](const std::string& label, double fraction, const std::string& figures) {
    const std::lock_guard lock(mutex_);
    shown_.emplace(label, fraction, figures);
  };
}

void SolveJob::run() {
  Registry registry = make_registry({plugins_});
  Comparison(request_, registry).run();
}

std::optional<SolveJob::Shown> SolveJob::progress() {
  const std::lock_guard lock(mutex_);
  return shown_;
}

} // namespace pwnn::python
