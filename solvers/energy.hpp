#pragma once

#include <pwnn/problem.hpp>

#include <optional>

namespace deepritz {

/// The problem's own energy density, or the one that linear symmetric equations imply. Throws pwnn::Unsupported.
pwnn::Expr energy_density(const pwnn::Problem& problem);

/// The term that makes a boundary equation a natural condition of the energy, or none if it is an essential one.
/// Throws pwnn::Unsupported if it is neither.
std::optional<pwnn::Expr> boundary_density(const pwnn::Problem& problem, const pwnn::Expr& density,
                                           const pwnn::BoundaryCondition& condition, const pwnn::Equation& equation);

/// Rows whose Jacobian J gives the density's curvature as JᵀJ, with negative curvature left out.
pwnn::Vector metric_rows(const pwnn::Expr& density);

} // namespace deepritz
