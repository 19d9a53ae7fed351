#include "support/refusal.hpp"
#include "support/sampling.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numeric>

using namespace pwnn;
using doctest::Approx;
using test::built_in;

namespace {

Options with(const std::string& name, double value) {
  return Options().set(name, value);
}

BallRule make_rule(const std::string& name, const Options& options, int dimension,
                   const std::string& phi = "wendland") {
  Random random(5);
  return built_in<Quadrature>(name, options)->rule(*built_in<TestFunction>(phi), dimension, random);
}

/// ∫ φ r^power dr, by Simpson's rule.
double moment(const TestFunction& phi, int dimension, int power) {
  constexpr int steps = 4000;
  double sum = power == 0 ? phi.value(0, dimension) : 0;
  for (int k = 1; k < steps; ++k) {
    const double r = static_cast<double>(k) / steps;
    sum += (k % 2 == 1 ? 4 : 2) * phi.value(r, dimension) * std::pow(r, power);
  }
  return sum / (3 * steps);
}

/// -Σ s·∇φ / d over Σ φ, less 1. Integration by parts makes it zero.
double mismatch(const BallRule& rule) {
  const auto& s = rule.nodes.values;
  return -std::inner_product(s.begin(), s.end(), rule.gradient.values.begin(), 0.0) / rule.nodes.columns - 1;
}

/// With e = exp(Σ x / √d), F = e/√d on every axis and S = 3e, the integrand is -div F + S = 2e.
/// Its mean under φ on a ball of that radius is a series in the moments of φ.
double error_on_exponential(const BallRule& rule, double radius) {
  const int d = rule.nodes.columns;
  double sum = 0;
  for (std::size_t k = 0; k < rule.value.size(); ++k) {
    const double e = std::exp(radius * std::accumulate(rule.nodes[k], rule.nodes[k] + d, 0.0) / std::sqrt(d));
    sum +=
        e * (3 * rule.value[k] + std::accumulate(rule.gradient[k], rule.gradient[k] + d, 0.0) / std::sqrt(d) / radius);
  }
  const auto phi = built_in<TestFunction>("wendland");
  double exact = 0;
  double factor = 2 / moment(*phi, d, d - 1);
  for (int n = 0; n < 8; ++n) {
    exact += factor * moment(*phi, d, d - 1 + 2 * n);
    factor *= radius * radius / ((2 * n + 2) * (d + 2 * n));
  }
  return std::abs(sum - exact);
}

} // namespace

TEST_CASE("test functions have their support, slope and moments") {
  struct Case {
    std::string name;
    Options options;
    double at_center, zeroth, second;
  };
  // The moments in one dimension. Only the bump's have no closed form.
  for (const Case& c :
       {Case{"wendland", with("k", 1), 1, 2.0 / 5, 4.0 / 105}, Case{"wendland", {}, 1, 1.0 / 3, 1.0 / 45},
        Case{"bump", {}, 1, 0.6034501612189381, 0.09541369929429899}, Case{"wu", {}, 4, 35.0 / 24, 7.0 / 60},
        Case{"buhmann", {}, 1.0 / 6, 4.0 / 75, 8.0 / 2205}}) {
    CAPTURE(c.name);
    const auto phi = built_in<TestFunction>(c.name, c.options);
    CHECK(phi->value(0, 1) == Approx(c.at_center));
    CHECK(moment(*phi, 1, 0) == Approx(c.zeroth).epsilon(1e-9).scale(0));
    CHECK(moment(*phi, 1, 2) == Approx(c.second).epsilon(1e-9).scale(0));
    for (const int d : {1, 2, 5, 10}) {
      CHECK(phi->slope(0, d) == 0);
      CHECK(std::abs(phi->value(0.999, d)) + std::abs(phi->slope(0.999, d)) < 1e-4);
      for (const double r : {1.0, 1.5}) {
        CHECK(phi->value(r, d) == 0);
        CHECK(phi->slope(r, d) == 0);
      }
      for (const double r : {0.05, 0.3, 0.6, 0.9}) {
        CHECK(phi->value(r, d) > 0);
        CHECK(phi->slope(r, d) == Approx((phi->value(r + 1e-6, d) - phi->value(r - 1e-6, d)) / 2e-6).epsilon(1e-7));
      }
    }
  }
  // Wendland's φ₃,₂ is (1 - r)⁶ (35r² + 18r + 3) / 3.
  CHECK(built_in<TestFunction>("wendland")->value(0.5, 3) == Approx(20.75 / 192));
}

TEST_CASE("Gauss-Legendre is exact to degree 2n - 1") {
  for (const int n : {1, 2, 3, 8, 33, 400}) {
    const LineRule rule = gauss_legendre(n);
    CHECK(std::ranges::is_sorted(rule.nodes));
    for (const int degree : {0, n, 2 * n - 1}) {
      double sum = 0;
      for (int k = 0; k < n; ++k) {
        sum += rule.weights[k] * std::pow((rule.nodes[k] + 1) / 2, degree);
      }
      CHECK(sum == Approx(2.0 / (degree + 1)).epsilon(1e-11).scale(0));
    }
  }
}

