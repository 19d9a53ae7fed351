#include "base/wording.hpp"
#include "geometry/meshes.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

const std::string start = "SetFactory(\"OpenCASCADE\"); Mesh.MeshSizeMax = 0.5;\n";
const std::string squares = start + "Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 1, 1};\n";
const std::string joined_squares = squares + "Coherence; Physical Surface(1) = {1, 2};\n";

struct Meshed {
  ShapeNotes notes;
  Domain domain;

  Meshed(const std::string& geometry, const std::string& arguments)
      : domain(parse_mesh(run_gmsh(geometry, arguments), "a.msh", "part", &notes)) {}

  [[nodiscard]] std::string warnings() const { return joined(notes.warnings, "\n"); }
};

} // namespace

TEST_CASE("a plane mesh of higher order follows its curves" * doctest::test_suite("gmsh")) {
  SKIP_UNLESS(has_gmsh(), "there is no Gmsh");
  const std::string ring =
      start + "Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, 0, 0.5}; BooleanFragments{Surface{1, 2}; Delete;}{}\n"
              "Physical Surface(\"core\") = {2}; Physical Surface(\"ring\") = {3};\n";
  for (const std::string arguments :
       {"-order 2", "-order 3 -bin",
        "-order 2 -format msh22 -string 'Mesh.RecombineAll=1;Mesh.SecondOrderIncomplete=1;'"}) {
    CAPTURE(arguments);
    const Domain disc = Meshed(ring, "-2 " + arguments).domain;
    CHECK(disc.volume() == near(pi));
    CHECK(measure(disc) == near(2 * pi));
    CHECK(clearance(disc, {0.6, 0}) == near(0.4));
    CHECK(disc.reentrant_corners().empty());
    check_consistent(disc);
    const Expr core = regions(*disc.shape()).at(0).indicator;
    for (int angle = 0; angle < 20; ++angle) { // Straight facets would cut off 0.05.
      CHECK(value_at(core, {0.498 * std::cos(angle), 0.498 * std::sin(angle)}) == 1);
      CHECK(value_at(core, {0.502 * std::cos(angle), 0.502 * std::sin(angle)}) == 0);
    }
    CHECK(Domain(make_intersection(disc.shape(), make_box("half", {{0, 2}, {-2, 2}}))).volume() == near(pi / 2));
  }
}

TEST_CASE("a solid mesh of second order follows its surface" * doctest::test_suite("gmsh")) {
  SKIP_UNLESS(has_gmsh(), "there is no Gmsh");
  const Domain ball = Meshed(start + "Sphere(1) = {0, 0, 0, 1};", "-3 -order 2").domain;
  CHECK(ball.volume() == near(4 * pi / 3, 1e-3)); // Straight facets lose 7%.
  CHECK(measure(ball) == near(4 * pi, 1e-3));
  CHECK(clearance(ball, {0.3, 0.4, 0}) == near(0.5, 5e-3));
  check_consistent(ball, 0.02);
  const std::string rod = start + "Disk(1) = {0, 0, 0, 1}; Extrude{0, 0, 2}{Surface{1}; Layers{2}; Recombine;}\n";
  for (const std::string cells :
       {"", "Recombine Surface{1};", "Recombine Surface{1}; Mesh.SecondOrderIncomplete = 1;"}) {
    const Domain cylinder = Meshed(rod + cells, "-3 -order 2").domain;
    CHECK(cylinder.volume() == near(2 * pi, 2e-4));
    CHECK(measure(cylinder) == near(6 * pi, 2e-4));
  }
}

TEST_CASE("hexahedra, prisms and pyramids are split so that their faces match" * doctest::test_suite("gmsh")) {
  SKIP_UNLESS(has_gmsh(), "there is no Gmsh");
  const std::string layers =
      squares + "Coherence; Recombine Surface{1}; Extrude{0, 0, 1}{Surface{1, 2}; Layers{2}; Recombine;}\n";
  const std::string pyramids = start + "Box(1) = {0, 0, 0, 2, 1, 1}; Recombine Surface{:};\n";
  for (const std::string& geometry :
       {layers, pyramids, start + "Box(1) = {0, 0, 0, 2, 1, 1}; Mesh.SubdivisionAlgorithm = 2;\n"}) {
    const Meshed meshed(geometry + "Physical Volume(1) = {Volume{:}}; Physical Volume(2) = {1};"
                                   "Physical Surface(\"floor\") = Surface In BoundingBox{-1, -1, -1, 3, 3, 0.1};",
                        "-3 -format msh22");
    CHECK(meshed.domain.volume() == near(2));
    CHECK(measure(meshed.domain) == near(10));
    CHECK(measure(meshed.domain, "floor") == near(2));
    CHECK(meshed.warnings().empty());
  }
}

TEST_CASE("a thin layer between warped faces whose diagonals cross still gives the shape") {
  const std::string nodes =
      "1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0 0 1.2\n6 1 0 0.8\n7 1 1 1.2\n8 0 1 0.8\n"
      "12 0 0 1.21\n9 1 0 0.81\n10 1 1 1.21\n11 0 1 0.81\n13 0 0 2\n14 1 0 2\n15 1 1 2\n16 0 1 2\n";
  const std::string cells = "1 5 0 1 2 3 4 5 6 7 8\n2 5 0 5 6 7 8 12 9 10 11\n3 5 0 12 9 10 11 13 14 15 16\n";
  // Diagonals go by the order of the nodes in the file.
  const std::string turned = replaced(replaced(nodes, "12 0 0 1.21\n", ""), "13 0", "12 0 0 1.21\n13 0");
  for (const std::string& list : {nodes, turned}) {
    const Domain domain(parse_mesh("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n16\n" + list +
                                       "$EndNodes\n$Elements\n3\n" + cells + "$EndElements\n",
                                   "a.msh"));
    CHECK(domain.volume() == near(2));
    CHECK(measure(domain) == near(10));
  }
}

