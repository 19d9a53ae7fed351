#include "language/stated.hpp"

#include <numbers>

using namespace pwnn;
using namespace pwnn::test;

namespace {

const Assignments two_rods = {"shapes.a={box=[[0, 1]]}", "shapes.b={box=[[2, 4]]}", "domain.shape=a + b"};
/// The solution of -u'' = 1 on them.
const std::string sag = "where(x < 1.5, x*(1 - x), (x - 2)*(4 - x))/2";

} // namespace

TEST_CASE("separate pieces share one mean, and one value at a point") {
  Stated{"", {"-laplace(u) = 1 + mean(u)"}, grounded, two_rods}.check("4/3*" + sag);
  Stated{"", {"-laplace(u) = 1 + at(u, 3)"}, grounded, two_rods}.check("2*" + sag);
  const Solved heated = Stated{until(20),
                               {"dt(u) - laplace(u) = 1 + mean(u)"},
                               grounded + "\ninitial = 'u = 0'",
                               two_rods + Assignments{"quantities.q=at(u, 0.5)"}}
                            .solved();
  CHECK(heated.solution.status == Status::Converged);
  CHECK(quantity(heated, "q") == near(1.0 / 6));
}

TEST_CASE("two discs share one integral") {
  const Solved solved = Stated{"",
                               {"-laplace(u) = 1 + integral(u)/pi"},
                               grounded,
                               {"shapes.a={center=[0, 0], radius=1}", "shapes.b={center=[3, 0], radius=0.5}",
                                "domain.shape=a + b", "quantities.q=at(u, 3, 0)"}}
                            .solved();
  CHECK(solved.solution.status == Status::Converged);
  CHECK(quantity(solved, "q") == near(1.0 / 16 / (1 - 17.0 / 128)));
}

TEST_CASE("separate pieces share one mean on a dense network and in an eigenproblem") {
  const Solved dense(Stated{"", {"-laplace(u) = 1 + mean(u)"}, grounded}.recipe(),
                     two_rods + Assignments{"network.type=mlp", "run.steps=150", "run.tolerance=1e-3"});
  CHECK(dense.solution.status == Status::Converged);
  CHECK(dense.error("u", "4/3*" + sag) < 1e-3);
  // Only a shared mean lifts the constant and leaves the difference between the pieces at 0.
  const Solved modes = Stated{"",
                              {"-laplace(u) + mean(u) = E*u"},
                              "boundary = 'dn(u) = 0'",
                              two_rods + Assignments{"eigen={value='E', count=3}"}}
                           .solved();
  CHECK(modes.solution.status == Status::Converged);
  CHECK(quantity(modes, "E_1") == near(0));
  CHECK(quantity(modes, "E_2") == near(1));
  CHECK(quantity(modes, "E_3") == near(std::pow(std::numbers::pi / 2, 2)));
}

TEST_CASE("each insulated piece needs a constraint of its own") {
  const Stated insulated{"", {"-laplace(u) = pi^2*cos(pi*x)"}, "boundary = 'dn(u) = 0'", two_rods};
  for (const Assignments& space : {Assignments{}, Assignments{"network.type=mlp", "run.steps=20"}}) {
    const Solved solved(insulated.recipe(), two_rods + space + Assignments{"problem.constraints=['mean(u) = 0']"});
    CHECK(solved.solution.status == Status::NotConverged);
    CHECK_SAYS(solved.solution.reason, "2 separate pieces");
  }
  Stated held = insulated;
  held.more.emplace_back("problem.constraints=['mean(u) = 0', 'at(u, 0) = 1']");
  held.check("cos(pi*x)");
}
