#pragma once

#include "base/deadline.hpp"
#include "solve/driver/budget.hpp"
#include "solve/driver/quantity_verdict.hpp"
#include "solve/driver/verdict.hpp"

#include <stdexcept>

namespace pwnn {

/// The loss stopped being finite. The text says where.
class Divergence : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// How one step went.
struct Step {
  std::optional<double> loss; ///< None if the driver ended before it took the step.
  End end = End::Running;
};

/// What a driver is asked to solve: a steady problem whole, or one time window of a problem.
struct DriverInput {
  Problem problem;
  Settings settings; ///< Complete.
  Registry& registry;
  int window = 0;
  Budget budget;
  const Deadline& deadline;                              ///< It outlives the driver, and ends with the budget.
  std::function<std::filesystem::path()> workspace = {}; ///< As `Monitor::workspace` gives it.
};

/// One trial space on its way to a solution. `follow` takes it there.
/// Its constructor throws Unsupported if the method cannot treat the problem, and leaves long work to `step`.
class Driver {
public:
  virtual ~Driver() = default;

  /// One step, with any change of the space that it calls for. To keep to the budget is the driver's duty. May throw
  /// Divergence.
  [[nodiscard]] virtual Step step() = 0;
  /// A step was given up half done. The driver takes no other, and is not saved again.
  virtual void abandon_step() {}
  /// Goes back to the best state. Called after any end, and again when a run resumes past it.
  virtual void finish() = 0;
  /// Asked once, after `finish`, unless the driver diverged.
  [[nodiscard]] virtual Verdict verdict() = 0;

  /// Those that were thrown away count too.
  [[nodiscard]] virtual long steps() const = 0;
  /// False until a step has made a space. The five functions below are called only while it is true.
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

  /// For the quantities of a driver that solves all of the problem's time.
  [[nodiscard]] QuantityCheck quantity_check(const Problem& problem, const Settings& settings) const {
    return {problem, settings.engine, [this, &problem] { return Model{problem.names(), windows()}; }};
  }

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
