#include "geometry/meshes.hpp"
#include "model/geometry/saved.hpp"
#include "support/mutation.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

/// An L of two materials, with a round hole in the left one.
const std::string plate = R"(
Mesh.MeshSizeMax = 0.25;
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {1, 1, 0}; Point(4) = {0, 1, 0};
Point(5) = {-1, 1, 0}; Point(6) = {-1, -1, 0}; Point(7) = {0, -1, 0};
For k In {1:7}
  Line(k) = {k, k % 7 + 1};
EndFor
Line(8) = {1, 4};
Point(8) = {-0.5, 0, 0}; Point(9) = {-0.25, 0, 0}; Point(10) = {-0.75, 0, 0};
Circle(9) = {9, 8, 10}; Circle(10) = {10, 8, 9};
Transfinite Curve{9, 10} = 5;
Curve Loop(1) = {1, 2, 3, -8}; Plane Surface(1) = {1};
Curve Loop(2) = {-7, -6, -5, -4, -8}; Curve Loop(3) = {9, 10}; Plane Surface(2) = {2, 3};
Physical Curve("hole") = {9, 10}; Physical Curve("outer wall") = {2, 3, 4, 5}; Physical Curve("inlet") = {5};
Physical Curve("seam") = {8}; Physical Curve(77) = {6};
Physical Surface("copper") = {1}; Physical Surface("cast iron") = {2}; Physical Surface(99) = {1, 2};
)";

const std::string block = R"(
SetFactory("OpenCASCADE");
Mesh.MeshSizeMax = 0.5;
Box(1) = {0, 0, 0, 2, 1, 1}; Box(2) = {0.5, 0.25, 0.25, 0.5, 0.5, 0.5};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
Physical Surface("cavity") = Surface In BoundingBox{0.4, 0.2, 0.2, 1.1, 0.8, 0.8};
Physical Volume("steel") = {3};
)";

const std::string small_2 = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 1 \"base\"\n$EndPhysicalNames\n"
                            "$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n9 0 1 0\n$EndNodes\n"
                            "$Elements\n3\n1 1 2 1 1 1 2\n2 2 2 5 1 1 2 3\n3 2 2 6 1 1 3 9\n$EndElements\n";
const std::string small_4 = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n0 0 1 1\n1 0 0 0 1 1 0 1 7 0\n"
                            "1 0 0 0 1 1 1 1 8 1 1\n$EndEntities\n$Nodes\n1 5 1 5\n3 1 0 5\n1\n2\n3\n4\n5\n"
                            "0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 1 1\n$EndNodes\n$Elements\n2 3 1 3\n2 1 2 1\n1 1 2 3\n"
                            "3 1 4 2\n2 1 2 3 4\n3 2 3 4 5\n$EndElements\n";

void check_plate_regions(const Shape& shape) {
  const std::vector<Region> materials = regions(shape);
  REQUIRE(materials.size() == 3);
  CHECK(materials[0].name == "cast_iron");
  CHECK(materials[1].name == "copper");
  CHECK(materials[2].name == "region_99");
  const Expr copper = materials[1].indicator;
  CHECK(value_at(copper, {1e-9, 0.5}) == 1);
  CHECK(value_at(copper, {-1e-9, 0.5}) == 0);
  CHECK(value_at(copper, {1.1, 0.5}) == 1);
  CHECK(value_at(materials[2].indicator, {-0.1, -0.5}) == 1);
  CHECK(expand(dx(copper)).is_zero());
}

} // namespace

