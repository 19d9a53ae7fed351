#include "model/geometry/gmsh_elements.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// Of a solid's volume. A smaller tetrahedron is as good as flat.
constexpr double least_share = 1e-6;

/// In Gmsh's numbering. Each digit is a corner, and the faces run anticlockwise from outside.
struct Topology {
  int dimension = 0;
  std::size_t corners = 1;
  std::vector<std::string_view> edges = {};
  std::vector<std::string_view> faces = {}; ///< Of a solid that has to be split.
};

const Topology& topology_of(ElementShape shape) {
  static const std::array<Topology, 8> topologies = {{
      {0, 1},
      {1, 2, {"01"}},
      {2, 3, {"01", "12", "20"}},
      {2, 4, {"01", "12", "23", "30"}},
      {3, 4, {"01", "12", "20", "30", "32", "31"}},
      {3,
       8,
       {"01", "03", "04", "12", "15", "23", "26", "37", "45", "47", "56", "67"},
       {"0321", "0154", "0473", "1265", "2376", "4567"}},
      {3, 6, {"01", "02", "03", "12", "14", "25", "34", "35", "45"}, {"021", "345", "0143", "0352", "1254"}},
      {3, 5, {"01", "03", "04", "12", "14", "23", "24", "34"}, {"014", "304", "124", "234", "0321"}},
  }};
  return topologies.at(static_cast<std::size_t>(shape));
}

} // namespace

int ElementType::dimension() const {
  return topology_of(shape).dimension;
}

std::optional<ElementType> element_type(int number) {
  using enum ElementShape;
  static const std::map<int, ElementType> types = {
      {15, {Point, 1, 1}},        {1, {Line, 1, 2}},          {8, {Line, 2, 3}},          {26, {Line, 3, 4}},
      {27, {Line, 4, 5}},         {28, {Line, 5, 6}},         {2, {Triangle, 1, 3}},      {9, {Triangle, 2, 6}},
      {20, {Triangle, 3, 9}},     {21, {Triangle, 3, 10}},    {22, {Triangle, 4, 12}},    {23, {Triangle, 4, 15}},
      {24, {Triangle, 5, 15}},    {25, {Triangle, 5, 21}},    {3, {Quadrangle, 1, 4}},    {16, {Quadrangle, 2, 8}},
      {10, {Quadrangle, 2, 9}},   {39, {Quadrangle, 3, 12}},  {36, {Quadrangle, 3, 16}},  {40, {Quadrangle, 4, 16}},
      {37, {Quadrangle, 4, 25}},  {41, {Quadrangle, 5, 20}},  {38, {Quadrangle, 5, 36}},  {4, {Tetrahedron, 1, 4}},
      {11, {Tetrahedron, 2, 10}}, {29, {Tetrahedron, 3, 20}}, {30, {Tetrahedron, 4, 35}}, {31, {Tetrahedron, 5, 56}},
      {5, {Hexahedron, 1, 8}},    {17, {Hexahedron, 2, 20}},  {12, {Hexahedron, 2, 27}},  {92, {Hexahedron, 3, 64}},
      {93, {Hexahedron, 4, 125}}, {6, {Prism, 1, 6}},         {18, {Prism, 2, 15}},       {13, {Prism, 2, 18}},
      {90, {Prism, 3, 40}},       {91, {Prism, 4, 75}},       {7, {Pyramid, 1, 5}},       {19, {Pyramid, 2, 13}},
      {14, {Pyramid, 2, 14}},     {118, {Pyramid, 3, 30}},    {119, {Pyramid, 4, 55}},    {137, {Tetrahedron, 3, 16}},
      {32, {Tetrahedron, 4, 22}}, {99, {Hexahedron, 3, 32}},  {100, {Hexahedron, 4, 44}}, {111, {Prism, 3, 24}},
      {112, {Prism, 4, 33}},      {125, {Pyramid, 3, 21}},    {126, {Pyramid, 4, 29}}};
  const auto found = types.find(number);
  return found == types.end() ? std::nullopt : std::optional(found->second);
}

void ElementSplitter::split(const ElementType& type, std::span<const std::uint32_t> element,
                            std::vector<Simplex>& simplices) {
  const Topology& topology = topology_of(type.shape);
  if (type.order > 1) {
    note_bends(type, element);
  }
  if (!topology.faces.empty()) {
    split_solid(type, element.first(topology.corners), simplices);
  } else if (type.shape == ElementShape::Quadrangle) {
    std::vector<Corners> triangles;
    split_face({element[0], element[1], element[2], element[3]}, true, triangles);
    std::ranges::transform(triangles, std::back_inserter(simplices),
                           [](const Corners& one) { return make_simplex(one); });
  } else {
    simplices.push_back(make_simplex(element.first(topology.corners)));
  }
}

