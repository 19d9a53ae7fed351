#pragma once

#include "io/report/export.hpp"

#include <map>
#include <string>
#include <vector>

namespace pwnn::cli {

/// Every unknown and inferred quantity of the model, and then the expressions of `--expr`.
std::vector<NamedExpr> model_columns(const Model& model, const std::vector<std::string>& expressions);

/// The values of `--at`, by the axis's name.
std::map<std::string, double> fixed_axes(const std::vector<std::string>& assignments,
                                         const std::vector<std::string>& axes);

} // namespace pwnn::cli