TEST_CASE("a mesh in any plane gets x and y, with a warning" * doctest::test_suite("gmsh")) {
  SKIP_UNLESS(has_gmsh(), "there is no Gmsh");
  const Meshed upright(joined_squares + "Rotate{{1, 0, 0}, {0, 0, 0}, Pi/2}{Surface{1, 2};}", "-2");
  CHECK(upright.domain.bounds()[0].high == near(2));
  CHECK(upright.domain.bounds()[1].high == near(1));
  CHECK_SAYS(upright.warnings(), "a plane y = constant, so the problem's x and y are the file's x and z");
  const Meshed tilted(joined_squares + "Rotate{{1, 2, 3}, {0, 0, 1}, 1}{Surface{1, 2};}", "-2");
  CHECK(tilted.domain.volume() == near(2));
  CHECK(measure(tilted.domain) == near(6));
  CHECK_SAYS(tilted.warnings(), "a tilted plane");
}

TEST_CASE("bodies that overlap are refused, and those that only touch get a warning" * doctest::test_suite("gmsh")) {
  SKIP_UNLESS(has_gmsh(), "there is no Gmsh");
  for (const std::string bodies : {"Rectangle(1) = {0, 0, 0, 2, 1}; Disk(2) = {1, 0.5, 0, 0.1};",
                                   "Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {0, 0, 0, 1, 1};",
                                   "Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {0.98, 0.97, 0.96, 1, 1, 1};"}) {
    const std::string message = refusal_of(run_gmsh(start + bodies, "-3"));
    CHECK_SAYS(message, "a.msh: the mesh overlaps itself near (");
    CHECK_SAYS(message, "BooleanFragments");
  }
  CHECK_SAYS(Meshed(squares, "-2").warnings(), "runs between them, as at (1, ");
  CHECK_SAYS(Meshed(start + "Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0.3, 0, 1, 1, 1};", "-3").warnings(),
             "BooleanFragments");
  CHECK(Meshed(joined_squares, "-2").warnings().empty());
}

TEST_CASE("a mesh with very many nodes keeps its groups") {
  std::string nodes = "1 1 1 0\n2 0 1 0\n3 0 0 0\n4 2 0 0\n";
  constexpr int count = 100'000;
  for (int node = 5; node <= count; ++node) {
    nodes += std::to_string(node) + " 1 0.5 0\n";
  }
  const Domain domain(
      parse_mesh("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" + std::to_string(count) + "\n" + nodes +
                     "$EndNodes\n$Elements\n3\n1 1 1 7 3 4\n2 2 1 1 1 2 3\n3 2 1 2 1 3 4\n$EndElements\n",
                 "a.msh"));
  CHECK(domain.volume() == near(1.5));
  CHECK(measure(domain, "boundary_7") == near(2));
  CHECK(value_at(regions(*domain.shape()).at(0).indicator, {0.1, 0.9}) == 1);
}

TEST_CASE("a cell that is turned over is refused") {
  CHECK_SAYS(
      refusal_of("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0.9 0.1 0\n$EndNodes\n"
                 "$Elements\n2\n1 2 0 1 2 3\n2 2 0 1 3 4\n$EndElements\n"),
      "a cell lies on top of its neighbour");
}

TEST_CASE("a group whose name has another meaning gets a warning" * doctest::test_suite("gmsh")) {
  SKIP_UNLESS(has_gmsh(), "there is no Gmsh");
  const Meshed like_shape(joined_squares + "Physical Curve(\"part\") = {4};", "-2");
  CHECK(measure(like_shape.domain, "part") == near(1));
  CHECK_SAYS(like_shape.warnings(), "the name of the group 'part' has two meanings");
  CHECK_SAYS(Meshed(joined_squares + "Physical Curve(\"boundary\") = {4};", "-2").warnings(),
             "Write \"part.boundary\"");
  CHECK(Meshed(joined_squares + "Physical Curve(\"boundary\") = {Curve{:}};", "-2").warnings().empty());
  CHECK_SAYS(Meshed(joined_squares + "Physical Curve(\"left\") = {4};", "-2 -format msh22 -save_all").warnings(),
             "Mesh.SaveAll");
}

TEST_CASE("materials keep their letters, or else go by their tags" * doctest::test_suite("gmsh")) {
  SKIP_UNLESS(has_gmsh(), "there is no Gmsh");
  const auto names = [](const std::string& first, const std::string& second) {
    const Meshed meshed(squares + "Coherence; Physical Surface(\"" + first + "\", 1) = {1}; Physical Surface(\"" +
                            second + "\", 2) = {2};",
                        "-2 -bin");
    std::vector<std::string> found;
    std::ranges::transform(regions(*meshed.domain.shape()), std::back_inserter(found), &Region::name);
    return joined(found);
  };
  CHECK(names("вода", "медь") == "вода, медь");
  CHECK(names("水", "銅") == "水, 銅");
  CHECK(names("béton", "or") == "béton, b_ton, _or");
  CHECK(names("a b", "a_b") == "region_1, a_b");
}
