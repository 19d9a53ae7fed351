#include "patches/posed.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

const std::string smooth = "sin(3*x + 1)*exp(x*y)";
const Assignments smooth_in_square = in_square + manufactured(smooth);

double error_in_fixed_space(const Assignments& problem, int degree, int halvings) {
  const Solved solved(posed(problem + Assignments{"network.grow=false", "network.degree=" + std::to_string(degree),
                                                  "network.halvings=" + std::to_string(halvings)}));
  return solved.error("u", smooth);
}

} // namespace

TEST_CASE("at a degree p, the error falls as h to the power p + 1") {
  for (const std::string method : {"particlewnn", "pinn", "vpinn", "deepritz"}) {
    for (const int degree : {3, 4}) {
      INFO(method, " at degree ", degree);
      const Assignments problem = smooth_in_square + Assignments{"run.methods=" + method};
      // Two halvings halve both sides.
      const double rate =
          std::log2(error_in_fixed_space(problem, degree, 2) / error_in_fixed_space(problem, degree, 6)) / 2;
      // The penalties of an energy cost it an order.
      CHECK(rate > degree + (method == "deepritz" ? -0.5 : 0.5));
      CHECK(rate < degree + 2.5);
    }
  }
}

TEST_CASE("the error falls geometrically with the degree, on whole boxes and on cut ones") {
  for (const Assignments& domain : {in_square, in_shape("disc", "disc={center=[0.5, 0.5], radius=0.6}")}) {
    for (const std::string features : {"sine", "legendre"}) {
      INFO(domain.back(), " with ", features);
      const Assignments problem = domain + manufactured(smooth) + Assignments{"network.features=" + features};
      double before = error_in_fixed_space(problem, 4, 1);
      for (const int degree : {6, 8, 10}) {
        const double error = error_in_fixed_space(problem, degree, 1);
        CHECK(error < before / 15);
        before = error;
      }
    }
  }
}

TEST_CASE("each method reaches its own floor") {
  for (const auto& [method, floor] : std::vector<std::pair<std::string, double>>{
           {"particlewnn", 1e-9}, {"pinn", 1e-12}, {"vpinn", 1e-9}, {"deepritz", 1e-6}}) {
    const std::string choice = "run.methods=" + method;
    CAPTURE(choice);
    CHECK(error_in_fixed_space(smooth_in_square + Assignments{choice}, 16, 1) < floor);
  }
}

TEST_CASE("the estimate is within a factor of ten of the error") {
  const std::string corner = "(x^2 + y^2)^(1/3)*sin(2*(atan2(-x - y, y - x) + 3*pi/4)/3)";
  const std::vector<std::pair<Assignments, std::string>> problems = {
      {in_square, "sin(9*x)*exp(x*y)"},
      {in_square, "exp(-((x - 0.37)^2 + (y - 0.61)^2)/0.05^2) + x"},
      {in_square + Assignments{"problem.equations=laplace(u) + 300*u = 0"}, "cos(17*sqrt((x + 0.3)^2 + y^2))"},
      {in_square + Assignments{"problem.equations=dx(u) = 0.01*laplace(u)"}, "(1 - exp(100*(x - 1)))*cos(3*y)"},
      {in_shape("ell", "ell={polygon=[[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]}"), corner},
      {in_shape("square - hole", "hole={center=[0.4, 0.5], radius=0.2}"), "log((x - 0.4)^2 + (y - 0.5)^2)"}};
  for (const auto& [problem, solution] : problems) {
    const std::string& u = solution; // Clang 14 cannot capture a binding.
    for (const std::string tolerance : {"1e-2", "3e-4"}) {
      INFO(u, " to ", tolerance);
      const Solved solved(posed(problem + manufactured(u) + Assignments{"run.tolerance=" + tolerance}));
      CHECK(solved.solution.status == Status::Converged);
      CHECK(std::abs(std::log10(solved.solution.estimated_error.value() / solved.error("u", u))) < 1);
    }
  }
}

TEST_CASE("quantities lie within their estimated errors of closed forms") {
  const Solved solved(
      posed(in_shape("outer - inner", "outer={center=[0, 0], radius=2}, inner={center=[0, 0], radius=1}") +
            Assignments{"problem.equations=laplace(u) = 0", "conditions.inner=u = -log(2)", "run.tolerance=1e-4",
                        "quantities.flux=integral(dn(u), outer)", "quantities.heat=integral(u)",
                        "quantities.point=at(u, 0.9, 1.2)", "quantities.ratio=flux/mean(u, inner)"}));
  const double pi = std::acos(-1);
  const std::map<std::string, double> exact = {{"flux", 2 * pi},
                                               {"heat", pi * (std::log(2) - 1.5)},
                                               {"point", std::log(0.75)},
                                               {"ratio", -2 * pi / std::log(2)}};
  REQUIRE(solved.solution.quantities.size() == exact.size());
  for (const QuantityValue& quantity : solved.solution.quantities) {
    CAPTURE(quantity.name);
    CHECK(std::abs(quantity.value - exact.at(quantity.name)) < 3 * quantity.estimated_error);
    CHECK(quantity.estimated_error < 1e-3 * std::abs(quantity.value));
  }
}
