#pragma once

#include "cutting/terrain.hpp"

namespace pwnn {

/// Adds a spot around each source on a point or a line, and creases where a delay repeats the kink at the start.
/// Throws InputError for a source that lies outside the domain, or on no flat wall of its condition.
void add_source_places(const Problem& problem, Terrain& terrain);

} // namespace pwnn
