#include "base/deadline.hpp"

#include "base/memory.hpp"

#include <algorithm>
#include <utility>

namespace pwnn {
namespace {

/// Of what the machine has, the rest is left to all that is not counted.
constexpr double usable_memory = 0.7;
/// A step that takes longer than this lets the monitor have a say. Shorter ones end first, and leave a checkpoint.
constexpr double wait_seconds = 0.25;

thread_local const Deadline* current_deadline = nullptr;

} // namespace

DeadlineScope::DeadlineScope(const Deadline* deadline) : outer_(std::exchange(current_deadline, deadline)) {}

DeadlineScope::~DeadlineScope() {
  current_deadline = outer_;
}

const Deadline* DeadlineScope::current() {
  return current_deadline;
}

void check_deadline() {
  if (current_deadline != nullptr) {
    current_deadline->check();
  }
}

void Deadline::check() const {
  const double now = offset_ + since(start_);
  if (std::this_thread::get_id() == owner_ && now > last_heard_ + wait_seconds && on_wait) {
    last_heard_ = now;
    const DeadlineScope none(nullptr);
    is_stopped_ = is_stopped_ || on_wait(now);
  }
  if (is_stopped_ || now > last_moment) {
    throw Abandoned{};
  }
}

double Deadline::memory() const {
  return std::min(most_bytes, agreed(usable_memory * memory_within_reach() / sharers));
}

} // namespace pwnn
