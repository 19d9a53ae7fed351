#pragma once

#include "pwnn/problem.hpp"
#include "pwnn/reference.hpp"

#include <optional>
#include <string>
#include <vector>

namespace pwnn {

/// Unknowns, then inferred fields, then inferred scalars.
std::vector<std::string> sought_names(const Names& names);

/// Closed forms for everything that a problem seeks.
struct ExactSolution {
  Vector fields;
  Vector scalars;

  /// None unless the reference has them all.
  static std::optional<ExactSolution> from(const Reference& reference, const Names& names);
  /// `e` at the solution: an expression in coordinates and normals.
  [[nodiscard]] Expr into(const Expr& e) const { return substitute_fields(e, fields, scalars); }
};

/// Σ terms + rest at the solution, for the time and parameters of each point.
std::vector<double> constraint_values(const Constraint& constraint, const ExactSolution& solution, const Domain& domain,
                                      const Points& points);

/// How far a closed form is from face one equation, condition or constraint.
struct Mismatch {
  std::string name;
  double largest = 0; ///< Of the residual's size at some fixed points. NaN if it is not finite.
  bool holds = false; ///< Up to rounding, measured against the size of the terms.
};

std::vector<Mismatch> mismatches(const ExactSolution& solution, const Problem& problem);

/// Whether the reference is a complete closed form that meets the whole problem.
bool solves(const Reference& reference, const Problem& problem);

} // namespace pwnn
