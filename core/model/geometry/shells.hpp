#pragma once

#include "model/geometry/stl_file.hpp"

namespace pwnn {

/// Triangles that share their corners and close up.
struct Shells {
  struct Facet {
    std::array<std::uint32_t, 3> nodes = {}; ///< Neighbours agree in their orientation.
    std::uint32_t source = 0;                ///< Its index in the file.
    std::uint32_t shell = 0;                 ///< Which of the closed surfaces it belongs to.
    bool is_turned = false;                  ///< Against the file's orientation.

    void turn() {
      std::swap(nodes[0], nodes[1]);
      is_turned = !is_turned;
    }
  };

  std::vector<Position> nodes;
  std::vector<Facet> facets; ///< Without those that have a corner twice.
  std::size_t count = 0;

  [[nodiscard]] std::array<Position, 3> corners(const Facet& facet) const {
    return {nodes[facet.nodes[0]], nodes[facet.nodes[1]], nodes[facet.nodes[2]]};
  }
};

/// Joins corners that differ only by rounding. Throws InputError with the place of a gap, or of an edge at which the
/// surface branches.
Shells find_shells(const StlFile& content, const std::string& file);

} // namespace pwnn
