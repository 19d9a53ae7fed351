#include "pwnn/tape.hpp"
#include "support/formula.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

using namespace pwnn;
using namespace pwnn::test;

namespace {

struct AtPoint {
  std::string text;
  double x = 0;
  double expected = 0;
};

/// At (x, 0), with R for the distance from the origin.
double value_on_axis(const std::string& text, double x) {
  std::string written;
  for (const char letter : text) {
    written += letter == 'R' ? "sqrt(x^2 + y^2)" : std::string(1, letter);
  }
  return evaluate({formula(written)}, {2, {x, 0}}, 2).values.at(0);
}

void check_values(const std::vector<AtPoint>& cases) {
  for (const AtPoint& each : cases) {
    INFO(each.text, " at ", each.x);
    CHECK(value_on_axis(each.text, each.x) == doctest::Approx(each.expected).epsilon(1e-10));
  }
}

} // namespace

TEST_CASE("a root of a clipped value is flat where it is clipped") {
  check_values({{"dx(sqrt(max(x, 0)))", -1, 0},
                {"dx(sqrt(max(x, 0)))", 0, 0},
                {"dx(sqrt(max(x, 0)))", 4, 0.25},
                {"diff(max(x, 0)^1.5, x, 2)", -1, 0},
                {"diff(max(x, 0)^1.5, x, 2)", 4, 0.375},
                {"diff(max(0, x)^2.3, x, 4)", -1, 0},
                {"dx((max(x, 0)/3)^0.7)", 0, 0},
                {"dx(max(x, 0)^(0.5 + y))", -1, 0},
                {"laplace(sqrt(max(1 - R^2, 0)))", 2, 0},
                {"laplace(sqrt(max(1 - R^2, 0)))", 0, -2},
                {"dx(sqrt(1 - min(x, 1)))", 2, 0},
                {"dx(sqrt(where(x > 0, x, 0)))", -1, 0},
                {"dx(max(x, 0)*log(max(x, 0)))", -1, 0},
                {"diff(where(x > 0, x^1.5, 0), x, 2)", -1, 0}});
}

TEST_CASE("derivatives of a radius take their limits at its centre") {
  check_values({{"dx(R)", 0, 0},
                {"dx(exp(-R))", 0, 0},
                {"laplace(R^2)", 0, 4},
                {"laplace(R^3)", 0, 0},
                {"laplace(R^2.1)", 0, 0},
                {"laplace(cos(R))", 0, -2},
                {"dx(dy(cos(R)))", 0, 0},
                {"laplace(exp(-R^2))", 0, -4},
                {"laplace((1 + R)*exp(-R))", 0, -2},
                {"laplace(laplace(cos(R)))", 0, 8.0 / 3},
                {"laplace(sin(R)/R)", 0, -2.0 / 3},
                {"diff(sin(x)/x, x, 4)", 0, 0.2},
                {"dx(R^2*log(R))", 0, 0},
                {"dx(R^2*sin(atan2(y, x))^2)", 0, 0},
                {"laplace(cos(sqrt((x - 0.3)^2 + y^2)))", 0.3, -2},
                {"dx(x*abs(x)^0.5)", 0, 0},
                {"dx(exp(-1/x^2))", 0, 0}});
}

TEST_CASE("a quotient or product takes its limit") {
  check_values({{"sin(pi*x)/x", 0, std::numbers::pi},
                {"x/(exp(x) - 1)", 0, 1},
                {"dx(x/(exp(x) - 1))", 0, -0.5},
                {"(x^2 - 1)/(x - 1)", 1, 2},
                {"x*log(x)", 0, 0},
                {"floor(x + 2.5)*erf(x)/x", 0, 4 * std::numbers::inv_sqrtpi}});
}

TEST_CASE("an overflow on the way does not reach the result") {
  for (const double far : {400.0, 800.0, -800.0, 1e5, -1e12}) {
    check_values({{"dx(sech(x))", far, 0},
                  {"diff(sech(x)^2, x, 3)", far, 0},
                  {"laplace(1/(1 + exp(x)))", far, 0},
                  {"dx(log(1 + exp(x)))", far, far > 0 ? 1.0 : 0.0},
                  {"dx(log(cosh(x)))", far, std::copysign(1, far)}});
  }
  check_values({{"exp(x + 1)/exp(x)", 1000, std::numbers::e}, {"log(1 + exp(x))", 1000, 1000}});
}

TEST_CASE("a series ends where its own factors are not finite") {
  check_values({{"x*tanh(x + 600)/sin(x)", 0, 1}});
  CHECK(std::isnan(value_on_axis("x*acos(1 - x^2)/sin(x)", 0)));
}

TEST_CASE("poles and undefined values stay") {
  for (const char* text : {"1/x", "x/x^2", "sin(x)/x^2", "dx(sqrt(x))", "dx(sqrt(abs(x)))", "laplace(R)", "dx(log(R))",
                           "laplace(R^2*log(R))", "y/x", "x^2/R^2", "log(x - 1)", "max(x - 1, 0)*log(x - 1)",
                           "sqrt(x - 1)*sin(x)/x", "dx(sqrt(max(log(x - 1), 0)))", "1/max(x - 1, 0)", "exp(1000 + x)",
                           "x*exp(1/x)", "dx(asin(1 - x))", "exp(900 + x)*erfc(30 + x)"}) {
    INFO(std::string(text));
    CHECK(!std::isfinite(value_on_axis(text, 0)));
  }
}

TEST_CASE("a gap is filled at its own point and output") {
  constexpr std::size_t count = 700; // Several tiles.
  constexpr double centre = 300;
  Points points{2, std::vector<double>(2 * count)};
  for (std::size_t i = 0; i < count; ++i) {
    points[i][0] = static_cast<double>(i) - centre;
  }
  const Points values = evaluate({formula("1/x"), formula("sin(x)/x"), formula("x + 2")}, points, 2);
  for (std::size_t i = 0; i < count; ++i) {
    const double x = points[i][0];
    CHECK(values[i][0] == 1 / x);
    CHECK(values[i][1] == doctest::Approx(x == 0 ? 1 : std::sin(x) / x));
    CHECK(values[i][2] == x + 2);
  }
}

TEST_CASE("constants put in place of the leaves give limits too") {
  const auto at_rest = [](const std::string& text) {
    return evaluate({substitute_fields(formula(text), {0.0, 0.0}, {})}, {2, {3, 0}}, 2).values.at(0);
  };
  CHECK(at_rest("x + div(norm(grad(u))*grad(u))") == 3);
  CHECK(at_rest("x*(sin(2*u)/u)") == doctest::Approx(6));
  CHECK(std::isnan(at_rest("x + u/v")));
}
