#include "expr/random_expression.hpp"
#include "model/expr/traversal.hpp"
#include "pwnn/problem.hpp"
#include "support/refusal.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <thread>

using namespace pwnn;
using namespace pwnn::test;
using doctest::Approx;

namespace {

Expr parsed(const std::string& text) {
  return parse_expression(text, sample_scope());
}

std::string shown(const Expr& e) {
  return to_string(e, sample_names());
}

/// Fourth-order central differences.
double difference(const Expr& e, std::array<double, 3> point, int axis) {
  constexpr double step = 1e-4;
  const double middle = point.at(axis);
  const auto at = [&](double steps) {
    point.at(axis) = middle + steps * step;
    return value_at(e, point);
  };
  return (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * step);
}

/// factor·aᵐbⁿ
class Monomial : public ExternalFunction {
public:
  Monomial(double factor, std::array<int, 2> powers) : factor_(factor), powers_(powers) {}
  [[nodiscard]] double value(std::span<const double> at) const override {
    return factor_ * std::pow(at[0], powers_[0]) * std::pow(at[1], powers_[1]);
  }
  [[nodiscard]] std::shared_ptr<const ExternalFunction> derivative(int argument) const override {
    std::array<int, 2> lower = powers_;
    const int power = lower.at(argument)--;
    return power == 0 ? nullptr : std::make_shared<Monomial>(factor_ * power, lower);
  }
  [[nodiscard]] std::string name() const override { return "monomial"; }
  [[nodiscard]] int arity() const override { return 2; }
  [[nodiscard]] SavedFunction save() const override { return {}; }

private:
  double factor_;
  std::array<int, 2> powers_;
};

} // namespace

TEST_CASE("constants and identities fold") {
  const std::vector<std::pair<std::string, std::string>> cases = {{"2*3 + sqrt(16)", "10"},
                                                                  {"x + 0", "x"},
                                                                  {"1*x*1/1", "x"},
                                                                  {"0*u", "0"},
                                                                  {"0/x", "0"},
                                                                  {"sin(x*y) - sin(x*y)", "0"},
                                                                  {"-(-x)", "x"},
                                                                  {"x^0 + y^1", "1 + y"},
                                                                  {"2*x*3*y/4", "1.5*x*y"},
                                                                  {"x + x + 3*x", "5*x"},
                                                                  {"x - -y", "x + y"},
                                                                  {"x + -2*y", "x - 2*y"},
                                                                  {"where(1 < 2, x, y)", "x"},
                                                                  {"where(x < y, u, u)", "u"},
                                                                  {"1e200*(1e200*x)", "1e+200*1e+200*x"}};
  for (const auto& [text, folded] : cases) {
    CHECK(shown(parsed(text)) == folded);
  }
  CHECK(grad(0 * field(0, plane)).size() == 2);
}

TEST_CASE("derivatives up to fourth order match finite differences on random expressions") {
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    Expr e = random_expression(plane_axes(), 4, random);
    const std::array point = {random.uniform(-1, 1), random.uniform(-1, 1), random.uniform(-1, 1)};
    for (int order = 1; order <= 4; ++order) {
      const int axis = static_cast<int>(random.below(3));
      const Expr slope = diff(e, axis);
      INFO(trial, " order ", order, ": ", shown(e));
      CHECK(value_at(slope, point) == Approx(difference(e, point, axis)).epsilon(1e-6));
      e = slope;
    }
  }
}

TEST_CASE("sensitivities match finite differences in the leaf") {
  Random random(2);
  const Vector leaves = {field(0, plane), field(0, plane, {1}), scalar(0)};
  const auto on_axes = [&](const Expr& e) {
    return substitute(e, [&](const Expr& leaf) -> std::optional<Expr> {
      const auto found = std::ranges::find(leaves, leaf.id(), &Expr::id);
      return found == leaves.end() ? leaf : coordinate(static_cast<int>(found - leaves.begin()));
    });
  };
  for (int trial = 0; trial < 90; ++trial) {
    const Expr e = random_expression(leaves, 4, random);
    const std::array point = {random.uniform(-1, 1), random.uniform(-1, 1), random.uniform(-1, 1)};
    CHECK(value_at(on_axes(sensitivity(e, leaves[trial % 3])), point) ==
          Approx(difference(on_axes(e), point, trial % 3)).epsilon(1e-6));
  }
  CHECK(shown(sensitivity(parsed("dx(u*v)"), field(0, {}, {0}))) == "v");
  CHECK(shown(sensitivity(frozen(field(0)) * field(0), field(0))) == "frozen(u)");
}

TEST_CASE("derivatives of fields wait until they are expanded") {
  CHECK(parsed("dx(u)").op() == Op::Partial);
  CHECK(expand(parsed("dt(dx(dy(u)))")).id() == field(0, {}, {0, 1, 2}).id());
  CHECK(shown(expand(parsed("dx(x*u)"))) == "u + x*dx(u)");
  CHECK(diff(output(3, {1}), 0).id() == output(3, {0, 1}).id());
  CHECK(contains(frozen(parsed("dx(k*u)")), Op::Scalar));
  CHECK(collect({frozen(parsed("dx(v*u) + v"))}, Op::Field).size() == 2);
  CHECK(collect({parsed("dx(v*u) + v")}, Op::Field)[0].index() == 1);
  const Expr solved = substitute_fields(parsed("laplace(u) + k*dt(v)"), {parsed("x^3*y^2"), parsed("t^2")}, {5.0});
  CHECK(value_at(solved, {2, 3, 7}) == 6 * 2 * 9 + 2 * 8 + 5 * 14);
}

