#pragma once

#include "model/geometry/solid.hpp"

#include <map>

namespace pwnn {

/// The pieces of a boundary, by the groups that they are in: ascending indices, the most specific group first.
using GroupedPieces = std::map<std::vector<std::size_t>, std::vector<Piece>>;

/// A face for each set of groups. It answers to the names of those groups, and to the shape's. The pieces in no group
/// answer to "shape.unnamed". Warns of a group whose name has another meaning too.
std::vector<Face> make_faces(const std::string& shape, const std::vector<std::vector<std::string>>& group_names,
                             GroupedPieces pieces, std::vector<std::string>& warnings);

} // namespace pwnn
