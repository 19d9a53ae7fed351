#include "log_queue.hpp"

#include "study/comparison/progress.hpp"

#include <mutex>

namespace pwnn::python {
namespace {

std::mutex mutex;
std::vector<std::pair<LogLevel, std::string>> queue;

} // namespace

void queue_log() {
  divert_log([](LogLevel level, std::string_view text) {
    const std::lock_guard lock(mutex);
    queue.emplace_back(level, text);
  });
}

std::vector<std::pair<LogLevel, std::string>> take_log() {
  const std::lock_guard lock(mutex);
  return std::exchange(queue, {});
}

} // namespace pwnn::python
