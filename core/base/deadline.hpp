#pragma once

#include <atomic>
#include <chrono>
#include <cmath>
#include <functional>
#include <thread>

namespace pwnn {

/// Work was given up half done, since the time was over or the user wanted to stop. It is no std::exception, so that
/// nothing takes it for a failure.
struct Abandoned {};

class Deadline;

/// While it lives, `check_deadline` on this thread asks that deadline, or none for null. Kernels and geometry thus need
/// no argument for it. A thread pool hands it on to its tasks.
class DeadlineScope {
public:
  explicit DeadlineScope(const Deadline* deadline);
  ~DeadlineScope();
  DeadlineScope(const DeadlineScope&) = delete;
  DeadlineScope& operator=(const DeadlineScope&) = delete;

  [[nodiscard]] static const Deadline* current();

private:
  const Deadline* outer_;
};

/// For any loop that may take long. It costs one reading of the clock.
void check_deadline();

/// What every long loop of a run asks: for the time, for the memory, and whether the user wants it to stop.
///
/// Times are on the run's own clock, which leaves out the monitor's. Ranks that share a run must decide alike, so all
/// of them read rank 0's clock and memory, and all must make the same calls.
class Deadline {
public:
  /// Gives rank 0's value.
  using Agreement = double (*)(double);

  /// `spent` is the time of earlier sittings.
  explicit Deadline(double spent = 0, Agreement agreement = nullptr)
      : offset_(spent), last_heard_(spent), agreement_(agreement) {}

  [[nodiscard]] double now() const { return agreed(offset_ + since(start_)); }
  [[nodiscard]] double seconds_left() const { return end - now(); }
  [[nodiscard]] bool allows(double seconds) const { return seconds <= seconds_left(); }
  /// The bytes that matrices and factors may take: `most_bytes`, as far as the machine has them.
  [[nodiscard]] double memory() const;
  [[nodiscard]] double agreed(double value) const { return agreement_ != nullptr ? agreement_(value) : value; }

  /// For places from which the run can be resumed. It may take a checkpoint, and end the run by throwing.
  void pause() const {
    if (on_pause) {
      on_pause();
    }
  }

  /// Throws Abandoned once the clock is past `last_moment`, or after `on_wait` has said so. Any thread may call it.
  void check() const;

  /// Runs `action` with the clock stopped.
  template <class Action> void off_the_clock(const Action& action) {
    const auto begin = std::chrono::steady_clock::now();
    const DeadlineScope none(nullptr);
    action();
    offset_ -= since(begin);
    last_heard_ = offset_ + since(start_);
  }

  double end = HUGE_VAL;
  double last_moment = HUGE_VAL; ///< A step that began before `end` may go on until then.
  double most_bytes = HUGE_VAL;
  int sharers = 1; ///< The processes that share the machine's memory.
  std::function<void()> on_pause;
  /// Called now and then during a long step, on the thread that made this. True gives the step up.
  std::function<bool(double now)> on_wait;

private:
  static double since(std::chrono::steady_clock::time_point then) {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - then).count();
  }

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double offset_;
  mutable double last_heard_; ///< When the monitor last had a say.
  Agreement agreement_;
  std::thread::id owner_ = std::this_thread::get_id();
  mutable std::atomic<bool> is_stopped_ = false;
};

} // namespace pwnn
