#pragma once

#include "pwnn/problem.hpp"

#include <string>

namespace pwnn {

/// In the recipes' syntax: "integral(u, hole)".
std::string functional_text(const Functional& term, const Domain& domain, const Names& names);

/// The quantity's value, with its terms written out.
std::string quantity_text(const DerivedQuantity& quantity, const Domain& domain, const Names& names);

} // namespace pwnn
