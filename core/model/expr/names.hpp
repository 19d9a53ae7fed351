#pragma once

#include "model/expr/parser.hpp"

#include <string>
#include <vector>

namespace pwnn {

/// x, y, z up to three dimensions, and x1 ... xd above.
std::string axis_name(int axis, int dimension);

// What names mean in a scope. For an unknown one these throw InputError with the likely spelling.

Quantity value_named(const std::string& name, const Scope& scope);
Quantity call_named(const std::string& name, const std::vector<Quantity>& arguments, const Scope& scope);

} // namespace pwnn
