#pragma once

/// @file
/// Regions of space: simple shapes, files, and their combinations. Everything here throws InputError on what is no
/// shape.
///
///     const Domain plate(make_difference(make_box("plate", {{0, 2}, {0, 1}}), make_ball("hole", {1, 0.5}, 0.2)));
///     // Conditions may now name "hole", "plate" or "x_min".

#include "pwnn/domain.hpp"

#include <array>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace pwnn {

/// How shapes are held. Whatever is built from one shares its ownership.
using SharedShape = std::shared_ptr<const Shape>;

/// A box with one interval for each axis. Its faces answer to "name.x_min" and "name", and to "x_min" where the domain
/// holds no other box.
SharedShape make_box(const std::string& name, const std::vector<Interval>& box);
/// A ball in as many dimensions as `center` has. Its surface answers to "name".
SharedShape make_ball(const std::string& name, const std::vector<double>& center, double radius);
/// A polygon that does not touch itself, in either orientation. The edge that leaves vertex 1 answers to "name.edge1"
/// and "name".
SharedShape make_polygon(const std::string& name, const std::vector<std::array<double, 2>>& vertices);

/// What the reader of a shape's file has to say about it.
struct ShapeNotes {
  std::string account;               ///< What was used and what was not, in one sentence.
  std::vector<std::string> warnings; ///< About what may not be meant as it was read.
};

/// A Gmsh file. Its physical groups on the boundary answer to "name.group", "group" and "name".
/// Without `notes`, the warnings go to the log.
SharedShape read_mesh(const std::string& name, const std::filesystem::path& path);
/// The same, with the account and the warnings in `notes`.
SharedShape read_mesh(const std::string& name, const std::filesystem::path& path, ShapeNotes& notes);
/// An STL file, ASCII or binary, of a closed surface. Several named solids in it answer as a mesh's groups do.
/// Otherwise the facets in the planes of its bounding box answer to "name.x_min" and so on. All answer to "name".
SharedShape read_stl(const std::string& name, const std::filesystem::path& path);
/// The same, with the account and the warnings in `notes`.
SharedShape read_stl(const std::string& name, const std::filesystem::path& path, ShapeNotes& notes);

/// What lies in either. Here and below, the two need the same dimension, and what remains of their boundaries keeps its
/// names.
SharedShape make_union(const SharedShape& a, const SharedShape& b);
/// What lies in `a` but not in `b`. The wall of the hole answers to the names of `b`.
SharedShape make_difference(const SharedShape& a, const SharedShape& b);
/// What lies in both.
SharedShape make_intersection(const SharedShape& a, const SharedShape& b);

/// "plate - (a + b) & c": + is union, - difference and & intersection. & binds first, the others from the left.
/// The messages of errors name no file.
SharedShape parse_shape(std::string_view text, const std::map<std::string, SharedShape>& shapes);

/// A material of a mesh: a physical group of its cells.
struct Region {
  std::string name; ///< An identifier: all but letters and digits become "_", and a group without a name is "region_7".
  Expr indicator;   ///< 1 inside and 0 outside. Points off a lone mesh count with the nearest cell.
};

/// The materials of all the meshes that the shape is made of. Use their indicators in coefficients.
std::vector<Region> regions(const Shape& shape);

} // namespace pwnn
