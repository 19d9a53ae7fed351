#pragma once

#include "space/cutting/cut_geometry.hpp"

namespace pwnn {

/// Adds a narrow box around each source on a point or a line, and creases where a delay repeats the kink at the start.
/// Throws InputError for a source that lies outside the domain, or on no flat wall of its condition.
void add_source_places(const Problem& problem, CutGeometry& geometry);

} // namespace pwnn
