#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

/// Throws InputError unless the equation is (A - E·B) u = 0, for the eigenvalue E and linear A and B.
void check_eigen_equation(const Equation& equation, const Problem& problem);
/// Throws InputError if the problem holds what an eigenproblem cannot.
void check_eigenproblem(const Problem& problem);

/// "u_2", for mode 1.
std::string mode_name(const std::string& name, int mode);
/// What an eigenproblem's model solves: the equations once for each mode, in the fields u_1, v_1, u_2, ... and the
/// scalars E_1, E_2, ...
Problem with_modes(const Problem& problem);

} // namespace pwnn
