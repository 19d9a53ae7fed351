#pragma once

#include "solve/driver/verdict.hpp"

/// What a reader of the results must know, though it has no say in the status.
namespace pwnn {

/// A sentence on the values of the parameters at which quantities are taken, if there are both. Else nothing.
std::string describe_quantity_parameters(const Problem& problem);

/// Where a fit has no more readings than it can meet exactly, and their noise is not given, this takes the standard
/// errors out of the verdict and says why.
void note_exact_fit(const Problem& problem, Verdict& verdict);

} // namespace pwnn
