#pragma once

/// @file
/// Solving one problem with one method.
///
///     Registry registry = make_registry();
///     Settings settings;
///     settings.limits.set("tolerance", 1e-6);
///     Monitor monitor;
///     const Solution solution = solve(problem, settings, registry, monitor);
///     if (solution.status != Status::Converged) {
///       std::cerr << solution.reason << '\n';
///     }

#include "pwnn/archive.hpp"
#include "pwnn/engine.hpp"
#include "pwnn/problem.hpp"
#include "pwnn/registry.hpp"

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace pwnn {

/// How one run solves its problem. Whatever is left out is chosen automatically.
struct Settings {
  Selection method = {"particlewnn"}; ///< [method.NAME]
  Options network;                    ///< [network]: `network_options()`, and those of the trial space in `type`
  Options scaling;                    ///< [scaling]
  Options loss;                       ///< [loss]
  Options limits;                     ///< The keys of [run] in `limit_options()`: seconds, steps, tolerance, ...
  std::vector<Options> train;         ///< [[train]]
  std::uint64_t seed = 0;             ///< All randomness of the run follows from it.
  EngineSettings engine;
};

/// @name The keys that settings may hold
/// @{

/// The declarations for that member of Settings, with their bounds and defaults. The list lives as long as the process.
const std::vector<Option>& network_options();
const std::vector<Option>& scaling_options();
const std::vector<Option>& loss_options();
const std::vector<Option>& limit_options();
const std::vector<Option>& train_options();
/// @}

/// How a run ended. Only `Converged` says that the estimated error meets the tolerance. Any other run may still leave a
/// model, and Solution::reason says what is wrong with it.
enum class Status { Converged, NotConverged, Diverged, Interrupted, Unsupported };

/// A status as result.json spells it: "converged", "not_converged", ...
std::string to_string(Status status);

/// How a problem is solved, and why. The method's options have no say in it, so all methods of a comparison get the
/// same space and driver.
struct Plan {
  std::string space; ///< "patches", or the name of a dense network's trial space, such as "mlp".
  std::string method;
  std::string driver;                     ///< "steady", "eigen", "march", "time_axis" or "dense".
  std::string reason;                     ///< A sentence.
  std::vector<std::string> warnings = {}; ///< One for each given option that has no effect on this path.
};

/// What solve() would choose. It trains nothing. Throws Unsupported, naming the features that do not go together, if no
/// driver takes the problem, and InputError if the settings are at fault.
Plan make_plan(const Problem& problem, const Settings& settings, Registry& registry);

/// How well one equation or condition holds on points that training never saw, relative to the size of its terms.
struct ResidualCheck {
  std::string name;
  double rms = 0;
  double largest = 0;
  std::vector<double> largest_at; ///< The point at which it is worst.
};

/// What a fit found for one inferred scalar, and how well the measurements pin it down.
struct InferredValue {
  std::string name;
  double value = 0;
  std::optional<double> standard_error = {};
  std::vector<double> correlations = {}; ///< With each inferred scalar, where there is a standard error.
};

/// One of the problem's derived quantities, as the solution gives it.
struct QuantityValue {
  std::string name;
  double value = 0;
  double estimated_error = 0; ///< In the quantity's own units.
  bool is_unbounded = false;  ///< It grows without end as the patches get finer, so the value means nothing.
};

/// The quantities of a problem with time, over that time.
struct QuantitySeries {
  std::vector<double> times;
  Points values; ///< For each time, one column for each entry of `Problem::quantities`.
};

/// All that a run found, and whether to trust it: read `status` first. It refers to none of the arguments of solve().
struct Solution {
  Status status = Status::Diverged;
  std::string reason;         ///< Why the run stopped. Unless it converged: what fails, where, and what to try.
  std::optional<Model> model; ///< Absent if the run ended before it had one.
  double seconds = 0;
  long steps = 0;
  std::optional<double> estimated_error; ///< Relative L2, of the worst field.
  std::vector<ResidualCheck> residuals;
  std::vector<InferredValue> inferred;        ///< The scalars.
  std::vector<double> noise;                  ///< As given or estimated, for each entry of `Problem::data`.
  Settings resolved;                          ///< With every choice made. Solving with these repeats the run.
  std::vector<QuantityValue> quantities = {}; ///< For each entry of `Problem::quantities`.
  QuantitySeries series = {};
  /// Set if the model ends before the problem's time does: at this time.
  std::optional<double> reached = {};
  /// The budget ran out on the way. The monitor got a last checkpoint, from which a larger budget goes on.
  bool can_go_on = false;
  Plan plan = {}; ///< That gave the model. Its texts are empty if none could be made.
};

/// Where a run stands after a step. Its `model` is empty until there is a solution, and copies the parameters when
/// called.
struct Progress {
  long step = 0;
  double seconds = 0;  ///< Without the time spent in the monitor.
  double fraction = 0; ///< Of the budget.
  double loss = 0;
  std::string stage;
  std::function<Model()> model;    ///< Valid during the call only.
  std::optional<double> time = {}; ///< The problem's time that a march has reached.
};

/// Watches a run. Nothing that it does reaches the training, apart from stopping it.
///
/// The caller owns it. It is called on the thread that called solve(). This base class does nothing, and serves for a
/// run that nobody watches.
class Monitor {
public:
  virtual ~Monitor() = default;
  /// Called before the first step, and again if another driver is tried. This one logs the plan's warnings.
  virtual void on_plan(const Plan& plan);
  /// Called after every step. The time spent here does not count against the budget.
  virtual void on_step(const Progress& /*progress*/) {}
  /// Called a few times a second during a long step or set-up. Its loss is NaN, and it has no model.
  virtual void on_wait(const Progress& /*progress*/) {}
  /// Asked after every step, and during a long one. True ends the run as `Interrupted`, after a last checkpoint.
  virtual bool interrupted() { return false; }
  /// Asked after every step. True leads to a call of `checkpoint`.
  virtual bool wants_checkpoint() { return false; }
  /// Receives all that solve() needs to resume. Copy it or save it: it is valid during the call only.
  virtual void checkpoint(const Archive& /*state*/) {}
  /// A folder for files that belong to the checkpoints, such as finished slabs. A resumed run must find them there.
  /// Without one, each checkpoint holds all by itself.
  [[nodiscard]] virtual std::filesystem::path workspace() const { return {}; }
};

/// Chooses whatever the settings leave open, trains, and estimates the error. It returns when the run has ended, and
/// keeps none of its arguments. Throws InputError for bad settings. A method's refusal and divergence come back as the
/// status. `resume` is null, or a state that Monitor::checkpoint received for the same problem and settings.
Solution solve(const Problem& problem, const Settings& settings, Registry& registry, Monitor& monitor,
               const Archive* resume = nullptr);

/// Empty if the method can treat the problem, else the reason why not. It trains nothing. Throws InputError if the
/// method or one of its options is unknown.
std::string why_unsupported(const Problem& problem, const Selection& method, Registry& registry);
/// The same for the method of these settings, on the space that they lead to.
std::string why_unsupported_with(const Problem& problem, const Settings& settings, Registry& registry);

} // namespace pwnn
