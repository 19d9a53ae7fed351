#pragma once

/// @file
/// Evaluating a model, and the rows, gradients and Jacobians of a loss.
///
/// To read a trained model, evaluate() is all that is needed. The rest serves optimisers.

#include "pwnn/block.hpp"
#include "pwnn/network.hpp"

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace pwnn {

/// The Jacobian J of all rows at one parameter vector, with the linear algebra that Gauss-Newton needs.
/// It lives where the engine computes, and is valid until the engine's next `linearise`.
///
/// The engine owns it. The caller owns every span, and gives it its full size: one value for each row, or for each
/// parameter.
class Linearisation {
public:
  /// Which product of J is formed and factored.
  enum class Gram {
    Smaller,    ///< JᵀJ or JJᵀ, whichever is smaller.
    Parameters, ///< Always JᵀJ.
  };

  virtual ~Linearisation() = default;
  /// rows = J·step
  virtual void multiply(std::span<const double> step, std::span<double> rows) = 0;
  /// Σ J²
  [[nodiscard]] virtual double squared_norm() = 0;
  /// Factors H = JᵀJ + damping·I + diag(prior). False if that is not positive definite in floating point.
  /// May be called again with other values. `prior` is empty unless the Gram matrix is `Parameters`.
  virtual bool factor(double damping, std::span<const double> prior) = 0;
  /// step = H⁻¹(Jᵀ·rows + extra). `extra` is empty unless the Gram matrix is `Parameters`. Call it only after `factor`
  /// has succeeded.
  virtual void solve(std::span<const double> rows, std::span<const double> extra, std::span<double> step) = 0;
  /// The diagonal of H⁻¹. Needs the Gram matrix `Parameters`.
  virtual void inverse_diagonal(std::span<double> diagonal) = 0;
};

/// All that Adam carries from step to step, apart from the count of steps. The three vectors are equally long.
struct AdamState {
  std::vector<double> parameters;
  std::vector<double> mean;   ///< The running mean of the gradient.
  std::vector<double> square; ///< The running mean of its square.
};

/// The numbers of one step of Adam. For a gradient g, entry by entry:
///
///     mean        = beta1·mean + (1 - beta1)·g
///     square      = beta2·square + (1 - beta2)·g²
///     parameters -= mean_factor·mean / (√(square_factor·square) + epsilon)
struct AdamRule {
  double beta1 = 0;
  double beta2 = 0;
  double mean_factor = 0;   ///< The learning rate, with the correction for the mean's start at zero.
  double square_factor = 0; ///< The same correction for the square.
  double epsilon = 0;
};

/// Adam's steps, taken where an engine computes, so that no vector crosses to the host between them.
/// It owns its state and borrows its engine, which may serve other calls between steps.
class AdamSteps {
public:
  virtual ~AdamSteps() = default;
  /// Moves the state along the gradient that Engine::gradient would give, and throws what that throws.
  /// Returns the loss before the move. If that is not finite, the state stays.
  virtual double step(const Blocks& blocks, const AdamRule& rule) = 0;
  /// Copies the state to the host. Steps that start from this copy give the same bits as further steps here.
  [[nodiscard]] virtual AdamState fetch() const = 0;
};

/// Evaluates blocks for one ansatz. Rows are ordered by block, then group, and carry their group's weight.
/// One thread calls an engine at a time. Equal arguments and thread counts give equal bits, whatever came before.
///
/// An engine keeps what it needs of its ansatz, and holds on to no argument of a call. The caller sizes every span.
/// Parameters that do not fit the ansatz, and blocks that do not fit their forms, are a std::invalid_argument. A value
/// that is not finite is no error: it comes back in the rows or the loss.
class Engine {
public:
  virtual ~Engine() = default;

  /// Writes all rows, whatever `Block::keep` says.
  virtual void residuals(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows) = 0;

  /// Returns the loss, with top-K applied, and writes its gradient.
  virtual double gradient(const Blocks& blocks, std::span<const double> parameters, std::span<double> gradient) = 0;

  /// Writes all rows and forms their Jacobian, whatever `Block::keep` and the reductions say. The result belongs to the
  /// engine.
  virtual Linearisation& linearise(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows,
                                   Linearisation::Gram gram) = 0;

  /// Copies `start` to the engine's device, to take Adam's steps there. The engine must outlive the last of them.
  /// Null, as by default, if the engine gains nothing by that: the caller then steps by itself, with `gradient`.
  [[nodiscard]] virtual std::unique_ptr<AdamSteps> start_adam(const AdamState& /*start*/) { return nullptr; }
};

/// Which engine computes, where, and how precisely. Models on patches or slabs always run on the CPU in float64.
struct EngineSettings {
  std::string name = "simd";  ///< Or "torch".
  std::string device = "cpu"; ///< Or "cuda".
  int threads = 1;
  bool single_precision = false; ///< For the networks. Parameters and rows cross the interface as doubles.
  bool distributed = false;      ///< Split the groups over MPI ranks. Every rank must then make the same calls.
};

/// An engine for one ansatz, which need not outlive it. The device "cuda", or a network that is a LibTorch module,
/// selects `torch` whatever the name says. Throws InputError if the engine or device is not available, or cannot run
/// the ansatz.
std::unique_ptr<Engine> make_engine(const EngineSettings& settings, const Ansatz& ansatz);

/// Expressions in the problem's fields at some points, one column for each. They may hold derivatives, as in
/// `dx(field(0, frame))`. Throws what Engine::residuals throws.
Points evaluate(Engine& engine, std::span<const double> parameters, const Vector& expressions, const Points& points);

/// The same for a trained model. Each point goes to its time window. Each call makes its engines anew, so pass many
/// points at once. Points are not checked against the domain. Throws std::invalid_argument if the model is empty or the
/// points lack an axis, and InputError as make_engine() does.
///
///     const Vector slope = parse_in_model("dx(u)", model.names, problem.domain.frame());
///     const Points values = evaluate(model, slope, {2, {0.25, 1.0, 0.5, 1.0}}); // at two points (x, t)
Points evaluate(const Model& model, const Vector& expressions, const Points& points,
                const EngineSettings& settings = {});

} // namespace pwnn
