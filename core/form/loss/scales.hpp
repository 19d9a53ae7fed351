#pragma once

#include "pwnn/problem.hpp"

#include <vector>

namespace pwnn {

/// The problem's own units: how large its fields are and how fast they vary.
struct Scales {
  std::vector<double> offsets;      ///< For each field, inferred ones included.
  std::vector<double> sizes;        ///< The typical variation about the offset.
  std::vector<double> wave_numbers; ///< For each axis.
};

/// Reads the scales from the conditions, sources and data, and from the balance of each equation's terms.
Scales estimate_scales(const Problem& problem, const Sampler& sampler);

/// The typical size of a residual's terms at these points. Dividing by it makes the residual a pure number.
double term_size(const Problem& problem, const Scales& scales, const Expr& residual, const Points& points);

/// The wave number at which an equation's highest space derivative balances its undifferentiated terms, as in a
/// Helmholtz equation or a boundary layer. 0 if there is none.
double intrinsic_wave_number(const Problem& problem, const Scales& scales, const Sampler& sampler);

/// How many radians the fastest undamped motion turns through over the problem's time. 0 if all motion diffuses.
double phase_over_time(const Problem& problem, const Scales& scales, const Sampler& sampler);

} // namespace pwnn
