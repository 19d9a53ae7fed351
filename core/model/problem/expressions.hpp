#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

/// The equations, the conditions on the boundary, and those at both ends of time.
void for_each_equation(Problem& problem, const std::function<void(Equation&)>& visit);
/// The residual, and the strengths and levels of the sources.
void for_each_expression(Equation& equation, const std::function<void(Expr&)>& visit);
/// All that determine the solution, and then those of the quantities.
void for_each_expression(Problem& problem, const std::function<void(Expr&)>& visit);
/// All that determine the solution.
Vector expressions_of(Problem problem);
Vector residuals_of(const std::vector<Equation>& equations);
bool has_sources(Problem problem);
/// Whether a constraint names a time, or has no space to run over.
bool constrains_given_times(const Problem& problem);

} // namespace pwnn
