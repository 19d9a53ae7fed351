#include "form/loss/scales.hpp"
#include "language/stated.hpp"
#include "model/problem/spread.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

Solved on_network(const Stated& stated, int steps) {
  return {stated.recipe(),
          Assignments{"network.type=mlp", "run.tolerance=1e-3", "run.steps=" + std::to_string(steps)} + stated.more};
}

void check_unseen(const Stated& stated) {
  const Solved solved = on_network(stated, 12);
  CAPTURE(stated.recipe());
  CHECK(solved.solution.status == Status::NotConverged);
  CHECK(solved.solution.estimated_error.value() > 0.01);
  CHECK_SAYS(solved.solution.reason, "narrow");
}

} // namespace

TEST_CASE("a dense network does not converge past a narrow feature of a condition") {
  const std::string others = "\ny_max = 'u = 0'\nboundary = 'dn(u) = 0'";
  check_unseen({square, {"laplace(u) = 0"}, "y_min = 'dn(u) = 1 + where(abs(x - 0.37) < 1e-4, 5e3, 0)'" + others});
  check_unseen({square, {"laplace(u) = 0"}, "y_min = 'where(abs(x - 0.37) < 1e-5, u - 5, dn(u) - 1) = 0'" + others});
  check_unseen({"", {"-laplace(u) + u = 1"}, "boundary = 'dn(u) = where(abs(x - 0.37) < 1e-8, 1e7, 0)'", on_disc});
  check_unseen({line + until(1),
                {"dt(u) = laplace(u) + 1"},
                "initial = 'u = 1'\nboundary = 'dn(u) = 1e5*exp(-((t - 0.2)/1e-6)^2)'"});
}

TEST_CASE("nor past a narrow range of the unknown") {
  check_unseen({until(1), {"(1 + 1e5*exp(-((u - 0.5)/1e-6)^2))*dt(u) = 1"}, "initial = 'u = 0'"});
  const std::string ends = "x_min = 'u = 0'\nx_max = 'u = 1'";
  check_unseen({line, {"-laplace(u) = where(abs(u - 0.4) < 1e-7, 1e7, 0)"}, ends});
  CHECK(on_network({line, {"-laplace(u) = max(u - 0.5, 0) + exp(u)"}, ends}, 100).solution.status == Status::Converged);
}

TEST_CASE("an integral constraint sets the size of its field") {
  const auto size_under = [](const std::string& constraint) {
    const Variant variant = read(Stated{"box = [[0, 1e3], [0, 1e3]]", {"laplace(u) = 0"}, grounded}.recipe(),
                                 {"problem.constraints=['" + constraint + "']"});
    return estimate_scales(variant.problem, *built_in_sampler("sobol")).sizes.at(0);
  };
  CHECK(std::abs(std::log2(size_under("integral(u) = 1") / 1e-6)) <= 1);
  CHECK(std::abs(std::log2(size_under("integral(u^2) = 1") / 1e-3)) <= 1);
  const Solved density = on_network({"box = [[-500, 500], [-500, 500]]",
                                     {"div(grad(u) + u*[x, y]/1e4) = 0"},
                                     grounded,
                                     {"problem.constraints=['integral(u) = 1']"}},
                                    150);
  CHECK(density.solution.status == Status::Converged);
  CHECK(density.error("u", "exp(-(x^2 + y^2)/2e4)/(2e4*pi)") < 1e-3);
}

TEST_CASE("a dense network's error is relative to its solution, whatever size was assumed") {
  const Solved solved = on_network({line, {"-laplace(u) = 1e-9*pi^2*sin(pi*x)"}, grounded, {"scaling.sizes=[1]"}}, 10);
  CHECK(solved.solution.estimated_error.value() > std::min(solved.error("u", "1e-9*sin(pi*x)"), 1.0) / 10);
  CHECK(on_network({line, {"-laplace(u) = 0"}, grounded}, 30).solution.status == Status::Converged);
}
