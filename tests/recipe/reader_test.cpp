#include "base/files.hpp"
#include "model/problem/exact.hpp"
#include "pwnn/problem_builder.hpp"
#include "recipe/recipes.hpp"
#include "support/mutation.hpp"
#include "support/scratch.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

using namespace pwnn;
using namespace pwnn::test;
using doctest::Approx;

TEST_CASE("definitions stand in any order, and any number may be an expression") {
  const Problem problem = read(rod + "[define]\nf = 'w*x'\nw = 'L*pi'\nL = 2\n",
                               {"domain.box=[['-L', 'L/4']]", "problem.equations=-laplace(u) = f"})
                              .problem;
  CHECK(problem.domain.bounds()[0].low == -2);
  CHECK(problem.domain.bounds()[0].high == 0.5);
  CHECK(value_at(problem, problem.equations[0].residual, {"x^3"}, {0.25}) == Approx(-1.5 - std::numbers::pi / 2));
}

TEST_CASE("the most specific key wins, whatever the order") {
  const Problem problem = read(R"([shapes]
plate = { box = [[0, 2], [0, 1]] }
hole = { center = [1, 0.5], radius = 0.2 }
[domain]
shape = "plate – hole"
[problem]
unknowns = "u, v"
equations = "laplace([u, v]) = 0"
[conditions]
boundary = "Free"
"plate.y_min, plate.y_max" = "dn(u) = 0"
plate = "[u, v] = [x, y]"
"plate.x_max" = ["u = 0", "v = 0"]
)")
                              .problem;
  CHECK(problem.equations.size() == 2);
  CHECK(key_on(problem, "plate.x_max") == "plate.x_max");
  CHECK(key_on(problem, "plate.y_max") == "plate.y_max");
  CHECK(key_on(problem, "plate.x_min") == "plate");
  CHECK(key_on(problem, "hole") == "boundary");
  CHECK(problem.domain.volume() == Approx(2 - 0.04 * std::numbers::pi).epsilon(1e-3));
}

TEST_CASE("time, periodic axes and parameters keep their order") {
  const Problem problem = read(rod + "[parameters]\nnu = [1, 2]\nalpha = [3, 4]\n",
                               {"domain.dimension=2", "domain.time=[0, 5]", "domain.periodic=y"})
                              .problem;
  CHECK(problem.domain.axis_names() == std::vector<std::string>{"x", "y", "t", "nu", "alpha"});
  CHECK(problem.domain.is_periodic(1));
  CHECK(problem.domain.parts().size() == 2);
}

TEST_CASE("a constraint is split into functionals and a rest") {
  const Problem problem = read(rod, {"problem.constraints=2*mean(u) - at(dx(u), 1/2)/4 = 3"}).problem;
  const Constraint& constraint = problem.constraints.at(0);
  REQUIRE(constraint.terms.size() == 2);
  const ExactSolution cubic{{pow(coordinate(0, problem.domain.frame()), 3)}, {}};
  CHECK(constraint_values(constraint, cubic, problem.domain, {1, {0.0}})[0] == Approx(0.5 - 0.1875 - 3));
}

TEST_CASE("an energy alone gives its Euler-Lagrange equation") {
  const Problem problem = read(rod, {"problem.equations=", "problem.energy=dx(u)^4/4 + laplace(u)^2/2 - x*u"}).problem;
  // -(u'^3)' + u'''' - x with u = x^4 at x = 1/2
  CHECK(value_at(problem, problem.equations.at(0).residual, {"x^4"}, {0.5}) == Approx(-2.25 + 24 - 0.5));
}

TEST_CASE("manufacture derives the source, the conditions and the constraints") {
  const Variant variant = read(R"([domain]
box = [0, 1]
time = [0, 1]
[problem]
unknowns = "u"
equations = "dt(dt(u)) + u^2 = laplace(u) + 7"
constraints = "at(u, 1, 1) = 0"
manufacture = true
[conditions]
x_max = "dn(u) + u = 5"
[exact]
u = 'x^3*(1 + t)'
)");
  const Problem& problem = variant.problem;
  CHECK(problem.initial.size() == 2);
  CHECK(key_on(problem, "x_min") == "boundary");
  CHECK(value_at(problem, problem.equations[0].residual, {"0"}, {1, 1}) == Approx(-(4 - 12)));
  CHECK(problem.constraints[0].rest.constant() == -2);
  CHECK(solves(variant.reference, problem));
}