TEST_CASE("what does not vary has the derivative zero") {
  const Expr x = coordinate(0);
  for (const Expr& e :
       {column(0), scalar(0), weight(0), frozen(x), x < 1, parsed("sign(x) + floor(x)"), parsed("sqrt(log(y))/t")}) {
    CHECK(expand(diff(e, 0)).is_zero());
  }
  CHECK(diff(coordinate(65), 1).is_zero());
}

TEST_CASE("a NaN in the unused branch does no harm, and one in use comes through") {
  const Expr e = parsed("where(x > 0, sqrt(x), x^2)");
  CHECK(value_at(e, {-3}) == 9);
  CHECK(value_at(dx(dx(e)), {-3}) == 2);
  CHECK(value_at(parsed("dy(x^(2 + y))"), {0, 1}) == 0);
  CHECK(std::isnan(value_at(parsed("min(sqrt(x), 1)"), {-1})));
  CHECK(std::isnan(value_at(parsed("max(1, sqrt(x))"), {-1})));
}

TEST_CASE("external functions obey the chain rule") {
  const Expr e = external(std::make_shared<Monomial>(1, std::array{3, 1}), {parsed("2*x"), parsed("x*y")}); // 8x⁴y
  CHECK(value_at(dx(dy(e)), {2, 5}) == 32 * 8);
  CHECK(dy(dy(e)).is_zero());
  CHECK(shown(e) == "monomial(2*x, x*y)");
  CHECK(external(e.function(), {2.0, 3.0}).constant() == 24);
}

TEST_CASE("shared graphs stay small, and large ones meet a limit") {
  Expr e = parsed("x*y");
  for (int i = 0; i < 100; ++i) { // As a tree this has 2^100 nodes.
    e = sin(e) * cos(e);
  }
  CHECK(post_order({laplace(laplace(e))}).size() < 100000);
  CHECK(to_string(e, {}, 50).size() == 53);

  std::string sum = "0";
  double expected = 0;
  for (int n = 1; n <= 1000; ++n) {
    sum += " + sin(" + std::to_string(n) + "*x)/" + std::to_string(n) + "^4";
    expected += std::sin(n * 0.3);
  }
  CHECK(value_at(parsed("diff(" + sum + ", x, 4)"), {0.3}) == Approx(expected).epsilon(1e-10));
  CHECK(refusal([&] {
          parsed(sum + "+" + sum + "+" + sum);
        }).ends_with("more than 2000 operations; group its terms in parentheses"));
  CHECK(refusal([&] {
          while (true) {
            e = dx(e);
          }
        }).starts_with("the expression"));
}

TEST_CASE("threads that build the same expression get the same node") {
  std::array<Expr, 4> results;
  {
    std::vector<std::jthread> threads;
    threads.reserve(results.size());
    for (Expr& result : results) {
      threads.emplace_back([&result] {
        Random random(3);
        for (int i = 0; i < 200; ++i) {
          result = dx(random_expression(plane_axes(), 4, random)) + coordinate(1);
        }
      });
    }
  }
  for (const Expr& result : results) {
    CHECK(result.id() == results[0].id());
  }
}

TEST_CASE("the flux form takes derivatives whose factors are constant in space") {
  const auto form = [](const std::string& text, int axes = 2) {
    const FluxForm split = flux_form(parsed(text), axes);
    std::string all;
    for (const Expr& flux : split.flux) {
      all += shown(flux) + " | ";
    }
    return all + shown(split.source);
  };
  CHECK(form("-laplace(u) - x") == "dx(u) | dy(u) | -x");
  CHECK(form("dt(u) - div(x*grad(u))") == "x*dx(u) | x*dy(u) | dt(u)");
  CHECK(form("-(k*t*dx(u) + v)/2") == "k*t*u/2 | 0 | -v/2");
  CHECK(form("x*dx(u) + u*dy(u) + k/dx(u)") == "0 | 0 | x*dx(u) + u*dy(u) + k/dx(u)");
  CHECK(form("-y*dx(u) + dy(u)", 1) == "y*u | dy(u)");
  CHECK(form("dt(u) + u", 0) == "dt(u) + u");
}

TEST_CASE("flux and source add up to the residual") {
  Random random(4);
  const Vector leaves = {parsed("laplace(u)"), parsed("dx(u*v)"), parsed("dy(x*v)"),
                         parsed("t"),          parsed("x"),       parsed("k")};
  constexpr std::array operations = {Op::Add, Op::Subtract, Op::Multiply};
  for (int trial = 0; trial < 100; ++trial) {
    Vector pool = leaves;
    for (int i = 0; i < 6; ++i) {
      const Expr other = pool[random.below(pool.size())];
      const Expr divisor = 2 + sin(leaves[random.below(leaves.size())]);
      pool.push_back(apply(operations[random.below(3)], {other / divisor, pool[random.below(pool.size())]}));
    }
    const FluxForm form = flux_form(pool.back(), 2);
    const auto value = [](const Expr& e) {
      return value_at(substitute_fields(e, {parsed("sin(x*y + t)"), parsed("exp(x - y)")}, {0.4}), {0.3, 0.8, 0.5});
    };
    CHECK(value(form.source - div(form.flux)) == Approx(value(pool.back())).epsilon(1e-12));
  }
}
