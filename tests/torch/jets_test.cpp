#include "cases.hpp"
#include "engine/fixtures.hpp"
#include "torch/jets.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

namespace pwnn::test {
namespace {

using fixtures::mismatch;

using libtorch::PackedTerm;

constexpr int points = 2;
constexpr int channels = 5;
constexpr int width = 3;
constexpr std::size_t elements = std::size_t{points} * width;
constexpr double scale = 0.7;
constexpr double shift = -0.2;

/// Faà di Bruno's formula to fourth order in one variable.
const std::vector<PackedTerm> terms = {
    {0, 1, 0, {}},     {1, 1, 1, {1}},    {2, 1, 1, {2}},       {2, 1, 2, {1, 1}},
    {3, 1, 1, {3}},    {3, 3, 2, {1, 2}}, {3, 1, 3, {1, 1, 1}}, {4, 1, 1, {4}},
    {4, 4, 2, {1, 3}}, {4, 3, 2, {2, 2}}, {4, 6, 3, {1, 1, 2}}, {4, 1, 4, {1, 1, 1, 1}},
};

/// Does on the host what the CUDA kernel's threads do: forward, and then in reverse if there is an adjoint.
Numbers launch(bool sine, const Numbers& z, const double* adjoint = nullptr) {
  Numbers value(elements);
  Numbers cosine(elements);
  Numbers result(z.size());
  libtorch::Jets<double> jets{terms.data(),
                              static_cast<int>(terms.size()),
                              4,
                              points,
                              channels,
                              width,
                              sine,
                              scale,
                              shift,
                              z.data(),
                              value.data(),
                              cosine.data(),
                              nullptr,
                              result.data()};
  for (const double* seed : {jets.adjoint, adjoint}) {
    jets.adjoint = seed;
    for (std::size_t element = 0; element < elements; ++element) {
      libtorch::sweep_element(jets, static_cast<std::int64_t>(element));
    }
  }
  return result;
}

/// The derivatives of σ(z(t)) at 0 by Cauchy's integral formula, where z(t) is the jet's Taylor polynomial.
Numbers by_cauchy(bool sine, const Numbers& z) {
  constexpr int nodes = 64;
  Numbers result(z.size());
  for (std::size_t element = 0; element < elements; ++element) {
    const std::size_t first = element / width * channels * width + element % width;
    for (int node = 0; node < nodes; ++node) {
      const auto t = std::polar(0.5, 2 * std::numbers::pi * node / nodes);
      const auto monomial = [&](std::size_t order) { return std::pow(t, order) / std::tgamma(order + 1); };
      std::complex<double> argument = shift;
      for (std::size_t order = 0; order < channels; ++order) {
        argument += scale * z[first + order * width] * monomial(order);
      }
      for (std::size_t order = 0; order < channels; ++order) {
        result[first + order * width] += ((sine ? sin(argument) : tanh(argument)) / monomial(order)).real() / nodes;
      }
    }
  }
  return result;
}

TEST_CASE("the CUDA kernel's per-element code gives the jets and their adjoint") {
  Random random(3);
  const Numbers z = random_numbers(elements * channels, random);
  const Numbers adjoint = random_numbers(z.size(), random);
  for (const bool sine : {false, true}) {
    CHECK(mismatch(launch(sine, z), by_cauchy(sine, z)) < 1e-11);

    constexpr double step = 1e-5;
    Numbers slopes(z.size());
    for (std::size_t moved = 0; moved < z.size(); ++moved) {
      for (const double sign : {-1.0, 1.0}) {
        Numbers shifted = z;
        shifted[moved] += sign * step;
        const Numbers jets = launch(sine, shifted);
        slopes[moved] += sign * std::inner_product(jets.begin(), jets.end(), adjoint.begin(), 0.0) / (2 * step);
      }
    }
    CHECK(mismatch(launch(sine, z, adjoint.data()), slopes) < 1e-8);
  }
}

} // namespace
} // namespace pwnn::test
