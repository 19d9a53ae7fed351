#pragma once

#include "pwnn/archive.hpp"
#include "pwnn/engine.hpp"
#include "space/engine/blocks.hpp"

#include <functional>
#include <memory>

namespace pwnn {

/// What one step minimises: the blocks' loss + Σ prior·θ².
struct Objective {
  Engine& engine;
  Blocks blocks;
  bool fresh = true;                   ///< Whether the blocks differ from the last step's.
  std::function<Blocks()> redraw = {}; ///< Other points for the same loss.
  std::vector<double> prior = {};      ///< Gauss-Newton only. Empty, or one weight per parameter.
  /// Gauss-Newton only: empty, or each parameter's share of the damping, at most 1.
  std::vector<double> damping_shares = {};
  /// Gauss-Newton only: sees the factored system of each accepted step, and its damping.
  std::function<void(Linearisation& system, double damping)> inspect = {};
};

/// Sees only parameters, residuals and derivatives.
class Optimiser {
public:
  virtual ~Optimiser() = default;
  /// Moves the parameters, and returns the loss before the move. If that is not finite, they stay.
  /// An engine may hold the moved parameters on its device. `parameters` then lags behind until `catch_up`, and
  /// later steps must have the same engine and do not read it.
  virtual double step(Objective& objective, std::vector<double>& parameters) = 0;
  /// Brings the vector that `step` was given up to date. It costs nothing if it is.
  virtual void catch_up(std::vector<double>& /*parameters*/) {}
  [[nodiscard]] virtual Archive save() const = 0;
  virtual void restore(const Archive& state) = 0;
};

/// Each step multiplies the rate by `decay`.
std::unique_ptr<Optimiser> make_adam(double learning_rate, double decay);
std::unique_ptr<Optimiser> make_lbfgs(int history);
/// Levenberg-Marquardt with geodesic corrections.
std::unique_ptr<Optimiser> make_gauss_newton(int corrections);

/// The bytes of Gauss-Newton's matrices.
double gauss_newton_bytes(std::size_t rows, std::size_t parameters, Linearisation::Gram gram);

} // namespace pwnn