TEST_CASE("check says whether the exact solution holds") {
  const Variant right = read(rod, {"exact.u=x*(1 - x)/2"});
  const Variant wrong = read(rod, {"exact.u=x*(1 - x)"});
  CHECK_SAYS(explain(right.problem, right.reference), "flux    [dx(u)]");
  CHECK(explain(right.problem, right.reference).find("NOT") == std::string::npos);
  CHECK_SAYS(explain(wrong.problem, wrong.reference), "-laplace(u) = 1\n    1 (DOES NOT HOLD)");
}

TEST_CASE("data files: empty cells, inferred fields, and points outside") {
  const ScratchFolder folder;
  const std::string recipe = replaced(rod, "laplace(u)", "div(a*grad(u))") +
                             "[infer]\na = { field = true, min = 2 }\n[[data]]\nfile = 's.csv'\nnoise = 0.1\n";
  write_file(folder / "s.csv", "a,X,u\n,0.1,5\n3,0.2,\n4,0.3,6\n1,7,1\n");
  CHECK_SAYS(fault(recipe, {}, folder / "r.toml"), "s.csv:5: the point x = 7 lies outside the domain (1 of 4 points");

  const Variant variant = read(recipe, {"data.0.outside=skip"}, folder / "r.toml");
  REQUIRE(variant.problem.data.size() == 2);
  CHECK(variant.problem.data[0].points.values == std::vector<double>{0.1, 0.3});
  CHECK(variant.problem.data[0].values == std::vector<double>{5, 6});
  CHECK(variant.problem.data[1].field == 1);
  CHECK(variant.problem.data[1].values == std::vector<double>{3, 4});
  CHECK(variant.problem.inferred_fields[0].guess > 2);
  CHECK(variant.warnings.size() == 1);

  write_file(folder / "s.csv", "x,Heat\n0.5,1\n");
  CHECK_SAYS(fault(recipe, {}, folder / "r.toml"), "no values of u or a; the columns are x, Heat");
  CHECK(read(recipe, {"data.rename.u=Heat"}, folder / "r.toml").problem.data.at(0).values[0] == 1);
}

TEST_CASE("made-up sensors have their noise drawn once, from their own seed") {
  const std::string recipe =
      rod + "[[data]]\nvalues = { u = '3*x' }\npoints = 2000\nboundary_points = 1\nnoise = 0.5\n";
  const auto deviation = [](const Measurements& data) {
    double sum = 0;
    for (std::size_t i = 0; i < data.values.size(); ++i) {
      sum += std::pow(data.values[i] - 3 * data.points[i][0], 2);
    }
    return std::sqrt(sum / static_cast<double>(data.values.size()));
  };
  const Measurements data = read(recipe).problem.data.at(0);
  CHECK(data.values.size() == 2002);
  CHECK(deviation(data) == Approx(0.5).scale(0).epsilon(0.05));
  CHECK(read(recipe, {"run.seeds=4"}).problem.data[0].values == data.values);
  CHECK(read(recipe, {"data.0.seed=4"}).problem.data[0].values != data.values);
  CHECK(deviation(read(recipe, {"data.0.redraw_noise=true"}).problem.data[0]) < 1e-15);
}

TEST_CASE("a table is a function of its coordinates, or of other arguments") {
  const ScratchFolder folder;
  write_file(folder / "k.csv", "x,u,k\n0,0,1\n0.25,1,1.5\n0.5,2,2\n1,4,3\n");
  const std::string recipe = replaced(rod, "= 1", "= k") + "[define]\nk = { file = 'k.csv' }\n";
  const auto source = [&](const std::vector<std::string>& assignments) {
    const Problem problem = read(recipe, assignments, folder / "r.toml").problem;
    return -value_at(problem, problem.equations[0].residual, {"3"}, {0.4});
  };
  CHECK(source({}) == Approx(1.8));
  CHECK(source({"define.k.arguments=u"}) == Approx(2.5));
  CHECK_SAYS(read(recipe, {"domain.box=[0, 9]"}, folder / "r.toml").warnings.at(0), "x runs from 0 to 1 only");
  CHECK_SAYS(fault(recipe, {"define.k.column=kk"}, folder / "r.toml"), "no column 'kk'");
}

TEST_CASE("a mesh names boundaries and materials") {
  const Problem problem = Recipe::load(PWNN_SOURCE_DIR "/examples/mesh.toml").variant(0, shipped()).problem;
  CHECK(key_on(problem, "bracket.tip") == "tip");
  CHECK(value_at(problem, problem.equations[0].residual, {"x^2/2"}, {0.5, 0.5}) == -16);
  CHECK(value_at(problem, problem.equations[0].residual, {"x^2/2"}, {1.5, 0.5}) == -110);
}

