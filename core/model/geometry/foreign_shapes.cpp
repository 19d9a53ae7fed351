#include "model/geometry/foreign_shapes.hpp"

#include <array>

namespace pwnn {

std::span<const ForeignFormat> foreign_shapes() {
  constexpr std::string_view mesh_it =
      R"(write mesh = "part.msh", and make that with: gmsh -3 -order 2 FILE -o part.msh)";
  constexpr std::string_view by_gmsh = R"(write mesh = "part.msh", and make that with: gmsh FILE -save -o part.msh)";
  // Left to itself, meshio writes Ansys' format into a file called .msh.
  constexpr std::string_view by_meshio =
      R"(write mesh = "part.msh", and make that with: meshio convert FILE part.msh --output-format gmsh22)";
  constexpr std::string_view to_stl = R"(write stl = "part.stl", and make that with: meshio convert FILE part.stl)";
  static constexpr auto formats = std::to_array<ForeignFormat>({
      {"a STEP file", "ISO-10303-21", "", mesh_it},
      {"an IGES file", "", ".igs .iges", mesh_it},
      {"an OpenCASCADE file", "", ".brep", mesh_it},
      {"a Gmsh script", "", ".geo", mesh_it},
      {"a Nastran mesh", "", ".bdf .nas", by_gmsh},
      {"an I-DEAS universal mesh", "", ".unv", by_gmsh},
      {"a MED mesh", "", ".med", by_meshio},
      {"a Medit mesh", "MeshVersionFormatted", "", by_gmsh},
      {"a Medit mesh", " MeshVersionFormatted", "", by_gmsh},
      {"an Abaqus mesh", "", ".inp", by_meshio},
      {"an Ansys Fluent mesh, as meshio writes by default", "(", ".msh", by_meshio},
      {"a VTK file", "# vtk DataFile", "", by_meshio},
      {"a VTK file", "<VTKFile", "", by_meshio},
      {"an XDMF mesh", "", ".xdmf .xmf", by_meshio},
      {"an Exodus mesh", "", ".e .exo .ex2", by_meshio},
      {"a Wavefront OBJ surface", "", ".obj", to_stl},
      {"a PLY surface", "", ".ply", to_stl},
      {"an OFF surface", "", ".off", to_stl},
  });
  return formats;
}

} // namespace pwnn
