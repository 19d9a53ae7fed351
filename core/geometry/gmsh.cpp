#include "geometry/gmsh.hpp"

#include "base/files.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "base/wording.hpp"
#include "geometry/gmsh_file.hpp"
#include "geometry/mesh.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cctype>

namespace pwnn {
namespace {

/// The elements of each physical group by name. Groups with the same name are one.
std::map<std::string, std::vector<std::size_t>> named_groups(const GmshElements& elements, const std::string& prefix) {
  std::map<std::string, std::vector<std::size_t>> groups;
  for (const auto& [tag, members] : elements.groups) {
    const auto name = elements.names.find(tag);
    auto& group = groups[name != elements.names.end() ? name->second : prefix + std::to_string(tag)];
    group.insert(group.end(), members.begin(), members.end());
  }
  return groups;
}

std::string to_identifier(const std::string& name) {
  std::string identifier;
  for (const unsigned char c : name) {
    if (!continues_character(static_cast<char>(c))) { // One "_" for all the bytes of a character.
      identifier += c < 0x80U && std::isalnum(c) != 0 ? static_cast<char>(c) : '_';
    }
  }
  return identifier.empty() || std::isdigit(identifier[0]) != 0 ? '_' + identifier : identifier;
}

/// Gmsh writes three coordinates also for a plane mesh.
void flatten(std::vector<Position>& nodes, const std::vector<Simplex>& triangles) {
  std::vector<Position> used;
  for (const Simplex& triangle : triangles) {
    used.insert(used.end(), {nodes[triangle[0]], nodes[triangle[1]], nodes[triangle[2]]});
  }
  const Bounds extent = bounds_of(used, 3);
  if (extent[2].length() > resolution(extent)) {
    throw InputError("the mesh has no tetrahedra, and its triangles do not lie in a plane z = constant; for a solid, "
                     "mesh with -3 and give it a Physical Volume");
  }
  std::ranges::for_each(nodes, [](Position& node) { node[2] = 0; });
}

std::vector<Material> find_materials(const GmshElements& elements, const std::vector<Simplex>& cells) {
  std::vector<Material> materials;
  std::map<std::string, std::string> spellings;
  for (const auto& [name, members] : named_groups(elements, "region_")) {
    Material& material = materials.emplace_back(Material{to_identifier(name), {}});
    if (const auto [other, is_new] = spellings.emplace(material.name, name); !is_new) {
      throw InputError("the physical groups '" + other->second + "' and '" + name + "' would both be called " +
                       material.name + " in expressions; rename one");
    }
    for (const std::size_t element : members) {
      material.cells.push_back(std::ranges::lower_bound(cells, elements.simplices[element]) - cells.begin());
    }
    std::ranges::sort(material.cells);
  }
  return materials;
}

std::vector<FacetGroup> find_facet_groups(const GmshElements& elements, const std::string& prefix) {
  std::vector<FacetGroup> groups;
  for (const auto& [name, members] : named_groups(elements, "boundary_")) {
    FacetGroup& group = groups.emplace_back(FacetGroup{{prefix + name, name}, {}});
    for (const std::size_t element : members) {
      group.facets.push_back(elements.simplices[element]);
    }
  }
  return groups;
}

MeshData assemble(GmshFile content, const std::string& file, const std::string& name) {
  const int dimension = content.elements[3].simplices.empty() ? 2 : 3;
  const GmshElements& elements = content.elements[dimension];
  if (elements.simplices.empty()) {
    throw InputError("the mesh has no triangles or tetrahedra; once there is a physical group, Gmsh saves only "
                     "groups, so give the body a Physical Surface or Physical Volume");
  }
  if (dimension == 2) {
    flatten(content.nodes, elements.simplices);
  }
  for (std::size_t k = 0; k < elements.simplices.size(); ++k) {
    if (Cells::is_flat(dimension, content.nodes, elements.simplices[k])) {
      throw InputError({file, elements.lines[k]}, "this cell is flat");
    }
  }
  // Format 2.2 repeats a cell for each of its groups.
  std::vector<Simplex> cells = elements.simplices;
  std::ranges::sort(cells);
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  std::vector<Material> materials = find_materials(elements, cells);
  return {std::make_shared<Cells>(dimension, std::move(content.nodes), std::move(cells)),
          find_facet_groups(content.elements[dimension - 1], name + '.'), std::move(materials)};
}

} // namespace

SharedShape parse_mesh(std::string_view bytes, const std::string& file, const std::string& name) {
  GmshFile content = parse_gmsh_file(bytes, file);
  return located({file}, [&] { return make_mesh(name, assemble(std::move(content), file, name)); });
}

SharedShape read_mesh(const std::string& name, const std::filesystem::path& path) {
  return parse_mesh(read_file(path, limits::data_bytes), path.string(), name);
}

} // namespace pwnn
