#pragma once

/// @file
/// A problem as plain data. A ProblemBuilder or a Recipe makes one, and solve() and the methods read it.

#include "pwnn/domain.hpp"
#include "pwnn/expr.hpp"

#include <optional>
#include <string>
#include <vector>

namespace pwnn {

/// strength · δ(levels[0]) · δ(levels[1]) ..., with the deltas differentiated along `derivative`.
/// One level, not differentiated, may be any smooth function of the coordinates. Else each is a coordinate less a
/// number.
struct Source {
  Expr strength;
  Vector levels;
  Derivative derivative = {};
};

/// residual + Σ sources = 0.
struct Equation {
  Expr residual;
  std::string text; ///< As the user wrote it, for messages.
  std::vector<Source> sources = {};
};

/// Equations on some parts of the boundary. None means "free".
struct BoundaryCondition {
  std::string name;       ///< The recipe's key.
  std::vector<int> parts; ///< Indices into `Domain::parts()`.
  std::vector<Equation> equations;
};

/// One term of a constraint or a quantity.
struct Functional {
  /// How the integrand becomes a number: its mean, its integral, or its value at `point`.
  enum class Type { Mean, Integral, At };
  Type type = Type::Mean;
  Expr integrand;            ///< With the term's constant factor.
  std::vector<double> point; ///< For `At`: the space coordinates, and perhaps the time.
  /// The parts of the boundary that a mean or an integral runs over. None means the domain.
  /// The integrand may then hold the outward normal.
  std::vector<int> parts = {};
};

/// A number that the user is after, such as a drag. In a problem with time, it is taken at the end.
struct DerivedQuantity {
  std::string name;
  std::vector<Functional> terms;
  Expr value; ///< `column(i)` stands for term i. It may also hold inferred scalars, time and parameters.
  /// The error that a converged run may leave in it, relative to the size of its terms.
  double tolerance = 1e-2;
};

/// Σ terms + rest = 0, for every time and parameter value that the terms leave open. Integrals are over space.
struct Constraint {
  std::vector<Functional> terms;
  Expr rest; ///< May hold scalars, time and parameters.
  std::string text;
};

/// A quantity that an inverse problem seeks.
struct Inferred {
  std::string name;
  double guess = 1; ///< Where the fit starts.
  std::optional<double> minimum = {};
  std::optional<double> maximum = {};
  std::vector<int> axes = {}; ///< On which a field depends. By default those of space, or time where there is no space.
};

/// Measurements of one field.
struct Measurements {
  std::string name; ///< For messages.
  int field = 0;    ///< As field() counts them.
  Points points;
  std::vector<double> values;       ///< One for each point.
  std::optional<double> noise = {}; ///< Standard deviation; estimated where absent.
  bool redraw_noise = false;        ///< The values are clean, and each step adds new noise, as the paper's code does.
};

/// An unknown that stands for other fields at other places: a delay, or an integral along one variable.
///
///     unknown = ∫ integrand ds from limits[0] to limits[1],  or  unknown = integrand
///
/// The variable s is the coordinate after the frame's last. The integrand's fields are read at `place`.
struct NonlocalTerm {
  int unknown = 0;
  Expr integrand;
  Vector place;  ///< One entry for each axis, in the coordinates and s.
  Vector limits; ///< In the coordinates. None without an integral.
  std::string text;
  std::optional<Expr> history = {}; ///< The integrand where `place` lies before the start of time.
};

/// Which eigenpairs are sought. The eigenvalue is the problem's only inferred scalar.
struct Spectrum {
  int count = 1;                   ///< A repeated eigenvalue counts as often as it occurs.
  std::optional<double> near = {}; ///< Without it, the lowest.
};

/// The mathematics, checked and complete. It holds no reference solution, so training cannot look at one.
///
/// It is a value, and needs nothing of the builder or the recipe that made it.
struct Problem {
  Domain domain;
  std::vector<std::string> unknowns;     ///< Fields 0 ... n-1.
  std::vector<Inferred> inferred_fields; ///< The fields that follow.
  std::vector<Inferred> inferred_scalars;
  std::vector<Equation> equations;
  std::optional<Expr> energy;                ///< A density whose integral the solution minimises.
  std::vector<BoundaryCondition> conditions; ///< Every part stands in exactly one.
  std::vector<Equation> initial;
  std::vector<Constraint> constraints;
  std::vector<Measurements> data;
  std::vector<DerivedQuantity> quantities = {};
  std::vector<Equation> final = {}; ///< At the end of time.
  std::vector<NonlocalTerm> nonlocal = {};
  std::optional<Spectrum> spectrum = {};

  /// Of the axes, the fields and the scalars, in the order in which expressions count them.
  [[nodiscard]] Names names() const;
  /// The unknowns and the inferred fields together.
  [[nodiscard]] int field_count() const { return static_cast<int>(unknowns.size() + inferred_fields.size()); }
  /// Whether it infers a field or a scalar. An eigenvalue counts as one.
  [[nodiscard]] bool is_inverse() const { return !inferred_fields.empty() || !inferred_scalars.empty(); }
};

/// residual = -div(flux) + source. Both may still hold `Op::Partial`.
struct FluxForm {
  Vector flux;
  Expr source;
};

/// Moves every top-level derivative along axes 0 ... `axes`-1, with its factor, into the flux, wherever that factor
/// is constant along those axes. So `div(k*grad(u))`, `nu*laplace(u)` and `dx(k*dx(u))` all are fluxes.
FluxForm flux_form(const Expr& residual, int axes);

} // namespace pwnn
