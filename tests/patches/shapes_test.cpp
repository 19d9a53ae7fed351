#include "base/files.hpp"
#include "patches/posed.hpp"
#include "support/scratch.hpp"
#include "support/stl.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

const std::string smooth_on_shapes = "exp(x)*sin(2*y) + x*y^2";

/// It jumps where the condition changes, so a network that spans the wall cannot fit it.
std::string two_sided(const std::string& condition) {
  return "where(" + condition + ", exp(x)*sin(y), 3 + x*y)";
}

/// In Gmsh's format 2.2. Nodes and elements are numbered in their order.
std::string gmsh(const Assignments& names, const Assignments& nodes, const Assignments& elements) {
  const auto section = [](const std::string& name, const Assignments& lines, bool is_numbered) {
    std::string text = "$" + name + "\n" + std::to_string(lines.size()) + "\n";
    for (std::size_t i = 0; i < lines.size(); ++i) {
      text += (is_numbered ? std::to_string(i + 1) + " " : "") + lines[i] + "\n";
    }
    return text + "$End" + name + "\n";
  };
  return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + section("PhysicalNames", names, false) +
         section("Nodes", nodes, true) + section("Elements", elements, true);
}

Solved on_mesh(const std::string& mesh, const Assignments& assignments) {
  const ScratchFolder folder;
  write_file(folder / "part.msh", mesh);
  return Solved(posed(in_shape("part", "part={mesh='part.msh'}") + assignments, folder / "r.toml"));
}

} // namespace

TEST_CASE("slivers between a wall and a face, and between two walls") {
  const Assignments halved = {"network.halvings=4"};
  check_manufactured(in_shape("square - hole", "hole={center=[0.5, 0.5], radius=0.2500001}") + halved,
                     smooth_on_shapes);
  check_manufactured(in_shape("square - hole", "hole={center=[0.5, 0.5], radius=0.4999}"), smooth_on_shapes);
  check_manufactured(in_shape("p", "p={polygon=[[0, 0], [1, 0], [1, 0.500001], [0, 1]]}") + halved, smooth_on_shapes);
}

TEST_CASE("a hole far smaller than the first patch") {
  check_manufactured(in_shape("square - hole", "hole={center=[0.31, 0.57], radius=1e-3}") +
                         Assignments{"run.tolerance=1e-3", "run.steps=3"},
                     "log((x - 0.31)^2 + (y - 0.57)^2)");
}

TEST_CASE("a boundary along the faces of patches") {
  check_manufactured(in_shape("square - notch", "notch={box=[[0.25, 0.5], [0.5, 1]]}") +
                         Assignments{"network.halvings=2", "conditions.notch=dn(u) = 0"},
                     smooth_on_shapes);
}

TEST_CASE("a thin wall with the domain on both sides") {
  const Assignments insulated = {"conditions.wall=dn(u) = 0"};
  check_manufactured(in_shape("square - wall", "wall={box=[[0.5, 0.50001], [-1, 2]]}") + insulated,
                     two_sided("x < 0.500005"));
  check_manufactured(
      in_shape("square - wall", "wall={polygon=[[-0.2, 0.0999], [1.2, 0.7999], [1.2, 0.8001], [-0.2, 0.1001]]}") +
          insulated,
      two_sided("y > 0.2 + 0.5*x"));
  check_manufactured(
      in_shape("square - (outer - inner)", "outer={center=[0, 0], radius=0.701}, inner={center=[0, 0], radius=0.699}"),
      two_sided("x^2 + y^2 > 0.49"));
}

TEST_CASE("a crack in a mesh") {
  // Nodes 2 and 7 coincide, so the edge from the origin to them has two sides.
  const std::string mesh =
      gmsh({"1 1 \"crack\"", "2 2 \"body\""}, {"0 0 0", "1 0 0", "1 1 0", "-1 1 0", "-1 -1 0", "1 -1 0", "1 0 0"},
           {"1 2 1 1 1 2", "1 2 1 1 1 7", "2 2 2 1 1 2 3", "2 2 2 1 1 3 4", "2 2 2 1 1 4 5", "2 2 2 1 1 5 6",
            "2 2 2 1 1 6 7"});
  const std::string u = "(x^2 + y^2)^0.25*sin(atan2(y, -x)/2)";
  check_converged(on_mesh(mesh, {"problem.equations=laplace(u) = 0", "conditions.crack=dn(u) = 0",
                                 "conditions.boundary=u = " + u, "run.tolerance=3e-3"}),
                  u);
}

TEST_CASE("a thin oblique coating that holds half of the resistance") {
  const std::string s = "(0.6*x + 0.8*y)";
  const std::string u = s + " + 999*min(max(" + s + " - 0.7, 0), 0.001)";
  check_converged(
      Solved(posed(in_square + Assignments{"define.k=where(" + s + " > 0.7 and " + s + " < 0.701, 0.001, 1)",
                                           "problem.equations=div(k*grad(u)) = 0", "conditions.boundary=u = " + u})),
      u);
}