TEST_CASE("a plane mesh from Gmsh, in both formats" * doctest::test_suite("gmsh")) {
  SKIP_UNLESS(has_gmsh(), "there is no Gmsh");
  for (const std::string format :
       {"msh22", "msh41", "msh41 -save_parametric", "msh22 -bin -save_parametric", "msh41 -bin -save_parametric",
        "msh22 -save_topology", "msh22 -string 'Mesh.RecombineAll=1;Mesh.RecombinationAlgorithm=0;'"}) {
    CAPTURE(format);
    const SharedShape shape = parse_mesh(run_gmsh(plate, "-2 -format " + format), "part.msh", "part");
    const Domain domain(shape);
    const double octagon = 4 * 0.25 * 0.25 * std::sin(pi / 4);
    CHECK(domain.volume() == near(3 - octagon, 1e-7));
    CHECK(measure(domain, "hole") == near(4 * std::sin(pi / 8), 1e-7));
    CHECK(measure(domain, "outer wall") == near(5));
    CHECK(measure(domain, "part.boundary_77") == near(1));
    CHECK(measure(domain, "part.unnamed") == near(2));
    CHECK(measure(domain, "seam") == 0);
    CHECK(measure(domain, "part") == measure(domain));
    const std::vector<std::string> inlet = {"part.inlet", "inlet", "part.outer wall", "outer wall", "part"};
    CHECK(std::ranges::count(domain.parts(), inlet, &BoundaryPart::names) == 1);
    CHECK(clearance(domain, {0.1, 0.4}) == near(0.4));
    const auto corners = domain.reentrant_corners();
    REQUIRE(corners.size() == 1);
    CHECK(corners[0].angle == near(1.5 * pi));
    CHECK(integral(domain, 3000, [](const double* x) { return x[0] * x[1]; }) == near(0.25, 1e-7));
    CHECK(integral(domain, 64, [](const double* x) { return x[1] + 1; }) == near(3.5 - octagon, 0.05));
    CHECK(mean(inside(domain, 200, 0.2), [&](const double* x) { return domain.clearance(x) >= 0.2; }) == 1);
    check_consistent(domain);
    check_plate_regions(*shape);
  }
}

