#pragma once

#include "pwnn/domain.hpp"

#include <memory>
#include <string>

namespace pwnn {

/// One of the samplers that need no plugin.
std::unique_ptr<Sampler> built_in_sampler(const std::string& name);

/// Evenly spread points of the domain, the same on every call.
Points spread_points(const Domain& domain, std::size_t count);

/// The root mean square of one column's finite values, about their mean if `centred`.
double column_rms(const Points& values, int column, bool centred = false);

} // namespace pwnn
