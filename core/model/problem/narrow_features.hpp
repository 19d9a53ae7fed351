#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

/// Boxes around the features of these expressions that sample points could miss: the peak of a narrow exponential, a
/// steep tanh, or a small region in which a comparison holds. A few nodes across such a box do see the feature.
/// Along an axis on which the feature does not depend, its box spans all of `bounds`.
///
/// It reads the expressions by interval arithmetic, so a feature is found however small it is. One that follows a long
/// curve is cut off after some thousand boxes, and tables are not searched.
std::vector<std::vector<Interval>> find_narrow_features(const Vector& expressions, const std::vector<Interval>& bounds);

/// A sentence on a feature of the problem that this search has to cut off, or nothing. No estimate has seen all of it.
std::string find_unsearched_feature(const Problem& problem);

} // namespace pwnn