TEST_CASE("a solid mesh from Gmsh, in both formats" * doctest::test_suite("gmsh")) {
  SKIP_UNLESS(has_gmsh(), "there is no Gmsh");
  for (const std::string format : {"msh22", "msh41 -bin"}) {
    const SharedShape shape = parse_mesh(run_gmsh(block, "-3 -format " + format), "part.msh");
    const Domain domain(shape);
    CHECK(domain.volume() == near(1.875));
    CHECK(measure(domain, "cavity") == near(1.5));
    CHECK(measure(domain, "mesh.unnamed") == near(10));
    CHECK(clearance(domain, {1.2, 0.5, 0.5}) == near(0.2));
    CHECK(clearance(domain, {2.3, 1.4, 0.5}) == near(-0.5));
    CHECK(integral(domain, 40'000, [](const double* x) { return x[0]; }) == near(2 - 0.75 / 8, 1e-4));
    check_consistent(domain, 0.02);
    const Domain half(make_intersection(shape, make_box("half", {{0, 2}, {0, 1}, {0, 0.5}})));
    CHECK(half.volume() == near(0.9375, 0.01));
    CHECK(measure(half, "cavity") == near(0.75, 0.02));
    CHECK(measure(half, "half") == near(1.75, 0.01));
  }
}

TEST_CASE("what else Gmsh writes is refused with the remedy" * doctest::test_suite("gmsh")) {
  SKIP_UNLESS(has_gmsh(), "there is no Gmsh");
  CHECK(refusal_of(run_gmsh(plate, "-2 -order 6")).ends_with("mesh with -order 2"));
  CHECK_SAYS(refusal_of(run_gmsh(plate, "-2 -bin").substr(0, 3000)), "a.msh: near byte ");
  CHECK(refusal_of(run_gmsh(plate, "-1")).ends_with("give the body a Physical Surface or Physical Volume"));
  CHECK(refusal_of(run_gmsh(block, "-2")).ends_with("mesh with -3 and give it a Physical Volume"));
  CHECK(refusal_of(plate).starts_with("a.msh:2: this is no Gmsh mesh"));
}

TEST_CASE("a damaged mesh is refused with its line") {
  CHECK(refusal_of("") == "a.msh: the file is empty");
  CHECK(refusal_of(replaced(small_2, "1 3 9", "1 3 8")) == "a.msh:19: node 8 is not defined");
  CHECK(refusal_of(replaced(small_2, "9 0 1 0", "9 2 2 0")) == "a.msh:19: this cell is flat");
  CHECK(refusal_of(replaced(small_2, "9 0 1 0", "3 0 1 0")) == "a.msh:13: node 3 is defined twice");
  CHECK(refusal_of(replaced(small_2, "9 0 1 0", "9 0,5 1 0")) == "a.msh:13: expected a coordinate, but found '0,5'");
  CHECK(refusal_of(replaced(small_2, "9 0 1 0", "9 nan 1 0")) == "a.msh:13: a coordinate is not finite, or too large");
  CHECK(refusal_of(replaced(small_2, "\n4\n", "\n99999999999\n")) ==
        "a.msh:14: expected a node's tag, but found '$EndNodes'");
  CHECK(refusal_of(replaced(small_2, "$EndElements\n", "")) == "a.msh:19: the file ends in the middle of a section");
  CHECK(refusal_of(replaced(small_4, "4.1", "4")).starts_with("a.msh:2: version 4 of the format is not read"));
}

TEST_CASE("a mesh is read with a byte-order mark, CRLF and sections that are not known") {
  std::string text = "\xEF\xBB\xBF";
  for (const char c : small_2 + "\n$Periodic\n0\n$EndPeriodic") {
    text += c == '\n' ? " \r\n" : std::string(1, c);
  }
  CHECK(measure(Domain(parse_mesh(text, "a.msh")), "base") == 1);
}

TEST_CASE("a region ends with its mesh where another shape adds to the domain") {
  const SharedShape joined = make_union(parse_mesh(small_2, "a.msh"), make_box("annex", {{1, 2}, {0, 1}}));
  CHECK(measure(Domain(joined)) == near(6));
  const Expr lower = regions(*joined).at(0).indicator;
  CHECK(value_at(lower, {1, 0.5}) == 1);
  CHECK(value_at(lower, {1.01, 0.5}) == 0);
}

TEST_CASE("a region is saved as data, and damage to that is noticed") {
  const SavedFunction saved = regions(*parse_mesh(small_2, "a.msh")).at(0).indicator.function()->save();
  const auto loaded = load_geometry_function(saved);
  CHECK(loaded->name() == "region_5");
  CHECK(loaded->value(std::vector{0.6, 0.4}) == 1);
  CHECK(loaded->value(std::vector{0.4, 0.6}) == 0);
  CHECK(load_geometry_function({"table", {}}) == nullptr);
  for (const std::string entry : {"dimension", "nodes", "cells", "members", "reach"}) {
    SavedFunction damaged = saved;
    damaged.data.arrays[entry][0] = entry == "nodes" ? HUGE_VAL : -1;
    CHECK(refusal([&] { load_geometry_function(damaged); }) == "a saved mesh region is damaged in its '" + entry + "'");
  }
}

TEST_CASE("a mutated mesh is refused by name, or gives a domain that holds its own points") {
  const std::vector<std::string> words = {"0",  "1",     "2",      "4",          "-",     " ",
                                          "\n", "1e300", "1e-300", "4294967295", "$Nodes"};
  Random random(11);
  int accepted = 0;
  for (int trial = 0; trial < 6000; ++trial) {
    const std::string text = mutated(trial % 2 == 0 ? small_2 : small_4, words, random);
    CAPTURE(text);
    if (const std::string message = refusal_of(text); message != "accepted") {
      CHECK(message.starts_with("a.msh"));
      continue;
    }
    ++accepted;
    const Domain domain(parse_mesh(text, "a.msh"));
    CHECK(mean(inside(domain, 8), [&](const double* x) { return domain.contains(x); }) == 1);
    CHECK(std::isfinite(measure(domain)));
  }
  CHECK(accepted > 100);
}
