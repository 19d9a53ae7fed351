#pragma once

#include "pwnn/domain.hpp"

#include <array>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

// Everything here throws InputError on what is no shape.
namespace pwnn {

using SharedShape = std::shared_ptr<const Shape>;

/// Its faces answer to "name.x_min" and "name", and to "x_min" where the domain holds no other box.
SharedShape make_box(const std::string& name, const std::vector<Interval>& box);
/// In any dimension. Its surface answers to "name".
SharedShape make_ball(const std::string& name, const std::vector<double>& center, double radius);
/// In either orientation. The edge that leaves vertex 1 answers to "name.edge1" and "name".
SharedShape make_polygon(const std::string& name, const std::vector<std::array<double, 2>>& vertices);

/// What the reader of a shape's file has to say about it.
struct ShapeNotes {
  std::string account;               ///< What was used and what was not, in one sentence.
  std::vector<std::string> warnings; ///< About what may not be meant as it was read.
};

/// A Gmsh file. Its physical groups on the boundary answer to "name.group", "group" and "name".
/// Without `notes`, the warnings go to the log.
SharedShape read_mesh(const std::string& name, const std::filesystem::path& path);
SharedShape read_mesh(const std::string& name, const std::filesystem::path& path, ShapeNotes& notes);
/// An STL file, ASCII or binary, of a closed surface. Several named solids in it answer as a mesh's groups do.
/// Otherwise the facets in the planes of its bounding box answer to "name.x_min" and so on. All answer to "name".
SharedShape read_stl(const std::string& name, const std::filesystem::path& path);
SharedShape read_stl(const std::string& name, const std::filesystem::path& path, ShapeNotes& notes);

SharedShape make_union(const SharedShape& a, const SharedShape& b);
SharedShape make_difference(const SharedShape& a, const SharedShape& b);
SharedShape make_intersection(const SharedShape& a, const SharedShape& b);

/// "plate - (a + b) & c": + is union, - difference and & intersection. & binds first, the others from the left.
/// The messages of errors name no file.
SharedShape parse_shape(std::string_view text, const std::map<std::string, SharedShape>& shapes);

/// A material of a mesh: a physical group of its cells.
struct Region {
  std::string name; ///< An identifier: all but letters and digits become "_", and a group without a name is "region_7".
  Expr indicator;   ///< 1 inside and 0 outside. Points off a lone mesh count with the nearest cell.
};

/// Of all the meshes that the shape is made of.
std::vector<Region> regions(const Shape& shape);

} // namespace pwnn
