#include "expr/random_expression.hpp"
#include "support/mutation.hpp"
#include "support/refusal.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

using namespace pwnn;
using namespace pwnn::test;
using doctest::Approx;

namespace {

using Texts = std::vector<std::pair<std::string, std::string>>;

/// At (2, 3, 5), with u = x²y, v = xy³ + t and k = 7.
double sample_value(const Expr& e) {
  const Vector axes = plane_axes();
  const Expr& x = axes[0];
  const Expr& y = axes[1];
  return value_at(substitute_fields(e, {x * x * y, x * y * y * y + axes[2]}, {7.0}), {2, 3, 5});
}

std::string message(const std::string& text, const Scope& scope = sample_scope()) {
  return refusal([&] { parse_expression(text, scope, {"r", 1, 1}); });
}

void check_values(const std::vector<std::pair<std::string, double>>& cases) {
  for (const auto& entry : cases) {
    INFO(entry.first);
    CHECK(sample_value(parse_expression(entry.first, sample_scope())) == Approx(entry.second).epsilon(1e-14));
  }
}

void check_messages(const Texts& cases) {
  for (const auto& [text, expected] : cases) {
    CHECK(message(text) == "r:1:" + expected);
  }
}

} // namespace

TEST_CASE("operators bind as on paper") {
  check_values({{"-x^2", -4},
                {"2^3^2", 512},
                {"2**-x", 0.25},
                {"x - y - t", -6},
                {"30/y/t*x", 4},
                {"+x*-y", -6},
                {"1.e1 + .5 + 2E-1", 10.7},
                {"x1 + x2", 5},
                {"1 < x < 3", 1},
                {"1 < y < 3", 0},
                {"x >= 2 and y != 3", 0},
                {"x == 2 or y < 0 and t < 0", 1},
                {"not x > 3 && y <= 3", 1},
                {"where(x + 1 > y, 1, 2)", 2},
                {"where(0 > 0, 1/0, 4)", 4}});
}

TEST_CASE("pasted symbols mean what they look like") {
  check_values({{"−x × π", -2 * std::numbers::pi}, {"x·y ÷ 4", 1.5}, {"x² + 10⁻¹ + 1e−1", 4.2}, {"x\u00A0≤\n2", 1}});
  CHECK(is_identifier("ρ_0"));
  CHECK(is_identifier("μ₁"));
  for (const char* name : {"", "2x", "a b", "and", "π", "a-b"}) {
    CHECK_FALSE(is_identifier(name));
  }
}

TEST_CASE("functions have their usual values") {
  check_values(
      {{"sin(x) + 2*cos(x) + 3*tan(x)", std::sin(2.) + 2 * std::cos(2.) + 3 * std::tan(2.)},
       {"sinh(x) + 2*cosh(x) + 3*tanh(x)", std::sinh(2.) + 2 * std::cosh(2.) + 3 * std::tanh(2.)},
       {"asin(1/y) + 2*acos(1/y) + 3*atan(y)", std::asin(1. / 3) + 2 * std::acos(1. / 3) + 3 * std::atan(3.)},
       {"asinh(x) + 2*acosh(x) + 3*atanh(1/x)", std::asinh(2.) + 2 * std::acosh(2.) + 3 * std::atanh(.5)},
       {"exp(x) + log(y) + ln(t) + sqrt(x)", std::exp(2.) + std::log(15.) + std::sqrt(2.)},
       {"erf(x) + 2*erfc(x) + sech(y)", std::erf(2.) + 2 * std::erfc(2.) + 1 / std::cosh(3.)},
       {"log(erfc(5*x)) + dx(erfc(x))", std::log(std::erfc(10.)) - 2 * std::exp(-4.) / std::sqrt(std::acos(-1.))},
       {"atan2(y, -x)", std::atan2(3., -2.)},
       {"log10(x*t)", 1},
       {"pow(x, y)", 8},
       {"abs(-x)*sign(-y)", -2},
       {"floor(y/x) + 10*ceil(y/x)", 21},
       {"mod(-t, y)", 1},
       {"min(t, x, y) + 10*max(x, t, y)", 52}});
}

