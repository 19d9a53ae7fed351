#pragma once

#include "base/text.hpp"
#include "model/geometry/triangle.hpp"

#include <cstdint>

namespace pwnn::test {

using Facets = std::vector<std::array<Position, 3>>;

/// The prism between two heights over a convex polygon that runs anticlockwise.
inline Facets prism(const std::vector<std::array<double, 2>>& outline, double low, double high) {
  const auto at = [&](std::size_t k, double z) {
    return Position{outline[k % outline.size()][0], outline[k % outline.size()][1], z};
  };
  Facets facets;
  for (std::size_t k = 0; k < outline.size(); ++k) {
    facets.push_back({at(k, low), at(k + 1, low), at(k + 1, high)});
    facets.push_back({at(k, low), at(k + 1, high), at(k, high)});
    if (k >= 2) {
      facets.push_back({at(0, low), at(k, low), at(k - 1, low)});
      facets.push_back({at(0, high), at(k - 1, high), at(k, high)});
    }
  }
  return facets;
}

inline std::string ascii_stl(const Facets& facets, const std::string& name = "part") {
  std::string text = "solid " + name + "\n";
  for (const auto& facet : facets) {
    text += "facet normal 0 0 0\n outer loop\n";
    for (const auto& [x, y, z] : facet) {
      text += "  vertex " + exact_text(x) + " " + exact_text(y) + " " + exact_text(z) + "\n";
    }
    text += " endloop\nendfacet\n";
  }
  return text + "endsolid " + name + "\n";
}

/// Its title starts as an ASCII file does, as that of many programs does.
inline std::string binary_stl(const Facets& facets) {
  std::string bytes = "solid, but binary";
  bytes.resize(80, ' ');
  const auto append = [&](auto value) { bytes.append(reinterpret_cast<const char*>(&value), sizeof value); };
  append(static_cast<std::uint32_t>(facets.size()));
  for (const auto& facet : facets) {
    append(std::array<float, 3>{});
    for (const auto& [x, y, z] : facet) {
      append(std::array{static_cast<float>(x), static_cast<float>(y), static_cast<float>(z)});
    }
    append(std::uint16_t{0});
  }
  return bytes;
}

} // namespace pwnn::test
