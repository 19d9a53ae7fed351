#pragma once

#include "model/geometry/triangle.hpp"

#include <cstdint>
#include <string>

namespace pwnn {

/// Triangles as an STL file lists them, each with its own corners. Their stored normals are often wrong, and ignored.
struct StlFile {
  std::vector<Position> corners;   ///< Three for each facet.
  std::vector<int> lines;          ///< Where each facet starts. Empty for a binary file.
  std::vector<std::string> solids; ///< The name of each solid.
  std::vector<std::size_t> firsts; ///< The first facet of each.
};

/// Throws InputError, with `file` and the line or byte.
StlFile parse_stl_file(std::string_view bytes, const std::string& file);

} // namespace pwnn
