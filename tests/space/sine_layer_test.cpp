#include "pwnn/quadrature.hpp"
#include "space/network/sine_layer.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace pwnn;

namespace {

double output_at(const SineLayer& layer, int output, double s) {
  double sum = 0;
  for (int k = 0; k < layer.terms; ++k) {
    sum += layer.series[output * layer.terms + k] * std::legendre(k, s);
  }
  return sum;
}

} // namespace

TEST_CASE("the outputs of a sine layer are orthonormal") {
  const LineRule rule = gauss_legendre(100);
  for (const double band : {0.0, 0.01, 3.0, 12.0}) {
    CAPTURE(band);
    const SineLayer layer(14, band);
    Points values{layer.outputs};
    for (const double s : rule.nodes) {
      for (int i = 0; i < layer.outputs; ++i) {
        values.values.push_back(output_at(layer, i, s));
      }
    }
    for (int i = 0; i < layer.outputs; ++i) {
      for (int j = 0; j <= i; ++j) {
        double mean = 0;
        for (std::size_t node = 0; node < values.size(); ++node) {
          mean += rule.weights[node] / 2 * values[node][i] * values[node][j];
        }
        CHECK(std::abs(mean - (i == j ? 1 : 0)) < 1e-12);
      }
    }
  }
}

TEST_CASE("a band of 0 gives the Legendre polynomials") {
  const SineLayer layer(12, 0);
  for (int i = 0; i <= 12; ++i) {
    for (const double s : {-0.9, 0.3, 1.0}) {
      CHECK(std::abs(output_at(layer, i, s) - std::sqrt(2 * i + 1) * std::legendre(i, s)) < 1e-12);
    }
  }
}

// The prolate functions are their own Fourier transforms: λ ψ(s) = ∫ exp(i band t s) ψ(t) dt. A Gauss rule turns the
// right side into a finite layer of sines, whose wave numbers band·t lie within the band.
TEST_CASE("each output is a sum of 32 sines of the layer's band") {
  const LineRule rule = gauss_legendre(32);
  const double band = 6;
  const SineLayer layer(10, band);
  for (int i = 0; i < layer.outputs; ++i) {
    CAPTURE(i);
    const auto sines_at = [&](double s) {
      double sum = 0;
      for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
        const double phase = band * rule.nodes[k] * s;
        sum += rule.weights[k] * output_at(layer, i, rule.nodes[k]) * (i % 2 == 0 ? std::cos(phase) : std::sin(phase));
      }
      return sum;
    };
    const double factor = output_at(layer, i, 0.45) / sines_at(0.45);
    for (const double s : {-1.0, -0.62, 0.1, 0.83}) {
      CHECK(std::abs(factor * sines_at(s) - output_at(layer, i, s)) < 1e-9);
    }
  }
}
