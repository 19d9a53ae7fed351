#include "model/geometry/stl.hpp"

#include "base/wording.hpp"
#include "geometry/checks.hpp"
#include "model/geometry/gmsh.hpp"
#include "support/mutation.hpp"
#include "support/stl.hpp"
#include "support/text.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

Facets cube(double low, double high) {
  return prism({{low, low}, {high, low}, {high, high}, {low, high}}, low, high);
}

Facets both(Facets first, const Facets& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Domain solid(const std::string& bytes) {
  return Domain(parse_stl(bytes, "a.stl", "part"));
}

std::string stl_refusal(const std::string& bytes) {
  return refusal([&] { solid(bytes); });
}

} // namespace

TEST_CASE("an STL solid has its exact measures, in ASCII and binary") {
  const Facets wedge = prism({{0, 0}, {4, 0}, {0, 3}}, 1, 3);
  for (const std::string& bytes : {ascii_stl(wedge), binary_stl(wedge)}) {
    const Domain domain = solid(bytes);
    CHECK(domain.volume() == near(12));
    CHECK(measure(domain, "part") == near(36));
    CHECK(measure(domain, "part.z_min") == near(6));
    CHECK(measure(domain, "part.y_min") == near(8));
    CHECK(measure(domain, "part.unnamed") == near(10));
    CHECK(clearance(domain, {1, 1, 2.5}) == near(0.5));
    CHECK(clearance(domain, {4, 3, 2}) == near(-2.4));
    check_consistent(domain, 0.02);
  }
  const SharedShape hole = solid(ascii_stl(wedge)).shape();
  CHECK(Domain(make_difference(make_box("box", {{-1, 5}, {-1, 5}, {0, 4}}), hole)).volume() == near(132));
}

TEST_CASE("lines through the edges and corners of an STL solid tell its inside") {
  const Domain hollow = solid(ascii_stl(both(cube(0, 4), cube(1, 3))));
  CHECK(hollow.volume() == near(56));
  for (int k = 0; k < 9 * 9 * 9; ++k) {
    const std::array<int, 3> steps = {k % 9, k / 9 % 9, k / 81};
    const std::vector point = {steps[0] / 2.0, steps[1] / 2.0, steps[2] / 2.0};
    const double reach = std::max({std::abs(point[0] - 2), std::abs(point[1] - 2), std::abs(point[2] - 2)});
    CHECK((clearance(hollow, point) > 1e-9) == (reach == 1.5));
  }
}

TEST_CASE("facets may face either way, lack an area, and differ by rounding") {
  Random random(4);
  Facets facets = both(both(cube(0, 4), cube(1, 3)), cube(1.5, 2.5));
  for (auto& facet : facets) {
    std::swap(facet[0], facet[random.below(2)]);
    facet[0][0] += 1e-6 * random.uniform();
  }
  facets.push_back({facets[0][0], facets[0][0], facets[0][1]});
  ShapeNotes notes;
  CHECK(Domain(parse_stl(ascii_stl(facets), "a.stl", "part", &notes)).volume() == near(57, 1e-5));
  CHECK_SAYS(notes.account, "a.stl: 37 facets in 3 closed surfaces, 1 around a cavity");
  CHECK_SAYS(notes.account, "without area, and so not used: 1");
  CHECK_SAYS(joined(notes.warnings), "taken for a cavity");
}

TEST_CASE("the solids of one STL file name the parts of the boundary") {
  const Facets all = cube(0, 1);
  const Domain domain =
      solid(ascii_stl({all.begin(), all.begin() + 2}, "inlet") + ascii_stl({all.begin() + 2, all.end()}, "side wall"));
  CHECK(measure(domain, "inlet") == near(1));
  CHECK(measure(domain, "part.side wall") == near(5));
}

TEST_CASE("a binary STL file may hold several solids, each with its header") {
  const Facets all = cube(0, 1);
  const auto titled = [](std::string title, const Facets& facets) {
    title.resize(80, '\0');
    return title + binary_stl(facets).substr(80);
  };
  const std::string bytes = titled("none", {}) + titled("inlet", {all.begin(), all.begin() + 2}) +
                            titled("solid wall  ", {all.begin() + 2, all.end()});
  CHECK(measure(solid(bytes), "inlet") == near(1));
  CHECK(measure(solid(bytes), "part.wall") == near(5));
  CHECK_SAYS(stl_refusal(bytes.substr(84, 600)), "announces 10 facets after the first 2, but has room for 6");
  CHECK(solid(titled("", {}) + binary_stl(all).substr(84)).volume() == near(1));
}

