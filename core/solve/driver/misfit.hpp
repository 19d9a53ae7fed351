#pragma once

#include "solve/driver/verdict.hpp"

namespace pwnn {

/// The root mean square by which a solution misses a set of measurements.
double miss_of(const Measurements& data, Engine& engine, std::span<const double> parameters);

/// A sentence on the first set of measurements that the solution misses by far, or in a way that noise would not.
/// Else nothing. `sizes` is the typical variation of each field, of which a share `allowed` may be missed in any way.
std::string find_misfit(const Problem& problem, std::span<const double> sizes, Engine& engine,
                        std::span<const double> parameters, double allowed);

/// Writes into a verdict how far noise leaves each field open. `spreads` are relative to the fields' sizes.
void describe_uncertainty(const Problem& problem, std::span<const double> spreads, Verdict& verdict);

} // namespace pwnn
