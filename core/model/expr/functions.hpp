#pragma once

#include "model/expr/quantity.hpp"

#include <optional>
#include <string>
#include <vector>

namespace pwnn {

/// Nothing if the language has no such function. Throws InputError for wrong arguments.
std::optional<Quantity> call_builtin(const std::string& name, const std::vector<Quantity>& arguments,
                                     const Frame& frame);

std::vector<std::string> builtin_functions();

} // namespace pwnn
