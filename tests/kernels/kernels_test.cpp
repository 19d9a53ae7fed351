#include "algebra/kernels/activation.hpp"
#include "algebra/kernels/buffer.hpp"
#include "algebra/kernels/product.hpp"
#include "engine/fixtures.hpp"
#include "pwnn/error.hpp"

#include <limits>

using namespace pwnn;
using namespace pwnn::fixtures;

namespace {

/// σ and, for sine, the cosine after it. The number of arguments is a multiple of 16.
template <class T> std::vector<T> activate(bool sine, const Values& arguments) {
  const std::size_t count = arguments.size();
  Buffer<T> buffer;
  T* z = buffer.reserve(4 * count);
  std::copy(arguments.begin(), arguments.end(), z);
  const JetRule rule;
  activation_kernels<T>().forward({sine, 1, 0, &rule, 1, count, count, z, z + count}, nullptr, nullptr, z + 3 * count);
  return {z + count, z + (sine ? 3 : 2) * count};
}

template <class T> double error_in_epsilons(T found, long double exact, double floor = 0) {
  const long double size = std::max<long double>(std::abs(exact), floor);
  return static_cast<double>(std::abs(found - exact) / size / std::numeric_limits<T>::epsilon());
}

} // namespace

TEST_CASE_TEMPLATE("tanh, sine and cosine are right to a few units in the last place", T, double, float) {
  on_every_instruction_set([] {
    for (const double reach : {1e-12, 0.3, 3.0, 30.0, 6000.0}) {
      CAPTURE(reach);
      const Values arguments = random_values(4096, 1, -reach, reach);
      const std::vector<T> tangents = activate<T>(false, arguments);
      const std::vector<T> waves = activate<T>(true, arguments);
      // Near a distant zero, single precision keeps only its absolute accuracy.
      const double floor = sizeof(T) == 4 && reach > 3 ? 1e-3 : 0;
      for (std::size_t i = 0; i < arguments.size(); ++i) {
        const long double x = static_cast<T>(arguments[i]);
        const double sine = error_in_epsilons(waves[i], std::sin(x), floor);
        const double cosine = error_in_epsilons(waves[arguments.size() + i], std::cos(x), floor);
        const double tangent = error_in_epsilons(tangents[i], std::tanh(x));
        if (!(sine < 3 && cosine < 3 && tangent < 4)) {
          FAIL("at " << x << ": " << sine << ", " << cosine << ", " << tangent);
        }
      }
    }
    Values special = {NAN, 1e30, -1e30};
    special.resize(16);
    const std::vector<T> tangents = activate<T>(false, special);
    CHECK(std::isnan(tangents[0]));
    CHECK(std::vector<T>(&tangents[1], &tangents[4]) == std::vector<T>{1, -1, 0});
    CHECK(std::isnan(activate<T>(true, special)[0]));
  });
}

TEST_CASE("products of every small shape match plain loops, and write nothing else") {
  on_every_instruction_set([] {
    constexpr std::size_t stride = 61;
    constexpr std::size_t depth = 5;
    const Values a = random_values(stride * stride, 1);
    const Values b = random_values(stride * depth, 2);
    for (std::size_t rows = 1; rows < 18; ++rows) {
      for (std::size_t columns = 1; columns < 60; ++columns) {
        const bool accumulate = (rows + columns) % 3 != 0;
        Values found = random_values((rows + 1) * stride, 3);
        Values expected = found;
        for (std::size_t at = 0; at < rows * columns; ++at) {
          double& sum = expected[at / columns * stride + at % columns];
          sum = accumulate ? sum : 0;
          for (std::size_t k = 0; k < depth; ++k) {
            sum += a[at / columns * 2 + k * stride] * b[k * stride + at % columns];
          }
        }
        product_kernels<double>().product(
            {rows, columns, depth, a.data(), 2, stride, b.data(), stride, found.data(), stride, accumulate});
        REQUIRE(mismatch(found, expected) < 1e-14);
      }
    }
  });
}

TEST_CASE("an unknown instruction set is refused") {
  CHECK_THROWS_WITH_AS(use_instruction_set("MMX"), doctest::Contains("does not run the instruction set 'MMX'"),
                       InputError);
  CHECK(instruction_set() == instruction_sets().front());
}
