#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "base/deadline.hpp"

namespace pwnn {

/// Share `part` of `count` items cut into `parts` nearly equal runs.
struct Range {
  std::size_t begin = 0;
  std::size_t end = 0;

  static Range share(std::size_t count, std::size_t part, std::size_t parts) {
    return {count * part / parts, count * (part + 1) / parts};
  }
  [[nodiscard]] std::size_t size() const { return end - begin; }
};

/// Threads that last as long as the pool. Whoever is free takes the next task, so a thread that the system has not
/// scheduled holds nobody up. For equal bits, a task's result must depend only on its index.
class ThreadPool {
public:
  /// `threads` counts the caller.
  explicit ThreadPool(int threads);
  ~ThreadPool();
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  [[nodiscard]] std::size_t size() const { return workers_.size() + 1; }

  /// Calls task(0) ... task(count - 1), waits for all, and rethrows an exception of theirs. Allocates nothing. It
  /// checks the deadline before each.
  template <class Task> void run(std::size_t count, const Task& task) {
    dispatch(count, &task, [](const void* context, std::size_t index) { (*static_cast<const Task*>(context))(index); });
  }

private:
  using Call = void (*)(const void*, std::size_t);

  void dispatch(std::size_t count, const void* context, Call call);
  void take_tasks();
  void stop();
  void wake(std::condition_variable& signal);
  template <class Ready> void await(std::condition_variable& signal, const Ready& ready);

  Call call_ = nullptr;
  const void* context_ = nullptr;
  const Deadline* deadline_ = nullptr;
  std::size_t count_ = 0;
  std::atomic<std::size_t> unclaimed_ = 0;
  std::atomic<std::size_t> unfinished_ = 0;
  std::atomic<bool> stopping_ = false;
  std::exception_ptr failure_;
  std::mutex mutex_;
  std::condition_variable started_;
  std::condition_variable finished_;
  std::vector<std::thread> workers_;
};

} // namespace pwnn
