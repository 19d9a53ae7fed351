#include "plan/problems.hpp"
#include "pwnn/local_basis.hpp"
#include "pwnn/patches.hpp"
#include "pwnn/store.hpp"

#include <set>

using namespace pwnn;
using namespace pwnn::test;

namespace {

const std::string wavy = "sin(9*x)*exp(x*y)";

Registry& with_templates() {
  static Registry registry = make_registry({{PWNN_TEMPLATE_PLUGINS}});
  return registry;
}

Solved solve_with_templates(const Assignments& assignments) {
  return Solved(Recipe::parse(rod, "r.toml", {assignments}).variant(0, with_templates()), nullptr, with_templates());
}

struct Path {
  std::string driver;
  Assignments assignments;
  std::string solution;
};

const std::string bent = "sin(3*x) + x";
const Path on_patches = {
    "steady", manufactured(bent) + Assignments{"network.type=patches", "run.steps=30", "run.tolerance=1e-5"}, bent};
const Path in_march = {"march", cooling + Assignments{"network.type=patches", "run.tolerance=1e-5"}, cooled_rod};
const Path on_dense = {
    "dense", manufactured(bent) + Assignments{"network.type=mlp", "run.steps=150", "run.tolerance=1e-3"}, bent};

/// Each of the choices converges on that path, and no two give the same bits.
void check_each_counts(const Path& path, const std::vector<Assignments>& choices) {
  std::set<std::vector<double>> seen;
  for (const Assignments& choice : choices) {
    INFO(path.driver, ": ", choice.empty() ? "the default" : choice.back());
    const Solved solved = solve_with_templates(path.assignments + choice);
    check_converged(solved, path.solution);
    CHECK(solved.solution.plan.driver == path.driver);
    CHECK(solved.solution.plan.warnings.empty());
    CHECK(seen.insert(fingerprint_of(solved)).second);
  }
}

std::vector<Assignments> each_of(const std::string& key, const std::vector<std::string>& names,
                                 const Assignments& beside = {}) {
  std::vector<Assignments> choices = {beside};
  for (const std::string& name : names) {
    choices.push_back(beside + Assignments{std::string(key).append("=").append(name)});
  }
  return choices;
}

struct Repeats : LocalBasis {
  explicit Repeats(const Options& /*options*/) {}
  [[nodiscard]] AxisBasis functions(int degree, double /*band*/) const override {
    return {degree + 1, 1, std::vector<double>(degree + 1, 1)};
  }
};

struct Quintics : TrialSpace {
  explicit Quintics(const Options& /*options*/) {}
  [[nodiscard]] std::optional<Options> patch_layout() const override {
    return Options().set("degree", 5.0).set("features", Selection{"legendre"});
  }
};

} // namespace

TEST_CASE("with a finite radius, the weak form's error does not grow with the radius") {
  for (const std::string radius : {"0.02", "0.1", "0.2"}) {
    CAPTURE(radius);
    const Solved solved(posed(in_square + manufactured(wavy) +
                              Assignments{"network.degree=16", "network.halvings=2", "network.grow=false",
                                          "method.particlewnn.radius_max=" + radius,
                                          "method.particlewnn.quadrature={name='gauss', points=20}"}));
    CHECK(solved.error("u", wavy) < 1e-9);
  }
}

TEST_CASE("a given radius converges on a cut shape too") {
  check_manufactured(in_shape("square - hole", "hole={center=[0.5, 0.5], radius=0.2}") +
                         Assignments{"method.particlewnn.radius_max=0.1"},
                     "sin(3*x)*exp(y)");
}

TEST_CASE("samplers count on patches and in marches") {
  for (const Path& path : {on_patches, in_march}) {
    for (const std::string method : {"particlewnn", "pinn", "vpinn"}) {
      check_each_counts(path, each_of("method." + method + ".sampler", {"uniform", "grid", "latin_hypercube", "sobol"},
                                      {"run.methods=" + method}));
    }
  }
  check_manufactured(in_shape("square - hole", "hole={center=[0.5, 0.5], radius=0.2}") +
                         Assignments{"method.particlewnn.sampler=uniform"},
                     "sin(3*x)*exp(y)");
}

