#pragma once

#include "model/geometry/bends.hpp"

#include <map>
#include <string>
#include <string_view>

namespace pwnn {

/// The elements of one dimension, split into simplices. An element may stand more than once.
struct GmshElements {
  std::vector<Simplex> simplices;
  std::vector<int> lines;                                  ///< Where each stands in the file. 0 if that is binary.
  std::map<std::int64_t, std::vector<std::size_t>> groups; ///< The elements of each physical tag.
  std::map<std::int64_t, std::string> names;               ///< Of the tags that have one.
};

struct GmshFile {
  std::vector<Position> nodes;
  std::array<GmshElements, 4> elements; ///< By dimension.
  Bends bends;
  std::set<Simplex> inverted;       ///< As `Cells::inverted`.
  std::vector<std::string> skipped; ///< The sections that were not read, each once.
};

/// Reads the formats 2.2 and 4.1, ASCII or binary. Throws InputError, with `file` and the line.
GmshFile parse_gmsh_file(std::string_view bytes, const std::string& file);

} // namespace pwnn