TEST_CASE("derivatives, vectors and matrices") {
  check_values({{"dx(u)", 12},
                {"dt(k*v)", 7},
                {"laplace(u + v)", 6 + 36},
                {"dn(u)", 0.6 * 12 + 0.8 * 4},
                {"diff(v, y, 2)", 36},
                {"diff(v, x1, y, 3)", 6},
                {"div(U)", 12 + 54},
                {"curl(U)", 27 - 4},
                {"div(curl(v))", 0},
                {"dot(U, grad(u))", 12 * 12 + 59 * 4},
                {"(2*U - [x, y]/2)[1]", 116.5},
                {"grad(U)[0][1]", 4},
                {"grad(U)[1, 0]", 27},
                {"dot(grad(U), U)[1]", 27 * 12 + 54 * 59},
                {"laplace(U)[1]", 36},
                {"div(grad(U))[1]", 36},
                {"sym(grad(U))[1, 0]", 15.5},
                {"tr(k*identity())", 14},
                {"transpose(outer([1, 2], [x, y, t]))[2, 1]", 10},
                {"inner([[1, 2], [3, 4]], identity(2))", 5},
                {"dot([[1, 2], [3, 4]], [[5, 6], [7, 8]])[0, 1]", 22},
                {"cross([1, 2, 3], [x, y, t])[1]", 1},
                {"norm([y, 4,])", 5},
                {"where(x < 1, U, 0)[0]", 0},
                {"dot(normal, U) - nx*u - ny*v", 0}});
  CHECK(parse_expression("diff(u, x4)", sample_scope({5})).index() == 3);
  CHECK(expand(parse_expression("u*grad(u) - div(u)*u", sample_scope({1}))).op() == Op::Subtract);
}

TEST_CASE("an equation gives one residual per entry") {
  const Scope scope = sample_scope();
  CHECK(sample_value(parse_equation("dx(u) = x", scope).at(0)) == 10);
  const Vector traction = parse_equation("dot(2*sym(grad(U)) + div(U)*identity(), normal) = [0, 1]", scope);
  CHECK(sample_value(traction.at(1)) == Approx(31 * 0.6 + (108 + 66) * 0.8 - 1));
  CHECK(parse_equation("U = 0", scope).size() == 2);
  const Texts cases = {{"u + 1", "r:2:15: an equation needs '='; write \"... = 0\""},
                       {"u == 1", "r:2:12: an equation has a single '='"},
                       {"u = v = 0", "r:2:16: an equation has one '='; write several equations as a list"},
                       {"u =", "r:2:13: the expression ends after '='"},
                       {"U = 1", "r:2:12: '=' needs equal shapes, but has a vector of 2 and a scalar"},
                       {"π = u +\n  w", "r:3:3: unknown name 'w'; expected one of: u, v, U, k, x, y, t, pi"}};
  for (const auto& entry : cases) {
    CHECK(refusal([&] { parse_equation(entry.first, scope, {"r", 2, 10}); }) == entry.second);
  }
}

TEST_CASE("other notations get the right spelling") {
  check_messages({{"2x", "2: missing operator; to multiply, write 2*x"},
                  {"sin(2πx)", "6: missing operator; to multiply, write 2*pi"},
                  {"2(x + 1)", "2: missing operator; to multiply, write 2*(...)"},
                  {"x(1 - x)", "1: 'x' is not a function; write x*(...) to multiply, or x without arguments"},
                  {"u_xx", "1: unknown name 'u_xx'; for a derivative, write dx(dx(u))"},
                  {"1 + ut", "5: unknown name 'ut'; for a derivative, write dt(u)"},
                  {"du/dx", "1: unknown name 'du'; for a derivative, write dx(u) or dt(u)"},
                  {"Δu", "1: unknown name 'Δu'; for a derivative, write laplace(u)"},
                  {"dxx(u)", "1: unknown function 'dxx'; nest derivatives, as in dx(dx(u))"},
                  {"u'", "2: unexpected character '''; write dx(u) or dt(u) for a derivative"},
                  {"∇u", "1: unexpected character '∇'; write grad(u), div(U) or laplace(u)"},
                  {"0,5*x", "2: unexpected ','; write decimals with a point: 0.5"},
                  {"sin x", "1: unknown name 'sin'; it is a function: write sin(...)"},
                  {"e^x", "1: unknown name 'e'; for the exponential function, write exp(...)"},
                  {"lapalce(u)", "1: unknown function 'lapalce'; did you mean 'laplace'?"},
                  {"arctan(x)", "1: unknown function 'arctan'; did you mean 'atan'?"},
                  {"K*u", "1: unknown name 'K'; did you mean 'k'?"},
                  {"z", "1: unknown name 'z'; the space coordinates are x to y"}});
}