TEST_CASE("a curved material interface, by every method") {
  const std::string u = "where(x^2 + y^2 < 0.36, 2/51*x, x*(1 - 49/51*0.36/(x^2 + y^2)))";
  for (const std::string method : {"particlewnn", "pinn", "vpinn", "deepritz"}) {
    CAPTURE(method);
    check_converged(
        Solved(posed(in_square + Assignments{"problem.equations=div(where(x^2 + y^2 < 0.36, 50, 1)*grad(u)) = 0",
                                             "conditions.boundary=u = " + u, "run.methods=" + method,
                                             "run.tolerance=1e-3"})),
        u);
  }
}

TEST_CASE("boxes in one to three dimensions, and formulas of shapes") {
  check_manufactured({}, "sin(40*x)");
  check_manufactured({"domain.box=[[0, 1], [0, 0.5], [0, 0.3]]", "conditions.z_max=dn(u) + u = 0"},
                     "sin(x + y)*exp(z)");
  check_manufactured(
      in_shape("(square + a) & b", "a={center=[1, 0.5], radius=0.4}, b={center=[0.7, 0.5], radius=0.65}"),
      smooth_on_shapes);
  check_manufactured(in_shape("ball", "ball={center=[0, 0, 0], radius=0.5}") + Assignments{"run.tolerance=1e-3"},
                     "sin(x + y)*exp(z)");
}

TEST_CASE("units and the origin do not matter") {
  check_manufactured(in_shape("dot", "dot={center=[0, 0], radius=1e-9}"), "1e9*exp(1e9*x)*cos(2e9*y)");
  check_manufactured(in_shape("dot", "dot={center=[0, 0], radius=1e9}"), "1e-9*exp(1e-9*x)*cos(2e-9*y)");
  check_manufactured(in_shape("plot", "plot={polygon=[[500000, 5400000], [500800, 5400100], [499950, 5400600]]}"),
                     "exp((x - 5e5)/500)*cos((y - 5.4e6)/200)");
}

TEST_CASE("periodic axes, with materials that meet at the seam") {
  check_manufactured(in_square + Assignments{"domain.periodic=['x']"}, "exp(sin(2*pi*x))*y");
  check_converged(Solved(posed({"domain.periodic=['x']", "conditions=", "problem.constraints=at(u, 0.25) = 1",
                                "problem.equations=-div(where(x < 0.5, 1, 10)*grad(u)) = 4*pi^2*sin(2*pi*x)"})),
                  "sin(2*pi*x)/where(x < 0.5, 1, 10)");
}

TEST_CASE("meshes whose regions meet at a slant") {
  // The flux is continuous: nine times the slope in the glass.
  const auto solve_on = [](const std::string& mesh, const std::string& level) {
    const std::string u = "(" + level + ")*where(" + level + " < 0, 9, 1)";
    check_converged(
        on_mesh(mesh, {"problem.equations=div(where(steel, 9, 1)*grad(u)) = 0", "conditions.boundary=u = " + u}), u);
  };
  solve_on(gmsh({"2 1 \"glass\"", "2 2 \"steel\""}, {"0 0 0", "1 0 0", "0 1 0", "1.2 0.9 0"},
                {"2 2 1 1 1 2 3", "2 2 2 2 2 4 3"}),
           "x + y - 1");
  solve_on(gmsh({"3 1 \"glass\"", "3 2 \"steel\""}, {"0 0 0", "1 0 0", "0 1 0", "0 0 1", "1 1 1"},
                {"4 2 1 1 1 2 3 4", "4 2 2 2 2 3 4 5"}),
           "x + y + z - 1");
}

TEST_CASE("where good and poor conductors meet crosswise, the heat that leaves is the heat that is made") {
  const Solved solved(
      posed(in_square + Assignments{"define.a=where(x < 0.5, where(y < 0.5, 100, 5), where(y < 0.5, 0.5, 10))",
                                    "problem.equations=-div(a*grad(u)) = where(x < 0.5, 2, 0)",
                                    "conditions.boundary=a*dn(u) + 0.1*u = 0",
                                    "quantities.loss=integral(0.1*u, boundary)", "run.steps=4"}));
  CHECK(std::abs(solved.solution.quantities.at(0).value - 1) < 1e-3);
}

TEST_CASE("a disc of three curved triangles is solved as a disc") {
  const std::string s = "0.8660254037844386";
  const std::string mesh =
      gmsh({},
           {"0 0 0", "1 0 0", "-0.5 " + s + " 0", "-0.5 -" + s + " 0", "0.5 " + s + " 0", "-1 0 0", "0.5 -" + s + " 0",
            "0.5 0 0", "-0.25 0.4330127018922193 0", "-0.25 -0.4330127018922193 0"},
           {"9 0 1 2 3 8 5 9", "9 0 1 3 4 9 6 10", "9 0 1 4 2 10 7 8"});
  check_converged(on_mesh(mesh, {}), "(1 - x^2 - y^2)/4");
}

TEST_CASE("the torsion of a triangular bar from an STL file") {
  const ScratchFolder folder;
  write_file(folder / "bar.stl", binary_stl(prism({{-1, -std::sqrt(3)}, {2, 0}, {-1, std::sqrt(3)}}, 0, 2)));
  const Assignments ends = {"conditions={boundary='u = 0', 'bar.z_min, bar.z_max'='dn(u) = 0'}"};
  check_converged(Solved(posed(in_shape("bar", "bar={stl='bar.stl'}") + ends, folder / "r.toml")),
                  "(x + 1)*((x - 2)^2 - 3*y^2)/12");
}
