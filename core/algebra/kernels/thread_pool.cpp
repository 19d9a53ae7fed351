#include "algebra/kernels/thread_pool.hpp"

#include <hwy/cache_control.h>

#include <chrono>
#include <utility>

namespace pwnn {

ThreadPool::ThreadPool(int threads) {
  try {
    for (int worker = 1; worker < threads; ++worker) {
      workers_.emplace_back([this] {
        while (!stopping_) {
          await(started_, [this] { return unclaimed_ > 0 || stopping_; });
          take_tasks();
        }
      });
    }
  } catch (...) {
    stop();
    throw;
  }
}

ThreadPool::~ThreadPool() {
  stop();
}

void ThreadPool::stop() {
  stopping_ = true;
  wake(started_);
  for (std::thread& worker : workers_) {
    worker.join();
  }
}

void ThreadPool::wake(std::condition_variable& signal) {
  // Passing through the lock orders the change against a thread that is about to sleep.
  { const std::lock_guard lock(mutex_); }
  signal.notify_all();
}

template <class Ready> void ThreadPool::await(std::condition_variable& signal, const Ready& ready) {
  // Long enough to bridge the gap between two steps, short enough to waste little on a busy machine.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::microseconds(150);
  while (!ready()) {
    hwy::Pause();
    if (std::chrono::steady_clock::now() > deadline) {
      std::unique_lock lock(mutex_);
      signal.wait(lock, ready);
      return;
    }
  }
}

void ThreadPool::take_tasks() {
  for (std::size_t left = unclaimed_; left > 0;) {
    if (!unclaimed_.compare_exchange_weak(left, left - 1)) {
      continue;
    }
    // The job cannot change while this task is unfinished.
    try {
      const DeadlineScope scope(deadline_);
      check_deadline();
      call_(context_, count_ - left);
    } catch (...) {
      const std::lock_guard lock(mutex_);
      failure_ = std::current_exception();
    }
    if (--unfinished_ == 0) {
      wake(finished_);
    }
    left = unclaimed_;
  }
}

void ThreadPool::dispatch(std::size_t count, const void* context, Call call) {
  if (count < 2 || workers_.empty()) {
    for (std::size_t index = 0; index < count; ++index) {
      check_deadline();
      call(context, index);
    }
    return;
  }
  call_ = call;
  context_ = context;
  deadline_ = DeadlineScope::current();
  count_ = count;
  unfinished_ = count;
  unclaimed_ = count;
  wake(started_);
  take_tasks();
  await(finished_, [this] { return unfinished_ == 0; });
  if (failure_) {
    std::rethrow_exception(std::exchange(failure_, nullptr));
  }
}

} // namespace pwnn
