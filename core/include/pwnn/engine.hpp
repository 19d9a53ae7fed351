#pragma once

#include "pwnn/block.hpp"
#include "pwnn/network.hpp"

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace pwnn {

/// The Jacobian J of all rows at one parameter vector, with the linear algebra that Gauss-Newton needs.
/// It lives where the engine computes, and is valid until the engine's next `linearise`.
class Linearisation {
public:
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
  /// step = H⁻¹(Jᵀ·rows + extra). `extra` is empty unless the Gram matrix is `Parameters`.
  virtual void solve(std::span<const double> rows, std::span<const double> extra, std::span<double> step) = 0;
  /// The diagonal of H⁻¹. Needs the Gram matrix `Parameters`.
  virtual void inverse_diagonal(std::span<double> diagonal) = 0;
};

/// Evaluates blocks for one ansatz. Rows are ordered by block, then group, and carry their group's weight.
/// One thread calls an engine at a time. Equal arguments and thread counts give equal bits, whatever came before.
class Engine {
public:
  virtual ~Engine() = default;

  /// All rows, whatever `Block::keep` says.
  virtual void residuals(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows) = 0;

  /// Returns the loss, with top-K applied, and writes its gradient.
  virtual double gradient(const Blocks& blocks, std::span<const double> parameters, std::span<double> gradient) = 0;

  /// Writes all rows and forms their Jacobian, whatever `Block::keep` and the reductions say.
  virtual Linearisation& linearise(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows,
                                   Linearisation::Gram gram) = 0;
};

struct EngineSettings {
  std::string name = "simd";  ///< Or "torch".
  std::string device = "cpu"; ///< Or "cuda".
  int threads = 1;
  bool single_precision = false; ///< For the networks. Parameters and rows cross the interface as doubles.
  bool distributed = false;      ///< Split the groups over MPI ranks. Every rank must then make the same calls.
};

/// Throws InputError if the engine or device is not available, or cannot run the ansatz.
std::unique_ptr<Engine> make_engine(const EngineSettings& settings, const Ansatz& ansatz);

/// Expressions in the problem's fields at some points, one column for each.
Points evaluate(Engine& engine, std::span<const double> parameters, const Vector& expressions, const Points& points);

/// The same for a trained model. Each point goes to its time window.
Points evaluate(const Model& model, const Vector& expressions, const Points& points,
                const EngineSettings& settings = {});

} // namespace pwnn
