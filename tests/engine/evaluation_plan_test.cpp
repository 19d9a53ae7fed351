#include "space/engine/evaluation_plan.hpp"

#include "engine/fixtures.hpp"
#include "pwnn/error.hpp"

using namespace pwnn;
using namespace pwnn::fixtures;

namespace {

using Sums = std::vector<std::vector<Derivative>>;

EvaluationPlan plan_of(const Expr& value) {
  return plan_evaluation(make_ansatz(), {1, {{value}}});
}

Sums channels_of(const Expr& value) {
  const EvaluationPlan plan = plan_of(value);
  REQUIRE(plan.networks.size() == 1);
  Sums sums;
  for (const Channel& channel : plan.networks[0].channels) {
    sums.push_back(channel.sum);
  }
  return sums;
}

} // namespace

TEST_CASE("only the networks and channels that are read are planned") {
  const Expr u = unknown(0);
  CHECK(channels_of(dy(u)) == Sums{{Derivative{}}, {{1}}});
  CHECK(channels_of(dx(dt(u))) == Sums{{Derivative{}}, {{0}}, {{2}}, {{0, 2}}});
  CHECK(plan_of(unknown(2)).networks.at(0).network == 1);
  CHECK(plan_of(dt(unknown(2))).networks.empty());
  CHECK(plan_of(scalar(0)).leaves.at(0).index == make_ansatz().parameter_count() - 1);
}

TEST_CASE("a Laplacian takes one channel where only the sum matters") {
  const Expr u = unknown(0);
  CHECK(channels_of(sin(laplace(u))) == Sums{{Derivative{}}, {{0}}, {{1}}, {{0, 0}, {1, 1}}});
  CHECK(channels_of(dt(dt(u)) - laplace(u)) == Sums{{Derivative{}}, {{0}}, {{1}}, {{2}}, {{0, 0}, {1, 1}}, {{2, 2}}});
  CHECK(channels_of(dx(dx(u)) + 2 * dy(dy(u))).size() == 5);
  CHECK(channels_of(laplace(u) + dx(dx(dx(u)))).size() == 6);
  CHECK(channels_of(where(dx(dx(u)) > 0, 1, 2) * laplace(u)).size() == 5);
}

TEST_CASE("the fourth derivative has the coefficients of Bell's polynomials") {
  const EvaluationPlan plan = plan_of(dx(dx(dx(dx(unknown(0))))));
  std::vector<std::pair<std::vector<int>, double>> terms;
  for (const JetTerm& term : plan.networks[0].channels.at(4).terms) {
    terms.emplace_back(term.factors, term.coefficient);
  }
  CHECK(terms == decltype(terms){{{1, 1, 1, 1}, 1}, {{1, 1, 2}, 6}, {{1, 3}, 4}, {{2, 2}, 3}, {{4}, 1}});
  CHECK_THROWS_WITH_AS(plan_of(dx(dx(dx(dx(dx(unknown(0))))))), doctest::Contains("order"), InputError);
}
