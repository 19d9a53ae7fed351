#pragma once

#include "pwnn/problem.hpp"

#include <optional>

namespace pwnn {

/// A delta in time.
struct Impulse {
  double time = 0;
  Vector jumps; ///< [derivative][unknown], like `Evolution::start`, in the fields of the instant just before.
};

/// An initial-value problem as it stands at one instant: a problem in space alone, in which time is the scalar 0, and
/// the j-th time derivative of unknown f is field j·unknowns + f.
struct Evolution {
  enum class Obstacle { None, TiedTimes, MovingJump, InitialValues, Impulse };

  /// Empty, with the reason in `obstacle`, if the problem cannot be marched.
  static std::optional<Evolution> of(const Problem& whole, Obstacle& obstacle);

  [[nodiscard]] int unknowns() const { return static_cast<int>(orders.size()); }
  [[nodiscard]] int dimension() const { return instant.domain.frame().space; }
  /// An expression of the whole problem, as `instant` would state it.
  [[nodiscard]] Expr at_instant(const Expr& e) const;

  /// Whether the equations are of first order in space and in time, so that nothing smooths a jump.
  [[nodiscard]] bool is_hyperbolic() const;
  /// Whether each unknown that evolves has a diffusion of its own, which soon wipes out fine errors.
  [[nodiscard]] bool is_diffusive() const;
  /// The text of an equation that would steepen its waves, and is not in conservation form. Else nothing.
  [[nodiscard]] std::string nonconservative_equation() const;
  /// `instant` with that viscosity in each unknown, in conservation form. It selects the solution that keeps the
  /// entropy condition. An unknown that a wall leaves open gets no viscous flux through it.
  [[nodiscard]] Problem with_viscosity(double viscosity) const;

  Problem instant;
  Interval time;
  std::vector<int> orders; ///< In time, of each unknown. 0 for one like a pressure.
  int order = 1;           ///< The highest.
  /// [derivative][unknown], for the derivatives below `order`, in the space coordinates. None where it is not given.
  std::vector<std::optional<Expr>> start;
  /// All that depends on the coordinates of space and time alone, as the whole problem has it.
  Vector data;
  std::vector<Impulse> impulses;
};

} // namespace pwnn