TEST_CASE("test functions and rules count on patches and in marches") {
  for (const Path& path : {on_patches, in_march}) {
    check_each_counts(path, each_of("method.particlewnn.test_function", {"bump", "wu", "buhmann"}));
    check_each_counts(path, each_of("method.particlewnn.test_function", {"wu"}, {"method.particlewnn.radius_max=0.1"}));
    check_each_counts(path, each_of("method.particlewnn.quadrature", {"gauss", "mesh", "{name='matched', order=4}"}));
  }
}

TEST_CASE("each template works on each path where it applies") {
  for (const Path& path : {on_patches, in_march, on_dense}) {
    check_each_counts(path, {{},
                             {"run.methods=my_method"},
                             {"method.particlewnn.sampler=my_sampler"},
                             {"method.particlewnn.test_function=my_test_function"},
                             {"method.particlewnn.quadrature=my_quadrature"}});
  }
  check_each_counts(on_dense, each_of("network.type", {"my_trial_space"}));
  for (const Path& path : {on_patches, in_march}) {
    check_each_counts(path, each_of("network.features", {"legendre", "my_local_basis"}));
  }
  for (const std::string type : {"patches", "mlp"}) {
    const Overrides overrides{
        {"problem.plugin=my_problem", "network.type=" + type, "run.steps=150", "run.tolerance=1e-2"}};
    const Solved solved(Recipe::parse("", "r.toml", overrides).variant(0, with_templates()), nullptr, with_templates());
    CHECK(solved.solution.status == Status::Converged);
    CHECK(solved.solution.plan.space == type);
  }
}

TEST_CASE("a model holds a plugin's basis, and a run with one resumes to the same bits") {
  for (const Path& path : {Path{"steady", on_patches.assignments + in_square + manufactured(wavy), wavy}, in_march}) {
    const Solved solved = solve_with_templates(path.assignments + Assignments{"network.features=my_local_basis"});
    const Archive packed = pack_model(solved.solution.model.value());
    CHECK(packed.text("content") == "model 3");
    Solved reopened = solved;
    reopened.solution.model = unpack_model(packed, "model");
    CHECK(fingerprint_of(reopened) == fingerprint_of(solved));

    Interrupter interrupter;
    interrupter.steps_left = 2;
    solve(solved.variant.problem, solved.variant.methods.front(), with_templates(), interrupter);
    CHECK(fingerprint_of(Solved(solved.variant, &interrupter.state, with_templates())) == fingerprint_of(solved));
  }
}

TEST_CASE("a basis that breaks its promise is refused") {
  CHECK_SAYS(refusal([] { orthonormal_basis(3, [](int index, double s) { return index == 1 ? s : 1; }); }),
             "function 2 of the local basis is zero, or a combination");
  CHECK_SAYS(refusal([] { orthonormal_basis(1, [](int, double s) { return std::abs(s); }); }), "too rough");
  CHECK_SAYS(refusal([] { orthonormal_basis(1, [](int, double s) { return std::log(s); }); }), "not finite");
  with_templates().add<Repeats>("repeats", "");
  CHECK_SAYS(refusal([] {
               solve_with_templates({"network.type=patches", "network.features=repeats"});
             }),
             "'repeats' must give 13 orthonormal functions");
}

TEST_CASE("a trial space may be one of patches") {
  with_templates().add<Quintics>("quintics", "");
  const Solved solved = solve_with_templates(on_patches.assignments + Assignments{"network.type=quintics"});
  check_converged(solved, bent);
  CHECK(solved.solution.plan.space == "patches");
  for (const PatchCell& cell : solved.solution.model->windows[0].ansatz.patches->cells) {
    CHECK(cell.degree == 5);
  }
}