TEST_CASE("the paper's rule has the known node counts and bias") {
  struct Row {
    int dimension, points;
    std::size_t nodes;
    double mismatch;
  };
  for (const Row row : {Row{1, 5, 5, -0.023}, Row{1, 10, 10, 7.6e-4}, Row{1, 50, 50, 2.9e-8}, Row{2, 10, 60, 3.7e-4},
                        Row{2, 14, 124, 2.6e-5}, Row{5, 7, 1233, -0.010}, Row{10, 5, 1161, -0.78}}) {
    const BallRule rule = make_rule("mesh", with("points", row.points), row.dimension);
    CHECK(rule.nodes.size() == row.nodes);
    CHECK(mismatch(rule) == Approx(row.mismatch).epsilon(0.05).scale(0));
  }
  // φ is 0, 11/64, 1, 11/64, 0 at these nodes.
  CHECK(make_rule("mesh", with("points", 5), 1).mean_of_test_function == Approx((1 + 11.0 / 32) / 5));
}

TEST_CASE("the matched rule integrates by parts exactly, from the nodes on the axes") {
  for (const std::string phi : {"wendland", "bump", "wu", "buhmann"}) {
    for (const int d : {1, 2, 4, 5, 10, 100}) {
      const BallRule rule = make_rule("matched", {}, d, phi);
      REQUIRE(rule.nodes.size() == 2 * d);
      CHECK(std::ranges::count(rule.gradient.values, 0) == 2 * d * (d - 1));
      CHECK(std::abs(mismatch(rule)) < 1e-13);
      CHECK(std::abs(mismatch(make_rule("matched", with("order", 4), d, phi))) < 1e-9);
      const auto function = built_in<TestFunction>(phi);
      const double mass = moment(*function, d, d - 1);
      CHECK(rule.mean_of_test_function == Approx(d * mass).epsilon(1e-6).scale(0));
      CHECK(rule.nodes[0][0] == Approx(std::sqrt(moment(*function, d, d + 1) / mass)));
    }
  }
}

TEST_CASE("the matched rules have their order in the radius") {
  for (const int d : {1, 2, 3, 4, 10}) {
    for (const int order : {2, 4}) {
      const BallRule rule = make_rule("matched", with("order", order), d);
      CAPTURE(d);
      CHECK(std::log2(error_on_exponential(rule, 0.4) / error_on_exponential(rule, 0.2)) ==
            Approx(order).epsilon(0.02));
    }
  }
}

TEST_CASE("Gauss and mesh rules converge as nodes are added") {
  for (const int d : {1, 2, 3, 5}) {
    CAPTURE(d);
    CHECK(error_on_exponential(make_rule("gauss", with("degree", 11), d), 0.5) < 1e-10);
    CHECK(error_on_exponential(make_rule("gauss", with("points", 3), d), 0.5) > 1e-4);
  }
  CHECK(std::abs(mismatch(make_rule("gauss", {}, 10))) < 1e-12);
  // Wendland's function has a term |r|⁵, which leaves the trapezoidal rule with order 6.
  const double coarse = error_on_exponential(make_rule("mesh", with("points", 21), 1), 0.5);
  const double fine = error_on_exponential(make_rule("mesh", with("points", 41), 1), 0.5);
  CHECK(std::log2(coarse / fine) == Approx(6).epsilon(0.05));
}

TEST_CASE("Monte Carlo converges as the root of the node count, and quasi-Monte Carlo faster") {
  const auto spread = [](const std::string& name, int points) {
    const auto quadrature = built_in<Quadrature>(name, with("points", points));
    const auto phi = built_in<TestFunction>("wendland");
    CHECK(quadrature->is_random());
    Random random(3);
    double square = 0;
    for (int draw = 0; draw < 100; ++draw) {
      square += std::pow(mismatch(quadrature->rule(*phi, 2, random)), 2);
    }
    return std::sqrt(square / 100);
  };
  CHECK(spread("monte_carlo", 128) / spread("monte_carlo", 2048) == Approx(4).epsilon(0.3));
  CHECK(spread("quasi_monte_carlo", 128) / spread("quasi_monte_carlo", 2048) > 12);
  // A constant flux must drop out, however small the ball.
  const auto gradient = make_rule("monte_carlo", with("points", 9), 7).gradient.values;
  CHECK(std::abs(std::accumulate(gradient.begin(), gradient.end(), 0.0)) < 1e-12);
}

TEST_CASE("rules that cannot be built say why") {
  CHECK(test::refusal([] { make_rule("matched", with("order", 3), 2); }) ==
        "the order of the quadrature 'matched' must be 2 or 4");
  CHECK(test::refusal([] { make_rule("mesh", with("points", 4), 100); }) ==
        "the quadrature has no node where the test function is positive; ask for more points");
  CHECK(test::refusal([] { make_rule("mesh", with("points", 15), 10); }) ==
        "the quadrature 'mesh' would have more than 200000 nodes in this dimension; ask for fewer, or use 'matched'");
  CHECK(test::refusal([] { make_rule("gauss", with("degree", 9), 50); }).starts_with("the quadrature 'gauss' would"));
}
