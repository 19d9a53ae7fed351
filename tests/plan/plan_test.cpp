#include "plan/problems.hpp"
#include "pwnn/error.hpp"
#include "solve/plan/capabilities.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

Plan plan_of(const Assignments& assignments, std::size_t method = 0) {
  const Variant variant = read(rod, assignments);
  return make_plan(variant.problem, variant.methods.at(method), shipped());
}

std::string objection_to(const Assignments& assignments) {
  try {
    plan_of(assignments);
    return "accepted";
  } catch (const std::exception& error) {
    return error.what();
  }
}

const std::string measured = "data=[{values={u='x'}, points=5}]";
const Assignments delayed = {"domain.time=[0, 1]", "problem.equations=dt(u) = laplace(u) - u(x, t - 0.2)",
                             "conditions.initial=u = sin(pi*x)"};
const Assignments eigenproblem = {"problem.equations=-laplace(u) = E*u", "eigen.value=E"};

} // namespace

TEST_CASE("each kind of problem gets its driver") {
  CHECK(plan_of({}).driver == "steady");
  CHECK(plan_of({}).space == "patches");
  CHECK(plan_of({"run.methods=pinn"}).method == "pinn");
  CHECK(plan_of({"domain.box=[[0, 1], [0, 1], [0, 1]]", "run.seconds=3"}).driver == "steady");
  CHECK(plan_of({measured}).driver == "steady");
  CHECK(plan_of({"problem.equations=dx(dx(u)^3) = 1"}).driver == "steady");
  CHECK(plan_of(eigenproblem).driver == "eigen");
  CHECK(plan_of(cooling).driver == "march");
  CHECK(plan_of(delayed).driver == "time_axis");
  CHECK_SAYS(plan_of(delayed).reason, "a march on patches cannot take a delay");
  CHECK(plan_of({"network.type=resnet"}).space == "resnet");
}

TEST_CASE("the reason for a dense network names what led to it") {
  const std::vector<std::pair<Assignments, std::string>> causes = {
      {{"problem.equations=laplace(u)^3 = 1"}, "nonlinear in its highest derivatives"},
      {{measured, "conditions.x_max=free"}, "in place of a boundary condition"},
      {{"domain.box=[[0, 1], [0, 1], [0, 1], [0, 1]]"}, "more than three dimensions"},
      {{"parameters.k=[1, 2]"}, "[parameters]"},
      {{"network.widths=[8]"}, "keys under [network]"},
      {{"train=[{steps=1}]"}, "[[train]]"},
      {{"run.engine=torch"}, "the engine `torch`"},
      {{"loss.boundary=5"}, "keys under [loss]"},
      {{"scaling.offsets=[1]"}, "keys under [scaling]"},
      {cooling + Assignments{"run.steps=5"}, "`steps` under [run]"}};
  for (const auto& [assignments, cause] : causes) {
    const Plan plan = plan_of(assignments);
    CHECK(plan.driver == "dense");
    CHECK(plan.space == "mlp");
    CHECK_SAYS(plan.reason, cause);
  }
}

TEST_CASE("no option of a method moves it to another space than its rivals'") {
  for (const std::string option :
       {"test_function=wendland", "particles=10", "top_k=3", "radius_max=0.1", "sampler=uniform"}) {
    CAPTURE(option);
    const Assignments both = {"run.methods=['particlewnn', 'pinn']", "method.particlewnn." + option};
    CHECK(plan_of(both, 0).space == "patches");
    CHECK(plan_of(both, 1).space == "patches");
  }
}

TEST_CASE("a refusal names the features that do not go together, and no others") {
  const std::string pair =
      objection_to(delayed + Assignments{"problem.equations=dt(u) = laplace(u) - u(x, t - 0.2) + mean(u)"});
  CHECK_SAYS(pair, "a delay or an integral along a variable cannot be combined with a mean, integral");
  CHECK(!mentions(pair, "windows"));
  CHECK(objection_to(eigenproblem + Assignments{"network.type=mlp", "run.seconds=1"}) ==
        "an eigenvalue cannot be combined with a dense `type` under [network]");
  CHECK_SAYS(objection_to({"network.type=patches", "parameters.k=[1, 2]"}),
             "[parameters] cannot be combined with patches");
  CHECK_SAYS(objection_to({"network.type=patches", "train=[{steps=1}]"}), "[[train]] cannot be combined with patches");
  CHECK_SAYS(objection_to({"network.type=patches", "run.engine=torch"}), "`torch` cannot be combined with patches");
  CHECK_SAYS(objection_to({"network.inferred=patches"}), "'inferred' takes a dense network");
}

TEST_CASE("every feature alone is taken by some driver") {
  for (const Capability& row : capabilities()) {
    CAPTURE(std::string(row.feature));
    CHECK(std::ranges::count(row.support, Support::Yes) > 0);
    CHECK_SAYS(capability_table(), std::string(row.feature));
  }
}

TEST_CASE("an option that has no effect gets a warning, and truly has none") {
  const std::vector<std::pair<Assignments, std::string>> idle = {
      {{}, "method.particlewnn.top_k=3"},
      {{}, "method.particlewnn.particles=2"},
      {{}, "method.particlewnn.radius_schedule=fixed"},
      {{"run.methods=pinn"}, "method.pinn.top_k=3"},
      {{"run.methods=vpinn"}, "method.vpinn.cells=2"},
      {{"run.methods=deepritz"}, "method.deepritz.sampler=uniform"},
      {{}, "loss.boundary=5"},
      {{}, "network.exact_conditions=true"},
      {{}, "network.accuracies=[1e-3]"},
      {cooling, "network.halvings=2"},
      {cooling, "method.particlewnn.top_k=3"}};
  for (const auto& [problem, named] : idle) {
    const std::string& option = named; // Clang 14 cannot capture a binding.
    CAPTURE(option);
    const Assignments plain = Assignments{"problem.equations=-laplace(u) = exp(x)"} + problem;
    const Solved without(posed(plain));
    const Solved with(posed(plain + Assignments{option}));
    CHECK(without.solution.plan.warnings.empty());
    REQUIRE(with.solution.plan.warnings.size() == 1);
    const std::string key = option.substr(0, option.find('='));
    CHECK_SAYS(with.solution.plan.warnings[0], "'" + key.substr(key.rfind('.') + 1) + "' has no effect");
    CHECK(fingerprint_of(with) == fingerprint_of(without));
  }
}

TEST_CASE("resolved settings repeat the plan, without warnings") {
  for (const Assignments& problem : {Assignments{}, cooling, eigenproblem}) {
    const Solved solved(posed(problem));
    const Plan again = make_plan(solved.variant.problem, solved.solution.resolved, shipped());
    CHECK(again.driver == solved.solution.plan.driver);
    CHECK(again.warnings.empty());
  }
}