TEST_CASE("mistakes are named where they stand") {
  check_messages({{" ", "2: the expression is empty"},
                  {"(x + 1", "7: expected ')', but the expression ends"},
                  {"x + 1)", "6: expected an operator or the end, but found ')'"},
                  {"x * * y", "5: expected a number, a name or a bracket, but found '*'"},
                  {"1e999", "1: the number 1e999 is out of range"},
                  {"1 + x/(2 - 2)", "6: '/' gives a number that is not finite: it divides by zero"},
                  {"x + sqrt(-1)", "5: 'sqrt' gives a number that is not finite"},
                  {"sin(x, y)", "1: 'sin' takes 1 argument, not 2"},
                  {"grad(u)", "1: expected a scalar, but this is a vector of 2"},
                  {"U + 1", "3: '+' needs equal shapes, but has a vector of 2 and a scalar"},
                  {"div(u)", "1: 'div' needs a vector of 2, but has a scalar"},
                  {"U[2]", "2: an index of a vector of 2 is a whole number from 0 to 1"},
                  {"dz(u)", "1: 'dz' needs 3 space dimension(s), but the domain has 2"},
                  {"diff(u, x, 5)", "1: the order in 'diff' is a whole number from 1 to 4"},
                  {"mean(u)", "1: mean(...) can stand only in equations, conditions, constraints and [quantities]"}});
  CHECK(message("U*U").ends_with("write dot(a, b) or outer(a, b)"));
  CHECK(message("dot(U, grad(U))").starts_with("r:1:1: 'dot' takes the matrix first: write dot(grad(U), U)"));
  CHECK(message("dx(x*laplace(laplace(u)))").starts_with("r:1:1: this is a derivative of order 5 of an unknown"));
  CHECK(message("dt(u)", sample_scope({1})).starts_with("r:1:1: 'dt' needs time"));
  CHECK(message("laplace(u)", sample_scope({0, true})) == "r:1:1: 'laplace' needs space, but the domain has none");
  CHECK(parse_number("15*pi") == 15 * std::numbers::pi);
  CHECK(refusal([] { parse_number("2*x", sample_scope()); }) ==
        "in \"2*x\": a number is needed here, but this expression varies");
}

TEST_CASE("a scope's callbacks add names and functions, and their errors get a place") {
  Scope scope{plane};
  scope.resolve = [&](const std::string& name) -> std::optional<Quantity> {
    if (name == "broken" || name == "endless") {
      return parse_quantity(name == "broken" ? "1 +" : "endless", scope, {"r", 9, 1});
    }
    return name == "dt" ? std::optional(Expr(0.5)) : std::nullopt;
  };
  scope.call = [](const std::string& name, const std::vector<Quantity>& arguments) {
    return name == "twice" ? std::optional(2 * arguments.at(0).scalar()) : std::nullopt;
  };
  scope.functions = {"twice"};
  CHECK(parse_number("twice(dt(dt*t))", scope) == 1);
  CHECK(message("1 + twice([1, 2])", scope) == "r:1:5: expected a scalar, but this is a vector of 2");
  CHECK(message("twise(1)", scope) == "r:1:1: unknown function 'twise'; did you mean 'twice'?");
  CHECK(message("x + broken", scope) == "r:9:4: the expression ends after '+'");
  CHECK(message("endless", scope) == "r:9:1: brackets and definitions nest more than 400 deep");
  for (const char opening : {'(', '-', '[', '!'}) {
    CHECK(message(std::string(100000, opening) + "x").ends_with("nest more than 400 deep"));
  }
  CHECK(message(std::string(390, '(') + "x" + std::string(390, ')')) == "accepted");
}

TEST_CASE("printed expressions parse to the same values") {
  Random random(1);
  const Scope scope = sample_scope();
  const Vector leaves = parse_quantity("[x, y, t, k/7, nx, dx(u/x)/2, sin(dt(dy(v*u)))]", scope).entries;
  for (int trial = 0; trial < 400; ++trial) {
    const Expr built = random_expression(leaves, 3, random);
    const Expr e = trial % 2 == 0 ? built : expand(built);
    const std::string text = to_string(e, sample_names(), 1000000);
    INFO(text);
    CHECK(sample_value(parse_expression(text, scope)) == Approx(sample_value(e)).epsilon(1e-11));
  }
  for (const char* text :
       {"x - (y - t)", "(-x)^2 - x^(-2)", "(x^y)^t", "x/(y*t)", "-(x + y)", "not (x < y or y < t)"}) {
    CHECK(to_string(parse_expression(text, scope), sample_names()) == text);
  }
}

TEST_CASE("a damaged equation is refused with a place, or else prints and compiles") {
  const std::vector<std::string> samples = {"dt(u) + dot(U, grad(u)) = 0.01/π*laplace(u)",
                                            "where(0 < x <= 1e-2 or not y > 1, k, u^2)*dn(u) = diff(v, x, 2)",
                                            "div(2*sym(grad(U)) + tr(grad(U))*identity()) = [U[0], -x**2]"};
  const std::vector<std::string> words = {"(", ")", "[", "]", ",", "U", "0", "-", "^", "grad(", "²", "1e308", " "};
  Random random(2);
  int accepted = 0;
  for (int trial = 0; trial < 5000; ++trial) {
    const std::string text = mutated(samples[trial % 3], words, random);
    Vector residuals;
    const std::string outcome = refusal([&] { residuals = parse_equation(text, sample_scope(), {"r", 1, 1}); });
    INFO(text);
    CHECK((outcome == "accepted" || outcome.starts_with("r:")));
    for (const Expr& residual : residuals) {
      CHECK(message(to_string(residual, sample_names(), 1000000)) == "accepted");
      CHECK_NOTHROW(Tape({residual}));
    }
    accepted += residuals.empty() ? 0 : 1;
  }
  CHECK(accepted > 100);
}
