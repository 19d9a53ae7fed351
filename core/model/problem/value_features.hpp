#pragma once

#include "model/problem/enclosure.hpp"
#include "pwnn/tape.hpp"

namespace pwnn {

/// The parts of some equations that may be narrow in the unknown, such as a peak of the heat capacity at one
/// temperature.
///
/// Each is a function of one *variable*, which is an unknown, a derivative of one, or an expression such as u - v. A
/// solution is continuous, so it takes all values between those at its nodes. Bounds on the function over that range
/// show what the nodes have missed.
class ValueFeatures {
public:
  /// In a march, the fields from `first_rate` on are time derivatives.
  explicit ValueFeatures(const Vector& residuals, int first_rate = 0);

  [[nodiscard]] const Vector& variables() const { return variables_; }
  [[nodiscard]] bool has_divisors() const { return !poles_.empty(); }
  /// `samples` has a column for each variable, at places that are connected.
  /// Whether a function has a peak, a window or a pole that lies between the samples.
  [[nodiscard]] bool hides_between(const Points& samples) const;
  /// Whether a divisor passes through zero between the samples, with a quotient that is not finite there.
  [[nodiscard]] bool has_pole_between(const Points& samples) const;

private:
  struct Feature {
    int variable = 0;
    Expr function; ///< With the variable as coordinate 0.
    Enclosure bounds = Enclosure(function);
  };
  struct Pole {
    Feature denominator;
    Enclosure quotient;
  };

  [[nodiscard]] Feature feature_of(const Expr& function, const Expr& variable);

  Vector variables_;
  std::vector<Feature> features_;
  std::vector<Pole> poles_;
};

/// The comparisons, steps and kinks in the unknowns, each as an expression whose value changes where it switches.
Vector switches_in_unknowns(const Vector& residuals);

/// Keeps each divisor that holds an unknown on the side of zero where it is at rest, and at least `share` of that value
/// away. A solution that never comes so near solves the true equations too, and none lies beyond a pole.
struct PoleGuard {
  [[nodiscard]] Expr guarded(const Expr& residual) const;
  /// 1 where the guard changes the residual, and else 0.
  [[nodiscard]] Expr is_active(const Expr& residual) const;

  std::span<const double> rest; ///< A value for each field.
  double share = 0;
};

} // namespace pwnn
