#pragma once

#include "model/expr/quantity.hpp"

namespace pwnn {

/// A built-in function of arguments that are not all real. Throws InputError if it takes none such.
Quantity call_on_complex(const std::string& name, const std::vector<Quantity>& arguments, const Frame& frame);
/// base^exponent, for real and complex values.
Quantity raised(const Quantity& base, const Quantity& exponent);

} // namespace pwnn
