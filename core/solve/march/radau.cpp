#include "solve/march/radau.hpp"

#include "algebra/kernels/product.hpp"
#include "pwnn/quadrature.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// 0, and the zeros of Pₙ - Pₙ₋₁. All but the last lie between those of Pₙ.
std::vector<double> radau_nodes(std::size_t stages) {
  std::vector<double> gauss = gauss_legendre(static_cast<int>(stages)).nodes;
  std::ranges::sort(gauss);
  const auto is_positive = [&](double t) {
    const SmallMatrix values = legendre_at({&t, 1}, stages, false);
    return values(0, stages) > values(0, stages - 1);
  };
  std::vector<double> nodes{0};
  for (std::size_t k = 1; k < stages; ++k) {
    double low = (gauss[k - 1] + 1) / 2;
    double high = (gauss[k] + 1) / 2;
    const bool at_low = is_positive(low);
    for (int halving = 0; halving < 56; ++halving) {
      (is_positive((low + high) / 2) == at_low ? low : high) = (low + high) / 2;
    }
    nodes.push_back(low);
  }
  nodes.push_back(1);
  return nodes;
}

} // namespace

SmallMatrix legendre_at(std::span<const double> times, std::size_t degree, bool derivative) {
  SmallMatrix values{times.size(), degree + 1};
  SmallMatrix slopes = values;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double s = 2 * times[i] - 1;
    values(i, 0) = 1;
    for (std::size_t k = 1; k <= degree; ++k) {
      const auto n = static_cast<double>(k);
      values(i, k) = ((2 * n - 1) * s * values(i, k - 1) - (k > 1 ? (n - 1) * values(i, k - 2) : 0)) / n;
      slopes(i, k) = s * slopes(i, k - 1) + 2 * n * values(i, k - 1);
    }
  }
  return derivative ? slopes : values;
}

std::vector<double> SmallMatrix::times(std::span<const double> other) const {
  static const ProductKernels<double> kernels = product_kernels<double>();
  const std::size_t width = other.size() / columns;
  std::vector<double> result(rows * width);
  kernels.product({rows, width, columns, values.data(), columns, 1, other.data(), width, result.data(), width});
  return result;
}

SmallMatrix SmallMatrix::inverse() const {
  SmallMatrix left = *this;
  SmallMatrix right{rows, rows};
  for (std::size_t k = 0; k < rows; ++k) {
    right(k, k) = 1;
  }
  for (std::size_t k = 0; k < rows; ++k) {
    std::size_t pivot = k;
    for (std::size_t i = k; i < rows; ++i) {
      pivot = std::abs(left(i, k)) > std::abs(left(pivot, k)) ? i : pivot;
    }
    const double scale = 1 / left(pivot, k);
    for (SmallMatrix* side : {&left, &right}) {
      for (std::size_t j = 0; j < rows; ++j) {
        std::swap((*side)(k, j), (*side)(pivot, j));
        (*side)(k, j) *= scale;
      }
    }
    for (std::size_t i = 0; i < rows; ++i) {
      const double factor = i == k ? 0 : left(i, k);
      for (std::size_t j = 0; factor != 0 && j < rows; ++j) {
        left(i, j) -= factor * left(k, j);
        right(i, j) -= factor * right(k, j);
      }
    }
  }
  return right;
}

Radau::Radau(int own_stages)
    : stages(own_stages), nodes(radau_nodes(stages)), legendre(legendre_at(nodes, stages, false).inverse()),
      slopes(at(std::span(nodes).subspan(1), true)), integral{stages, stages} {
  // The slopes' determinant is n! over the product of the stages.
  double determinant = 1;
  for (std::size_t i = 0; i < stages; ++i) {
    std::copy_n(&slopes(i, 1), stages, &integral(i, 0));
    determinant *= static_cast<double>(i + 1) / nodes[i + 1];
    back.push_back(-legendre(stages, i + 1) / legendre(stages, 0));
  }
  integral = integral.inverse();
  rate = std::pow(determinant, 1.0 / own_stages);
}

SmallMatrix Radau::at(std::span<const double> times, bool derivative) const {
  return {times.size(), stages + 1, legendre_at(times, stages, derivative).times(legendre.values)};
}

} // namespace pwnn
