#pragma once

#include "pwnn/problem.hpp"

/// What an eigenproblem's coefficients say of its values, place by place. Values are multiplied by the direction in
/// which they go on without end, so that there always is a lowest.
namespace pwnn {

/// An equation as (-Δ)^(order/2) u = inertia · (value - potential) · u, for the field that the value multiplies.
struct LocalSpectrum {
  int field = 0;
  int order = 2;
  std::size_t equation = 0;
  Expr stiffness; ///< What the equation was divided by.
  Expr inertia;
  Expr potential; ///< Less the coupling to other fields, by Gershgorin's theorem.
};

struct LocalSpectra {
  std::vector<LocalSpectrum> equations;
  bool is_complete = true; ///< Each equation has that form, and no other term that could lower a value.
};

LocalSpectra local_spectra(const Vector& residuals, double direction);

/// Expressions that are positive where the values of short waves along an axis go on upwards, and negative where
/// downwards. They come from the even derivatives of a field, of which the value multiplies a lower one.
Vector short_wave_directions(const Vector& residuals);

/// A residual's coefficient of a field's leaf, at that eigenvalue.
Expr coefficient_at(const Expr& residual, const Expr& leaf, double value);

/// For a condition, wave numbers at which modes may cling to the wall, as they do for dn(u) = k·u with k > 0. Each is
/// positive only where the wall attracts. They hold the normal as columns.
Vector clinging_waves(const Expr& condition);

} // namespace pwnn
