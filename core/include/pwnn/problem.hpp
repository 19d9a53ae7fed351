#pragma once

#include "pwnn/domain.hpp"
#include "pwnn/expr.hpp"

#include <optional>
#include <string>
#include <vector>

namespace pwnn {

/// residual = 0.
struct Equation {
  Expr residual;
  std::string text; ///< As the user wrote it, for messages.
};

/// Equations on some parts of the boundary. None means "free".
struct BoundaryCondition {
  std::string name;       ///< The recipe's key.
  std::vector<int> parts; ///< Indices into `Domain::parts()`.
  std::vector<Equation> equations;
};

/// One term of a constraint or a quantity.
struct Functional {
  enum class Type { Mean, Integral, At };
  Type type = Type::Mean;
  Expr integrand;            ///< With the term's constant factor.
  std::vector<double> point; ///< For `At`: the space coordinates, and perhaps the time.
  /// In a quantity: the parts of the boundary that a mean or an integral runs over. None means the domain.
  /// The integrand may then hold the outward normal.
  std::vector<int> parts = {};
};

/// A number that the user is after, such as a drag. In a problem with time, it is taken at the end.
struct DerivedQuantity {
  std::string name;
  std::vector<Functional> terms;
  Expr value; ///< `column(i)` stands for term i. It may also hold inferred scalars, time and parameters.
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
  double guess = 1;
  std::optional<double> minimum = {};
  std::optional<double> maximum = {};
};

/// Measurements of one field.
struct Measurements {
  std::string name; ///< For messages.
  int field = 0;
  Points points;
  std::vector<double> values;
  std::optional<double> noise = {}; ///< Standard deviation; estimated where absent.
  bool redraw_noise = false;        ///< The values are clean, and each step adds new noise, as the paper's code does.
};

/// The mathematics, checked and complete. It holds no reference solution, so training cannot look at one.
struct Problem {
  Domain domain;
  std::vector<std::string> unknowns;     ///< Fields 0 ... n-1.
  std::vector<Inferred> inferred_fields; ///< The fields that follow. They depend on space only.
  std::vector<Inferred> inferred_scalars;
  std::vector<Equation> equations;
  std::optional<Expr> energy;                ///< A density whose integral the solution minimises.
  std::vector<BoundaryCondition> conditions; ///< Every part stands in exactly one.
  std::vector<Equation> initial;
  std::vector<Constraint> constraints;
  std::vector<Measurements> data;
  std::vector<DerivedQuantity> quantities = {};

  [[nodiscard]] Names names() const;
  [[nodiscard]] int field_count() const { return static_cast<int>(unknowns.size() + inferred_fields.size()); }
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