void ElementSplitter::note_bends(const ElementType& type, std::span<const std::uint32_t> element) {
  const Topology& topology = topology_of(type.shape);
  std::size_t next = topology.corners;
  for (const std::string_view edge : topology.edges) {
    std::vector<Position> points(type.order - 1);
    std::ranges::generate(points, [&] { return nodes_[element[next++]]; });
    bends_.add(element[edge[0] - '0'], element[edge[1] - '0'], std::move(points), nodes_);
  }
}

void ElementSplitter::split_face(Corners face, bool may_be_concave, std::vector<Corners>& triangles) {
  const auto add = [&](std::uint32_t a, std::uint32_t b, std::uint32_t c) {
    if (a != b && b != c && c != a) { // An element may be collapsed, by naming a node twice.
      triangles.push_back({a, b, c, no_node});
    }
  };
  if (face[3] == no_node) {
    add(face[0], face[1], face[2]);
    return;
  }
  // The diagonal starts at the lowest node, on which both neighbours agree.
  std::rotate(face.begin(), std::ranges::min_element(face), face.end());
  const auto from_first = [&](int k) { return nodes_[face[k]] - nodes_[face[0]]; };
  const Position one = cross(from_first(1), from_first(2));
  const Position other = cross(from_first(2), from_first(3));
  if (may_be_concave && inner(one, other) <= least_share * inner(one + other, one + other)) {
    std::rotate(face.begin(), face.begin() + 1, face.end());
  }
  add(face[0], face[1], face[2]);
  add(face[0], face[2], face[3]);
  // The diagonal of a bent face passes through the middle of the serendipity surface.
  Position center = {};
  bool is_bent = false;
  for (int k = 0; k < 4 && !bends_.empty(); ++k) {
    center = center + 0.5 * bends_.middle(face[k], face[(k + 1) % 4], nodes_) - 0.25 * nodes_[face[k]];
    is_bent = is_bent || bends_.has(face[k], face[(k + 1) % 4]);
  }
  if (is_bent) {
    bends_.add(face[0], face[2], {center}, nodes_);
  }
}

std::vector<std::pair<Simplex, double>>
ElementSplitter::cones(std::uint32_t apex, const std::vector<Corners>& triangles, double total) const {
  std::vector<std::pair<Simplex, double>> found;
  for (const Corners& base : triangles) {
    if (std::ranges::count(base, apex) == 0) {
      const double volume = signed_volume(3, {nodes_[base[0]], nodes_[base[1]], nodes_[base[2]], nodes_[apex]});
      found.emplace_back(make_simplex(std::array{base[0], base[1], base[2], apex}), volume / total);
    }
  }
  return found;
}

/// A cone over each face, from the lowest corner. A distorted element needs its middle for that.
void ElementSplitter::split_solid(const ElementType& type, std::span<const std::uint32_t> element,
                                  std::vector<Simplex>& simplices) {
  std::vector<Corners> triangles;
  double volume = 0;
  for (const std::string_view digits : topology_of(type.shape).faces) {
    Corners face = {no_node, no_node, no_node, no_node};
    std::ranges::transform(digits, face.begin(), [&](char digit) { return element[digit - '0']; });
    split_face(face, false, triangles);
    // With a bilinear face, the mean of its two splits. One alone may turn a thin element inside out.
    const std::size_t count = digits.size();
    for (std::size_t k = 0; k < count; ++k) {
      volume += signed_volume(3, {nodes_[face[k]], nodes_[face[(k + 1) % count]], nodes_[face[(k + 2) % count]],
                                  nodes_[element[0]]}) /
                (count == 4 ? 2 : 3);
    }
  }
  auto pieces = cones(std::ranges::min(element), triangles, volume);
  if (!std::ranges::all_of(pieces, [](const auto& cone) { return cone.second > least_share; })) {
    const auto [center, is_new] = centers_.emplace(std::vector(element.begin(), element.end()), nodes_.size());
    if (is_new) {
      Position sum = {};
      std::ranges::for_each(element, [&](std::uint32_t node) { sum = sum + nodes_[node]; });
      nodes_.push_back(1 / static_cast<double>(element.size()) * sum);
    }
    pieces = cones(center->second, triangles, volume);
  }
  for (const auto& [piece, share] : pieces) {
    simplices.push_back(piece);
    if (share < 0) {
      inverted_.insert(piece);
    }
  }
}

} // namespace pwnn
