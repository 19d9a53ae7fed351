#include "solve/solved.hpp"
#include "solve/swing.hpp"

#include <doctest/doctest.h>

using namespace pwnn;
using namespace pwnn::test;

namespace {

const std::string dense = "network.type=mlp";
const std::string patches = "network.type=patches";

/// Measurements of u = sin(πx), which solves -3 Δu = 3π² sin(πx).
Variant with_sensors(const std::string& space, double noise, std::optional<double> stated) {
  Variant variant = read(rod, {space, "problem.equations=-k*laplace(u) = 3*pi^2*sin(pi*x)", "run.steps=120",
                               "infer.k={guess=1, min=0}", "data=[{values={u='sin(pi*x)'}, points=200}]"});
  Measurements& data = variant.problem.data.at(0);
  Random random(1);
  for (double& value : data.values) {
    value += noise * random.normal();
  }
  data.noise = stated;
  return variant;
}

/// Checks that a run's resolved recipe gives the same model, and returns how many stages that recipe has.
std::size_t repeated_stages(const std::string& text, const std::vector<std::string>& assignments) {
  const Recipe recipe = Recipe::parse(text, "r.toml", {assignments});
  const Solved first(recipe.variant(0, shipped()));
  CHECK(Solved(recipe.resolved(0, first.solution.resolved), {}).parameters() == first.parameters());
  return first.solution.resolved.train.size();
}

} // namespace

TEST_CASE("an exact solution, right or wrong, changes no bit of the model") {
  for (const std::string& space : {dense, patches}) {
    CAPTURE(space);
    const auto parameters = [&](const std::string& change) {
      return Solved(rod, {space, "problem.equations=-laplace(u) = exp(x)", "run.steps=20", change}).parameters();
    };
    const std::vector<double> without = parameters("run.seeds=[0]");
    CHECK(parameters("exact.u=1 + (exp(1) - 1)*x - exp(x)") == without);
    CHECK(parameters("exact.u=cos(9*x)") == without);
    CHECK(parameters("conditions.x_max=u = 1e-9") != without);
  }
  CHECK(Solved(rod, {dense, "run.steps=20", "run.seeds=[1]"}).parameters() !=
        Solved(rod, {dense, "run.steps=20"}).parameters());
}

TEST_CASE("the resolved recipe repeats an automatic run bit for bit") {
  CHECK(repeated_stages(rod, {dense, "problem.equations=dx(u) - 0.005*laplace(u) = 1", "run.steps=120"}) > 1);
  CHECK(repeated_stages(swing, {"run.steps=60"}) > 1);
}

TEST_CASE("a run with a budget in seconds leaves a recipe in steps that repeats it") {
  CHECK(repeated_stages(rod, {dense, "run.seconds=1"}) > 0);
}

TEST_CASE("with no budget a run stops at the tolerance, and its estimate is of the error's order") {
  const Solved solved(rod,
                      {dense, "problem.equations=-laplace(u) = 400*sin(20*x)", "conditions.boundary=u = sin(20*x)"});
  CHECK(solved.solution.status == Status::Converged);
  CHECK(solved.solution.steps < 100);
  const double ratio = solved.solution.estimated_error.value() / solved.error("u", "sin(20*x)");
  CHECK(ratio > 0.1);
  CHECK(ratio < 10);
}

TEST_CASE("a long horizon is solved in windows") {
  const Solved solved(swing, {"run.steps=150"});
  CHECK(solved.solution.model.value().windows.size() == 3);
  CHECK(solved.error("u", "cos(t)") < 1e-4);
}

TEST_CASE("a run that is resumed in a later window ends as an uninterrupted one") {
  const Solved whole(swing, {"run.steps=18", "network={widths=[8], activation='tanh'}"});
  const Variant& variant = whole.variant;
  Interrupter interrupter;
  interrupter.steps_left = 9;
  REQUIRE(solve(variant.problem, variant.methods.front(), shipped(), interrupter).status == Status::Interrupted);
  REQUIRE(!interrupter.state.part("window1").arrays.empty());
  const Solved resumed(variant, &interrupter.state);
  CHECK(resumed.solution.steps == whole.solution.steps);
  CHECK(resumed.parameters() == whole.parameters());
}

TEST_CASE("given offsets stay, even where training shows them far off") {
  const Solved solved(rod, {"scaling.offsets=[1000]", "network={widths=[8], activation='tanh'}", "run.steps=30"});
  CHECK(solved.solution.resolved.scaling.numbers("offsets") == std::vector<double>{1000});
}

TEST_CASE("a small residual is not taken for a right answer") {
  for (const std::string& space : {dense, patches}) {
    CAPTURE(space);
    const Solved floating(
        rod, {space, "problem.equations=-laplace(u) = cos(pi*x)", "conditions.boundary=dn(u) = 0", "run.steps=30"});
    CHECK(floating.solution.residuals.front().rms < 1e-4);
    CHECK(floating.solution.status == Status::NotConverged);
    CHECK(floating.says("any constant can be added"));

    const Solved impossible(rod, {space, "conditions.boundary=['u = 0', 'dn(u) = 1']", "run.steps=30"});
    CHECK(impossible.solution.status == Status::NotConverged);
    CHECK(impossible.says("at x = "));
  }
}