TEST_CASE("a shape in another format is named, with the command that converts it") {
  const auto as_mesh = [](const std::string& bytes, const std::string& file) {
    return refusal([&] { parse_mesh(bytes, file); });
  };
  CHECK_SAYS(as_mesh("ISO-10303-21;\n", "cad/a.stp"), "this is a STEP file");
  CHECK_SAYS(as_mesh("ISO-10303-21;\n", "cad/a.stp"), "gmsh -3 -order 2 a.stp -o part.msh");
  CHECK_SAYS(as_mesh("$ Created by Gmsh\nGRID 1\n", "a.BDF"), "gmsh a.BDF -save -o part.msh");
  CHECK_SAYS(as_mesh("*Heading\n", "a.inp"), "meshio convert a.inp part.msh --output-format gmsh22");
  CHECK_SAYS(as_mesh(std::string("(1 \"meshio\")\n") + '\0', "a.msh"), "this is an Ansys Fluent mesh");
  CHECK_SAYS(as_mesh(binary_stl(cube(0, 1)), "a.stl"), "give it as stl = \"a.stl\"");
  CHECK_SAYS(as_mesh("$MeshFormat\n", "a.inp"), "the file ends in the middle");
  CHECK_SAYS(stl_refusal("ISO-10303-21;\n"), "this is a STEP file");
  CHECK_SAYS(stl_refusal("$MeshFormat\n"), "give it as mesh = \"a.stl\"");
  CHECK(Domain(parse_stl(ascii_stl(cube(0, 1)), "misnamed.obj")).volume() == near(1));
}

TEST_CASE("a domain contains the points whose clearance is within the tolerance") {
  const Domain shell = solid(ascii_stl(both(cube(0, 1), cube(0.02, 0.98))));
  const Domain around(make_difference(make_box("box", {{0.5, 1.5}, {0.5, 1.5}, {0.5, 1.5}}), shell.shape()));
  Random random(3);
  for (int trial = 0; trial < 300; ++trial) {
    const std::vector point = {0.5 + random.uniform() / 2, 0.5 + random.uniform() / 2, 0.5 + random.uniform() / 2};
    CHECK(shell.contains(point.data(), 0.1) == (clearance(shell, point) >= -0.1));
    CHECK(around.contains(point.data(), 0.004) == (clearance(around, point) >= -0.004));
  }
  CHECK(shell.contains(std::array{0.0, 0.5, 0.5}.data(), 0));
}

TEST_CASE("an STL surface that bounds no solid is refused, with the place") {
  Facets open = cube(0, 1);
  open.erase(open.begin());
  CHECK_SAYS(stl_refusal(ascii_stl(open)), "a.stl:37: the surface is not closed: it has a gap along the edge from (0, "
                                           "0, 0) to (1, 0, 0) of facet 6; 3 edges");
  CHECK_SAYS(stl_refusal(binary_stl(open)),
             "a.stl: the surface is not closed: it has a gap along the edge from (0, 0, 0)");
  CHECK_SAYS(stl_refusal(ascii_stl(both(cube(0, 1), {cube(0, 1)[0]}))), "3 facets meet along the edge");
  CHECK_SAYS(stl_refusal(ascii_stl(both(cube(0, 2), cube(1.7, 3)))), "the surface runs through the solid near (");
  CHECK_SAYS(stl_refusal(binary_stl(cube(0, 1)).substr(0, 600)), "announces 12 facets, but has room for 10");
  CHECK_SAYS(stl_refusal(replaced(ascii_stl(open), "vertex 0", "vertex nan")), "a.stl:4: expected a finite coordinate");
  CHECK_SAYS(stl_refusal("solid\nendsolid\n"), "no facets");
  CHECK_SAYS(stl_refusal("x,y\n"), "a.stl:1: this is no STL file");
}

TEST_CASE("a mutated STL file is refused by name, or gives a solid that holds its own points") {
  Random random(12);
  const Facets wedge = prism({{0, 0}, {4, 0}, {0, 3}}, 1, 3);
  int accepted = 0;
  for (int trial = 0; trial < 400; ++trial) {
    const std::string bytes =
        mutated(trial % 2 == 0 ? ascii_stl(wedge) : binary_stl(wedge), {"0", "1e30", "\n", "-"}, random);
    try {
      const Domain domain = solid(bytes);
      CHECK(mean(inside(domain, 8), [&](const double* x) { return domain.contains(x); }) == 1);
      ++accepted;
    } catch (const InputError& error) {
      CHECK(std::string(error.what()).starts_with("a.stl"));
    }
  }
  CHECK(accepted > 5);
}