TEST_CASE("a reference from a file supplies the test points, and stays out of the fingerprint") {
  const ScratchFolder folder;
  write_file(folder / "u.csv", "x,u\n0.25,1\n0.5,\n");
  const Variant variant = read(rod, {"reference.file=u.csv"}, folder / "r.toml");
  const ReferenceValues values = variant.reference.test_values(variant.problem.domain);
  CHECK(values.points.values == std::vector<double>{0.25, 0.5});
  CHECK(std::isnan(values.values.at(0).at(1)));
  CHECK_FALSE(variant.reference.at("u", values.points));
  CHECK(variant.fingerprint == read(rod).fingerprint);
}

TEST_CASE("the fingerprint follows the mathematics alone") {
  const std::string plain = read(rod).fingerprint;
  CHECK(read("# note\n" + rod, {"run.seconds=3", "exact.u=x", "problem.equations=- laplace( u )=1"}).fingerprint ==
        plain);
  for (const char* change :
       {"domain.box=[0, 2]", "problem.equations=-laplace(u) = 1.000001", "conditions.x_min=dn(u) = 0",
        "problem.constraints=mean(u) = 0", "data={ values = { u = 1 }, points = 3 }"}) {
    CHECK_MESSAGE(read(rod, {change}).fingerprint != plain, change);
  }
}

TEST_CASE("recipes as people save and paste them") {
  const std::string plain = read(rod, {"domain.box=[[-1, 1]]", "conditions.boundary=u = -2*pi"}).fingerprint;
  const std::string typed = replaced(replaced(rod, "[[0, 1]]", "[[-1, 1.0]]"), "u = 0", "u = -2*pi");
  std::string windows;
  std::string utf16 = "\xFF\xFE";
  for (const char c : typed) {
    windows += c == '\n' ? std::string("\r\n") : std::string{c};
    utf16 += {c, '\0'};
  }
  const std::string pasted = replaced(replaced(typed, "[-1", "[−1"), "\"u = -2*pi\"", "“u = −2×π”");
  for (const std::string& text : {"\xEF\xBB\xBF" + windows, utf16, pasted, "```toml\n" + typed + "```"}) {
    CHECK(read(text).fingerprint == plain);
  }
  const Settings settings =
      read(rod, {"run.methods=PINN", "method.Pinn.sampler=SOBOL", "run.engine=Torch"}).methods.at(0);
  CHECK(settings.method.name == "pinn");
  CHECK(settings.method.options.component("sampler").name == "sobol");
  CHECK(settings.engine.name == "torch");
}

TEST_CASE("a fault is named, with its place") {
  CHECK_SAYS(fault(replaced(rod, "equations", "equation")), "r.toml:6:1: unknown key 'equation' in [problem]");
  CHECK_SAYS(fault(replaced(rod, "equations", "equation")), "did you mean 'equations'?");
  CHECK_SAYS(fault(replaced(rod, "[conditions]", "[condition]")), "r.toml:8:2: unknown key 'condition'");
  CHECK_SAYS(fault(replaced(rod, "= 1", "= sorce") + "[define]\nsource = 1"), "r.toml:6:29:");
  CHECK_SAYS(fault(replaced(rod, "\"u = 0\"", "'''\nu = q'''")), "r.toml:10:5:");
  CHECK_SAYS(fault(rod + "[define]\na = 'b'\nb = '2*c'\nc = 'a'"), "cycle: a -> b -> c -> a");
  CHECK_SAYS(fault(rod + "[define]\nw = 15*pi"), "expressions go in quotes");
  CHECK_SAYS(fault(rod + "[define]\nx = 1"), "r.toml:11:1: 'x' is already a coordinate");
  CHECK_SAYS(fault(rod + "[network]\nseconds = 1"), "([run] has such a key)");
  CHECK_SAYS(fault(rod + "[method.pinn]\npoint = 1"), "r.toml:11:1: unknown key 'point' in [method.pinn]");
  CHECK_SAYS(fault(rod + "[method.pinn]\npoints = 1.5"), "r.toml:11:10:");
  CHECK_SAYS(fault("format = 2\n" + rod), "has format 2, but this version reads format 1");
  CHECK_SAYS(fault(""), "r.toml: the problem has no domain");
}

