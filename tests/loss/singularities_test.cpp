#include "form/loss/singularities.hpp"
#include "recipe/recipes.hpp"

#include <doctest/doctest.h>

using namespace pwnn;
using namespace pwnn::test;

TEST_CASE("singular inputs appear only where conditions disagree") {
  const auto count = [](const std::vector<std::string>& assignments) {
    return find_singularities(read(rod, assignments).problem, *shipped().create<Sampler>({"sobol"})).inputs.size();
  };
  const std::string heat = "problem.equations=dt(u) = laplace(u)";
  CHECK(count({heat, "domain.time=[0, 1]", "conditions.initial=u = sin(pi*x)"}) == 0);
  CHECK(count({heat, "domain.time=[0, 1]", "conditions.initial=u = x"}) == 1);
  CHECK(count({"domain.box=[[0, 1], [0, 1]]", "conditions.boundary=u = exp(x)*cos(y) - x^2/2"}) == 0);
  CHECK(count({"domain.box=[[0, 1], [0, 1]]"}) == 4);
  CHECK(count({"domain.box=[[0, 1], [0, 1]]", "problem.equations=laplace(u) = 0", "conditions.y_max=u = 1"}) == 2);
}
