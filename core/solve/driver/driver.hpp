#pragma once

#include "solve/driver/budget.hpp"
#include "solve/driver/verdict.hpp"

#include <stdexcept>

namespace pwnn {

/// The loss stopped being finite. The text says where.
class Divergence : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// What a driver wants after a step.
struct Move {
  enum class Type { GoOn, Adapt, End };
  Type type = Type::GoOn;
  End reason = End::Running;

  static Move go_on() { return {}; }
  static Move adapt() { return {Type::Adapt}; }
  static Move end(End reason) { return {Type::End, reason}; }
};

/// What a driver is asked to solve: a steady problem whole, or one time window of a problem.
struct DriverInput {
  Problem problem;
  Settings settings; ///< Complete.
  Registry& registry;
  int window = 0;
  Budget budget;
  const Clock& clock;                                    ///< It outlives the driver.
  std::function<std::filesystem::path()> workspace = {}; ///< As `Monitor::workspace` gives it.
};

/// One trial space on its way to a solution. `follow` drives it. Times are on the run's clock.
/// Its constructor throws Unsupported if the method cannot treat the problem, and leaves long work to `prepare`.
class Driver {
public:
  /// Lets the monitor act during long work. It may take a checkpoint, and end the run by throwing.
  using Pause = std::function<void()>;

  virtual ~Driver() = default;

  /// Called before every step, to make a space to step in if there is none. Any answer but `Running` ends the driver.
  [[nodiscard]] virtual End prepare(const Pause& /*pause*/) { return End::Running; }
  /// One step of the optimiser. Returns its loss. This and `prepare` may throw Divergence.
  virtual double step() = 0;
  /// Estimates how the last step left the solution, and decides. To keep to the budget is the driver's duty.
  [[nodiscard]] virtual Move review(double now) = 0;
  /// Makes the change that `review` asked for, before any checkpoint. Any answer but `Running` ends the driver.
  [[nodiscard]] virtual End adapt(double now) = 0;
  /// Goes back to the best state. Called after any end, and again when a run resumes past it.
  virtual void finish() = 0;
  /// Asked once, after `finish`, unless the driver diverged.
  [[nodiscard]] virtual Verdict verdict() = 0;

  /// Those that were thrown away count too.
  [[nodiscard]] virtual long steps() const = 0;
  /// False until `prepare` has made a space. The five functions below are called only while it is true.
  [[nodiscard]] virtual bool has_solution() const = 0;
  /// The present solution, in the order of time. A driver that marches by itself gives several windows.
  [[nodiscard]] virtual std::vector<Model::Window> windows() const = 0;
  [[nodiscard]] virtual std::string stage() const = 0;
  /// How much of the driver lies behind, from 0 to 1.
  [[nodiscard]] virtual double fraction(double now) const = 0;
  /// For each set of measurements.
  [[nodiscard]] virtual std::vector<double> noise() const = 0;
  /// Writes in its choices, so that the settings repeat the run without a clock. Windows do so in turn.
  virtual void resolve(Settings& settings) const = 0;

  /// The problem's time at which a march stands.
  [[nodiscard]] virtual std::optional<double> time_in_hand() const { return std::nullopt; }
  /// The time at which the solution ends, if that is before the problem's does.
  [[nodiscard]] virtual std::optional<double> cut_short_at() const { return std::nullopt; }
  /// Whether a larger budget would take the solution further.
  [[nodiscard]] virtual bool is_on_its_way() const { return false; }
  /// Whether it has met something that it cannot get past, and that another driver might.
  [[nodiscard]] virtual bool is_stuck() const { return false; }

  /// Writes in the choices that the next window should keep.
  virtual void hand_on(Settings& /*settings*/) const {}

  /// The names "start", "end" and "divergence" are taken.
  [[nodiscard]] virtual Archive save() const = 0;
  virtual void restore(const Archive& state) = 0;
};

/// The last time of a domain, or 0 if it has no time.
inline double end_time(const Domain& domain) {
  return domain.frame().time ? domain.bounds()[domain.frame().time_axis()].high : 0;
}

} // namespace pwnn
