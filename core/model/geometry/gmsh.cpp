#include "model/geometry/gmsh.hpp"

#include "base/wording.hpp"
#include "model/geometry/gmsh_file.hpp"
#include "model/geometry/material_names.hpp"
#include "model/geometry/mesh.hpp"
#include "model/geometry/notes.hpp"
#include "model/geometry/plane.hpp"
#include "model/geometry/renumbering.hpp"
#include "pwnn/error.hpp"

#include <algorithm>

namespace pwnn {
namespace {

std::string group_name(const GmshElements& elements, std::int64_t tag, const std::string& prefix) {
  const auto name = elements.names.find(tag);
  return name != elements.names.end() ? name->second : prefix + std::to_string(tag);
}

/// The elements of each physical group by name. Groups with the same name are one.
std::map<std::string, std::vector<std::size_t>> named_groups(const GmshElements& elements, const std::string& prefix) {
  std::map<std::string, std::vector<std::size_t>> groups;
  for (const auto& [tag, members] : elements.groups) {
    auto& group = groups[group_name(elements, tag, prefix)];
    group.insert(group.end(), members.begin(), members.end());
  }
  return groups;
}

/// Format 2.2 repeats a cell for each of its groups.
struct DistinctCells {
  explicit DistinctCells(const std::vector<Simplex>& simplices) : index_of(simplices.size()) {
    std::vector<std::pair<Simplex, std::uint32_t>> sorted(simplices.size());
    for (std::uint32_t k = 0; k < simplices.size(); ++k) {
      sorted[k] = {simplices[k], k};
    }
    std::ranges::sort(sorted, {}, [](const auto& one) -> const Simplex& { return one.first; });
    cells.reserve(sorted.size());
    for (const auto& [simplex, element] : sorted) {
      if (cells.empty() || cells.back() != simplex) {
        cells.push_back(simplex);
      }
      index_of[element] = cells.size() - 1;
    }
  }

  std::vector<Simplex> cells; ///< Ascending.
  std::vector<std::uint32_t> index_of;
};

std::vector<Material> find_materials(const GmshElements& elements, const DistinctCells& distinct, ShapeNotes& notes) {
  std::map<std::string, std::int64_t> tags;
  for (const auto& [tag, members] : elements.groups) {
    tags.emplace(group_name(elements, tag, "region_"), tag);
  }
  const auto names = material_names(tags, notes.warnings);
  std::vector<Material> materials;
  std::vector<std::string> listed;
  for (auto& [name, members] : named_groups(elements, "region_")) {
    std::ranges::for_each(members, [&](std::size_t& member) { member = distinct.index_of[member]; });
    std::ranges::sort(members);
    for (const std::string& spelling : names.at(name)) {
      materials.push_back({spelling, members});
    }
    listed.push_back(names.at(name).front());
  }
  notes.account += listed.empty() ? "" : "; materials: " + joined(listed);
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

void account_for_unused(const GmshFile& content, int dimension, ShapeNotes& notes) {
  std::vector<std::string> unused = content.skipped;
  std::vector<std::string> empty;
  for (int own = 0; own < 4; ++own) {
    const GmshElements& elements = content.elements[own];
    if (own < dimension - 1 && !elements.simplices.empty()) {
      unused.push_back(counted(elements.simplices.size(), own == 0 ? "point element" : "line element"));
    }
    for (const auto& [tag, name] : elements.names) {
      empty.insert(empty.end(), elements.groups.contains(tag) ? 0 : 1, in_quotes(name));
    }
  }
  notes.account += unused.empty() ? "" : "; not needed: " + joined(unused);
  if (!empty.empty()) {
    const bool has_groups = std::ranges::any_of(content.elements, [](const auto& one) { return !one.groups.empty(); });
    notes.warnings.push_back("no element is in the physical groups " + joined(empty) +
                             (has_groups ? ""
                                         : "; Gmsh drops all groups from format 2.2 under Mesh.SaveAll or -save_all, "
                                           "so save without that, or with -format msh41"));
  }
}

MeshData assemble(GmshFile content, const std::string& file, const std::string& name, ShapeNotes& notes) {
  const int dimension = content.elements[3].simplices.empty() ? 2 : 3;
  const GmshElements& elements = content.elements[dimension];
  if (elements.simplices.empty()) {
    throw InputError("the mesh has no triangles or tetrahedra; once there is a physical group, Gmsh saves only "
                     "groups, so give the body a Physical Surface or Physical Volume");
  }
  renumber_large_mesh(content);
  if (dimension == 2) {
    const Plane plane(content.nodes, elements.simplices);
    std::ranges::transform(content.nodes, content.nodes.begin(), plane);
    content.bends.move(plane);
    notes.warnings.insert(notes.warnings.end(), plane.warning().empty() ? 0 : 1, plane.warning());
  }
  for (std::size_t k = 0; k < elements.simplices.size(); ++k) {
    if (Cells::is_flat(dimension, content.nodes, elements.simplices[k])) {
      const std::string place = place_text(content.nodes[elements.simplices[k][0]], dimension);
      throw InputError({file, elements.lines[k]},
                       elements.lines[k] > 0 ? "this cell is flat" : "a cell at " + place + " is flat");
    }
  }
  DistinctCells distinct(elements.simplices);
  notes.account = file + ": " + std::to_string(distinct.cells.size()) + (dimension == 2 ? " triangles" : " tetrahedra");
  std::vector<Material> materials = find_materials(elements, distinct, notes);
  account_for_unused(content, dimension, notes);
  return {.cells = std::make_shared<Cells>(dimension, std::move(content.nodes), std::move(distinct.cells),
                                           std::move(content.inverted)),
          .groups = find_facet_groups(content.elements[dimension - 1], name + '.'),
          .materials = std::move(materials),
          .bends = std::move(content.bends)};
}

} // namespace

SharedShape parse_mesh(std::string_view bytes, const std::string& file, const std::string& name, ShapeNotes* notes) {
  return with_notes(file, notes, [&](ShapeNotes& own) {
    MeshData mesh = assemble(parse_gmsh_file(bytes, file), file, name, own);
    return make_mesh(name, std::move(mesh), own);
  });
}

} // namespace pwnn