TEST_CASE("a NaN names the expression and the point") {
  for (const std::string& space : {dense, patches}) {
    CAPTURE(space);
    const Solved solved(rod, {space, "problem.equations=-laplace(u) = log(x - 0.5)", "run.steps=10"});
    CHECK(solved.solution.status == Status::Diverged);
    CHECK(solved.says("-laplace(u) = log(x - 0.5)' is NaN at x = "));
  }
}

TEST_CASE("Gauss-Newton gives way to L-BFGS where its matrices would not fit, and stages chain") {
  const Solved solved(rod, {"network.widths=[20, 20]", "run.memory=1e-3",
                            "train=[{optimiser='adam', steps=50}, {steps=200, rows=200}]"});
  CHECK(solved.solution.resolved.train.at(0).text("optimiser") == "adam");
  CHECK(solved.solution.resolved.train.at(1).text("optimiser") == "lbfgs");
  CHECK(solved.solution.steps == 250);
  CHECK(solved.error("u", "x*(1 - x)/2") < 1e-2);
}

TEST_CASE("an inferred scalar comes with the standard error of least squares, and the noise is estimated") {
  for (const std::string& space : {dense, patches}) {
    CAPTURE(space);
    const Solved solved(with_sensors(space, 0.02, std::nullopt));
    // u = (3/k) sin(πx), so the error of k is 3σ/√(Σ sin²) = 3σ/√(n/2).
    const double expected = 3 * 0.02 / std::sqrt(100.0);
    const InferredValue& k = solved.solution.inferred.at(0);
    CHECK(k.standard_error.value() / expected == doctest::Approx(1).epsilon(0.1));
    CHECK(std::abs(k.value - 3) < 4 * expected);
    CHECK(solved.solution.noise.at(0) / 0.02 == doctest::Approx(1).epsilon(0.1));
  }
}

TEST_CASE("a fit that misses its data by far more than their noise has not converged") {
  for (const std::string& space : {dense, patches}) {
    CAPTURE(space);
    const Solved solved(with_sensors(space, 0.02, 0.002));
    CHECK(solved.solution.status == Status::NotConverged);
    CHECK(solved.says("The fit misses"));
  }
}

TEST_CASE("measurements that are all noise do not make a run converged") {
  for (const std::string& space : {dense, patches}) {
    CAPTURE(space);
    const Solved solved(with_sensors(space, 30, 30));
    CAPTURE(solved.solution.reason);
    CHECK(solved.solution.status == Status::NotConverged);
    CHECK(solved.says(space == dense ? "The equations and measurements do not determine 'u'"
                                     : "The data do not determine 'k'"));
  }
}

TEST_CASE("a dense network does not converge at a resonance that the load does not excite") {
  const Solved solved(rod,
                      {dense, "domain.box=[[0, 1], [0, 1]]", "problem.equations=laplace(u) + 10*pi^2*u = sin(4*pi*x)",
                       "run.methods=vpinn", "run.tolerance=6e-3", "run.steps=80"});
  CAPTURE(solved.solution.reason);
  CHECK(solved.solution.status == Status::NotConverged);
  CHECK(solved.solution.estimated_error.value_or(0) >= 1);
}

TEST_CASE("measurements without weight do no harm, and an energy refuses them") {
  const std::string data = "data=[{values={u='x*(1 - x)/2'}, points=20}]";
  CHECK(Solved(rod, {data, "loss.data=0", "run.steps=30"}).error("u", "x*(1 - x)/2") < 1e-3);
  for (const std::string& space : {dense, patches}) {
    CHECK(Solved(rod, {space, data, "run.methods=deepritz", "run.steps=30"}).solution.status == Status::Unsupported);
  }
}

TEST_CASE("settings that would be ignored or misapplied are refused") {
  const auto complaint = [](const std::vector<std::string>& assignments) {
    return refusal([&] { const Solved solved(swing, assignments); });
  };
  CHECK_SAYS(complaint({"train=[{steps=1, window=2}]"}), "'windows' under [run] is 1");
  CHECK_SAYS(complaint({"network.widths=[4, 6]", "train=[{steps=1}, {steps=1, widths=[6, 4]}]"}), "can only widen");
  CHECK_SAYS(complaint({"network={type='resnet', activation='sine_then_tanh', widths=[5]}"}), "is linear");
  CHECK_SAYS(
      complaint({"infer.k={field=true, guess=1}", "problem.equations=dt(dt(u)) + k*u = 0", "domain.box=[[0, 1]]",
                 "conditions.boundary=dn(u) = 0", "data=[{values={u='cos(t)'}, points=5}]", "network.groups='u, k'"}),
      "joins an unknown with an inferred field");
}
