// One dense network against closed forms. Patches have theirs in tests/patches.
#include "solve/solved.hpp"
#include "support/scratch.hpp"

#include "base/files.hpp"

#include <doctest/doctest.h>

using namespace pwnn;
using namespace pwnn::test;

namespace {

Solved solve_benchmark(const std::string& name, std::vector<std::string> assignments = {}) {
  assignments.insert(assignments.end(), {"network.type=mlp", "run.steps=200", "run.tolerance=3e-3"});
  const std::string path = PWNN_SOURCE_DIR "/benchmarks/problems/" + name + ".toml";
  return Solved(Recipe::load(path, {assignments}).variant(0, shipped()));
}

void check_solved(const Solved& solved, const std::string& field, const std::string& exact) {
  CAPTURE(solved.solution.reason);
  CHECK(solved.solution.status == Status::Converged);
  CHECK(solved.error(field, exact) < 3e-3);
}

} // namespace

TEST_CASE("a curved material interface") {
  check_solved(solve_benchmark("inclusion"), "u", "where(x^2 + y^2 < 0.16, 2/51*x, x*(1 - 49/51*0.16/(x^2 + y^2)))");
}

TEST_CASE("a re-entrant corner, by every method") {
  for (const std::string method : {"particlewnn", "pinn", "vpinn"}) {
    CAPTURE(method);
    check_solved(solve_benchmark("l-shape", {"run.methods=" + method}), "u",
                 "(x^2 + y^2)^(1/3)*sin(2*(atan2(-x - y, y - x) + 3*pi/4)/3)");
  }
  const Solved by_energy = solve_benchmark("l-shape", {"run.methods=deepritz", "network.widths=[12]"});
  CHECK(by_energy.error("u", "(x^2 + y^2)^(1/3)*sin(2*(atan2(-x - y, y - x) + 3*pi/4)/3)") < 1e-2);
}

TEST_CASE("a solid with a cavity") {
  check_solved(solve_benchmark("cavity"), "T", "1/sqrt((x - 0.1)^2 + y^2 + z^2)");
}

TEST_CASE("elasticity with traction edges, in SI units") {
  check_solved(solve_benchmark("cantilever"), "v", "1e4*2/7e10*(0.9*y^2*(3 - x) + 5.5*x/4 + (9 - x)*x^2)");
}

TEST_CASE("initial values that disagree with the boundary") {
  check_solved(solve_benchmark("quench"), "u", "erf(x/sqrt(4*t)) + erf((1 - x)/sqrt(4*t)) - 1");
}

TEST_CASE("initial values that jump") {
  check_solved(solve_benchmark("hot-band"), "u", "(erf((x - 0.3)/sqrt(0.04*t)) - erf((x - 0.6)/sqrt(0.04*t)))/2");
}

TEST_CASE("initial values that jump at a periodic seam") {
  const Solved solved(R"toml(
[domain]
box = [[0, 1]]
time = [0, 1]
periodic = ["x"]
[problem]
unknowns = ["u"]
equations = ["dt(u) = 0.01*laplace(u)"]
[conditions]
initial = "u = x"
)toml",
                      {"run.steps=200", "run.tolerance=3e-3"});
  check_solved(solved, "u", "x - (erf(x/sqrt(0.04*t)) + erf((x - 1)/sqrt(0.04*t)))/2");
}

TEST_CASE("a meshed domain with two named materials") {
  const ScratchFolder folder;
  write_file(folder.path() / "bar.msh", R"($MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
4
1 1 "cold"
1 2 "hot"
2 3 "glass"
2 4 "steel"
$EndPhysicalNames
$Nodes
6
1 0 0 0
2 1 0 0
3 2 0 0
4 2 1 0
5 1 1 0
6 0 1 0
$EndNodes
$Elements
6
1 1 2 1 1 6 1
2 1 2 2 2 3 4
3 2 2 3 1 1 2 5
4 2 2 3 1 1 5 6
5 2 2 4 2 2 3 4
6 2 2 4 2 2 4 5
$EndElements
)");
  const std::string recipe = R"toml(
[shapes]
bar = { mesh = "bar.msh" }
[domain]
shape = "bar"
[problem]
unknowns = ["T"]
equations = ["div(where(steel, 9, 1)*grad(T)) = 0"]
[conditions]
cold = "T = 0"
hot = "T = 10"
boundary = "dn(T) = 0"
)toml";
  check_solved(
      Solved(read(recipe, {"network.type=mlp", "run.steps=200", "run.tolerance=3e-3"}, folder.path() / "r.toml")), "T",
      "where(x < 1, 9*x, 8 + x)");
}

