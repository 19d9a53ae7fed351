#pragma once

#include "pwnn/expr.hpp"

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace pwnn {

/// The external functions that saved expressions refer to by position. Several texts may share one list.
using FunctionList = std::vector<std::shared_ptr<const ExternalFunction>>;

/// The graph as text, one node a line, with exact numbers. Adds to `functions` those that it lacks.
std::string write_expressions(const Vector& expressions, FunctionList& functions);

/// Throws InputError if the text is malformed, or names an axis outside `frame` or a function outside the list.
Vector read_expressions(std::string_view text, const Frame& frame, const FunctionList& functions);

} // namespace pwnn
