#pragma once

#include <chrono>
#include <cmath>
#include <functional>

namespace pwnn {

/// What every long loop of a run asks: for the time, for the memory, and whether the user wants it to stop.
///
/// Times are on the run's own clock, which leaves out the monitor's. Ranks that share a run must decide alike, so all
/// of them read rank 0's clock and memory, and all must make the same calls.
class Deadline {
public:
  /// Gives rank 0's value.
  using Agreement = double (*)(double);

  /// `spent` is the time of earlier sittings.
  explicit Deadline(double spent = 0, Agreement agreement = nullptr) : offset_(spent), agreement_(agreement) {}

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

  /// Runs `action` with the clock stopped.
  template <class Action> void off_the_clock(const Action& action) {
    const auto begin = std::chrono::steady_clock::now();
    action();
    offset_ -= since(begin);
  }

  double end = HUGE_VAL;
  double most_bytes = HUGE_VAL;
  int sharers = 1; ///< The processes that share the machine's memory.
  std::function<void()> on_pause;

private:
  static double since(std::chrono::steady_clock::time_point then) {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - then).count();
  }

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double offset_;
  Agreement agreement_;
};

} // namespace pwnn