TEST_CASE("one solve serves a range of a parameter") {
  const Solved solved(rod, {"parameters.k=[1, 3]", "problem.equations=laplace(u) = k^2*u", "conditions.x_max=u = 1",
                            "run.steps=200", "run.tolerance=3e-3"});
  check_solved(solved, "u", "sinh(k*x)/sinh(k)");
}

TEST_CASE("exact conditions hold before any training") {
  const std::vector<std::string> untrained{"network.exact_conditions=true", "network.widths=[4]", "train=[{steps=1}]"};
  std::vector<std::string> heat{"domain.box=[[0, 1], [0, 2]]", "domain.time=[0, 1]",
                                "problem.equations=dt(u) = laplace(u)", "conditions.boundary=u = x*y + t",
                                "conditions.initial=u = x*y + sin(pi*x)*y*(2 - y)"};
  heat.insert(heat.end(), untrained.begin(), untrained.end());
  const std::vector<double> values = Solved(rod, heat).values("u", {3, {1, 0.3, 0.4, 0.2, 2, 0.9, 0.5, 1, 0}});
  CHECK(std::abs(values[0] - 0.7) < 1e-13);
  CHECK(std::abs(values[1] - 1.3) < 1e-13);
  CHECK(std::abs(values[2] - 1.5) < 1e-13);

  const Solved ring(R"toml(
[shapes]
outer = { center = [0, 0], radius = 2 }
inner = { center = [0, 0], radius = 1 }
[domain]
shape = "outer - inner"
[problem]
unknowns = ["u"]
equations = ["laplace(u) = 0"]
[conditions]
outer = "u = x"
inner = "u = 5"
)toml",
                    untrained);
  const std::vector<double> on_circles = ring.values("u", {2, {1.2, 1.6, 0.6, -0.8}});
  CHECK(std::abs(on_circles[0] - 1.2) < 1e-13);
  CHECK(std::abs(on_circles[1] - 5) < 1e-13);
}

TEST_CASE("materials written as steps and powers, and one that ends on a face") {
  for (const std::string k : {"1 + 9*floor(2*x)", "10^(x > 0.5)", "where(x > 0.5 and x < 1, 10, 1)"}) {
    CAPTURE(k);
    const Solved solved(rod, {"problem.equations=div((" + k + ")*grad(u)) = 0", "conditions.boundary=u = x",
                              "network.type=mlp", "run.steps=60", "run.tolerance=3e-3"});
    check_solved(solved, "u", "where(x < 0.5, 20*x, 9 + 2*x)/11");
  }
}

TEST_CASE("materials that meet at a periodic seam") {
  for (const std::string periodic : {"exact", "penalty"}) {
    CAPTURE(periodic);
    const Solved solved(R"toml(
[domain]
box = [[0, 1]]
periodic = ["x"]
[problem]
unknowns = ["u"]
equations = ["-div(where(x < 0.5, 1, 10)*grad(u)) = 4*pi^2*sin(2*pi*x)"]
constraints = ["at(u, 0.25) = 1"]
)toml",
                        {"network.periodic=" + periodic, "run.steps=100", "run.tolerance=3e-3"});
    check_solved(solved, "u", "sin(2*pi*x)/where(x < 0.5, 1, 10)");
  }
}

TEST_CASE("exact conditions do not freeze a kink of the initial values") {
  const std::string smoothed = "x*erf(x/sqrt(0.04*t)) + sqrt(0.04*t/pi)*exp(-x^2/(0.04*t))";
  const Solved solved(rod, {"domain.box=[[-1, 1]]", "domain.time=[0, 1]", "problem.equations=dt(u) = 0.01*laplace(u)",
                            "conditions.boundary=u = 1", "conditions.initial=u = abs(x)",
                            "network.exact_conditions=true", "run.steps=200", "run.tolerance=3e-3"});
  check_solved(solved, "u", smoothed);
}