TEST_CASE("an incomplete or senseless problem is refused") {
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases = {
      {{"conditions.boundary=", "conditions.x_min=u = 0"}, "no condition on 'x_max'"},
      {{"conditions.xmin=u = 0"}, "did you mean 'x_min'?"},
      {{"domain=", "shapes.a.box=[0, 1]", "conditions.a.x_min=u = 1", "conditions.x_min=u = 2"},
       "'x_min' applies nowhere"},
      {{"conditions.boundary=0"}, "must be an equation in quotes"},
      {{"conditions.boundary=x = 0"}, "holds no unknown"},
      {{"conditions.initial=u = 0"}, "an initial condition needs time"},
      {{"domain.periodic=x"}, "the domain has no boundary"},
      {{"domain.dimension=2", "domain.periodic=x", "conditions.x_min=u = 1"}, "the domain is periodic in x"},
      {{"domain.box=[[1, 0]]"}, "low below high"},
      {{"domain.dimension=101"}, "100"},
      {{"problem.unknowns=[u, v]"}, "the unknown 'v' stands in no equation"},
      {{"problem.unknowns=[u, v]", "problem.equations=dx(u) = v"}, "1 equation cannot determine 2 unknowns (u, v)"},
      {{"problem.equations=dn(u) = 0"}, "only on the boundary"},
      {{"problem.equations=laplace(laplace(dx(u))) = 0"}, "order"},
      {{"problem.equations=laplace(u) = mean(mean(u))"}, "inside one another"},
      {{"domain.time=[0, 1]", "problem.equations=dt(dt(u)) = laplace(u)", "conditions.initial=u = 0"},
       "call for 2 initial conditions, but the problem has 1"},
      {{"problem.constraints=mean(u)^2 = 1"}, "with numbers as factors"},
      {{"problem.constraints=mean(u) + dx(mean(u)) = 1"}, "with numbers as factors"},
      {{"problem.constraints=mean(u) = x"}, "must stand inside"},
      {{"problem.constraints=at(u, 2) = 0"}, "the point x = 2 lies outside"},
      {{"problem.constraints=at(u, 0, 0) = 0"}, "at(u, x)"},
      {{"problem.manufacture=true"}, "needs [exact] to give u"},
      {{"problem.plugin=poisson"}, "supplies the unknowns"},
      {{"infer.k.min=0"}, "'k' cannot be inferred"},
      {{"infer.k={ guess = 0, min = 0 }"}, "must be above its min"},
      {{"exact.u=2*u"}, "coordinates and parameters only"},
      {{"data.file=none.csv"}, "there is no file"},
      {{"shapes.a.radius=1"}, "needs one of: box; center and radius"},
      {{"run.methods=[pinn, PINN]"}, "named twice"},
      {{"run.methods=pin"}, "pinn"},
      {{"run.seeds=-1"}, "seeds"},
      {{"train.2.steps=1"}, "has 0 elements"},
      {{"seconds"}, "write key=value"},
  };
  for (const auto& item : cases) {
    CHECK_SAYS(fault(rod, item.first), item.second);
  }
}

TEST_CASE("input past a limit is refused") {
  std::string chain = rod + "[define]\n";
  std::string dots = "a";
  for (int i = 0; i < 5000; ++i) {
    chain += "a" + std::to_string(i) + " = 'a" + std::to_string(i + 1) + " + 1'\n";
    dots += ".a";
  }
  CHECK_SAYS(fault(chain), "nested more than 200 deep");
  CHECK_SAYS(fault(dots + " = 1"), "too many parts");
  CHECK_SAYS(fault(rod + std::string(1U << 20U, '#')), "at most 1048576 bytes");
}

TEST_CASE("a damaged recipe is read or refused, and nothing else") {
  const std::string whole = rod +
                            "x_min = ['dn(u) = k']\n[define]\nk = 'sin(x)'\n[infer]\n[[train]]\nsteps = 5\n"
                            "[sweep]\n'network.widths' = [[4], [8]]\n[method.pinn]\nsampler = { name = 'grid' }\n";
  REQUIRE(fault(whole) == "accepted");
  Random random(1);
  for (int trial = 0; trial < 1500; ++trial) {
    const std::string text = mutated(whole, {"[", "]", "{", "}", "\"", ".", "=", "\n", "nan", "1e999", "−"}, random);
    CHECK_NOTHROW_MESSAGE(fault(text), text);
  }
}

TEST_CASE("a shape or a changed definition that would go unused is reported") {
  const std::string defined = rod + "[define]\nalpha = 1\n";
  CHECK(read(defined, {"define.alpha=2"}).warnings.empty());
  CHECK_SAYS(read(defined, {"define.alhpa=2"}).warnings.at(0), "did you mean 'alpha'");

  const std::string shapes = replaced(rod, "box = [[0, 1]]", "shape = 'bar'\n[shapes]\nbar = { box = [[0, 1]] }");
  CHECK(read(shapes).warnings.empty());
  CHECK_SAYS(read(shapes, {"shapes.a={ box = [[2, 3]] }"}).warnings.at(0), "the shape 'a' is left out");
}
