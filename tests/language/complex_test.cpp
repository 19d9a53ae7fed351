#include "language/stated.hpp"
#include "pwnn/complex.hpp"
#include "pwnn/problem_builder.hpp"

#include <complex>

using namespace pwnn;
using namespace pwnn::test;

TEST_CASE("complex functions agree with the standard library's") {
  using namespace std::complex_literals;
  const std::complex<double> z = -0.7 + 0.4i;
  const std::vector<std::pair<std::string, std::complex<double>>> cases = {
      {"exp(z)", std::exp(z)},
      {"log(z)", std::log(z)},
      {"sqrt(z)", std::sqrt(z)},
      {"sin(z)*cos(z)", std::sin(z) * std::cos(z)},
      {"tan(z) - tanh(z)", std::tan(z) - std::tanh(z)},
      {"sinh(z)/cosh(2*z)", std::sinh(z) / std::cosh(2.0 * z)},
      {"z^-3", std::pow(z, -3)},
      {"z^1.5", std::pow(z, 1.5)},
      {"2^z", std::pow(2.0, z)},
      {"conj(z)/2j", std::conj(z) / 2i},
      {"re(z) + 1j*abs(z)^3", z.real() + 1i * std::pow(std::abs(z), 3)},
      {"im(z) + 1J*arg(z)", z.imag() + 1i * std::arg(z)},
      {"dx(z^2)", 2.0 * z},
      {"dot([z, 1], [z, 1j])", z * z + 1i},
      {"where(x < 0, z, 1)", z},
      {"[1, z][1]", z}};
  for (const auto& one : cases) {
    CAPTURE(one.first);
    auto [text, expected] = one;
    for (std::size_t at = 0; (at = text.find('z', at)) != std::string::npos;) {
      text.replace(at, 1, "(x + 0.4j)");
    }
    const Points parts = evaluate(parse_in_model(text, {{"x"}}, {1}), {1, {z.real()}}, 1);
    REQUIRE(parts.columns == 2);
    CHECK(std::abs(std::complex(parts[0][0], parts[0][1]) - expected) < 1e-14);
  }
}

TEST_CASE("a complex unknown, with its exact solution and its quantities") {
  const Solved solved =
      Stated{line,
             {"laplace(u) + 400*u = 0"},
             "x_min = 'u = 1'\nx_max = 'dn(u) = 20j*u'",
             {"problem.complex=u", "exact.u=exp(20j*x)", "quantities.end=at(u, 1)", "quantities.size=abs(end)"}}
          .solved();
  check_converged(solved, "cos(20*x)", "u_re");
  check_converged(solved, "sin(20*x)", "im(u)");
  CHECK(solved.variant.reference.names() == std::vector<std::string>{"u_re", "u_im"});
  CHECK(quantity(solved, "end_im") == near(std::sin(20)));
  CHECK(quantity(solved, "size") == near(1));
}

TEST_CASE("the square of a modulus has a slope where the field vanishes") {
  const Stated soliton{"box = [[-25, 25]]\n" + until(1),
                       {"1j*dt(u) + laplace(u)/2 + abs(u)^2*u = 0"},
                       "initial = 'u = sech(x)*(abs(x) < 24)'\n" + grounded,
                       {"problem.complex=u"}};
  check_converged(soliton.solved(), "sech(x)*sin(t/2)", "u_im");
}

TEST_CASE("the library states complex fields, memories, impulses and final conditions") {
  ProblemBuilder builder(Domain().with_time({0, 2}));
  const Complex z = builder.complex_unknown("z");
  const Expr t = builder.t();
  const Expr memory = builder.integral([&](const Expr& s) { return builder.elsewhere(z.re, {s}); }, 0, t);
  builder.equation(dt(z), Complex(0, 1) * z + 2 * Complex(memory - sin(t), 0));
  builder.condition("final", z, exp(Complex(0, 2)));
  Variant variant{.problem = builder.build(), .methods = {{}}};
  CHECK(Solved(variant).error("z_im", "sin(t)") < 1e-6);

  ProblemBuilder string(Domain({{0, 1}}));
  const Expr u = string.unknown("u");
  string.equation(-laplace(u), 8 * string.value_of({Functional::Type::Mean, u}) * delta(string.x() - 0.5) / 2 +
                                   delta(string.x() - 0.5));
  string.condition("boundary", u, 0);
  variant.problem = string.build();
  CHECK(Solved(variant).error("u", "min(x, 1 - x)") < 1e-6);
}
