#pragma once

#include "model/geometry/gmsh_file.hpp"

namespace pwnn {

/// Gives nodes that are close in space close numbers, if a straight mesh is too large for the processor's cache.
/// A mesher numbers them as it inserts them, and every pass over the cells then waits for memory.
void renumber_large_mesh(GmshFile& content);

} // namespace pwnn
