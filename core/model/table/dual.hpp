#pragma once

#include "model/table/interpolant.hpp"

#include <array>
#include <cmath>

namespace pwnn::tabular {

/// A number with `Order` infinitesimals whose squares vanish. Bit i of a part's index stands for infinitesimal i,
/// so the last part is the mixed derivative along all of them.
template <std::size_t Order> struct Dual {
  static constexpr std::size_t size = std::size_t{1} << Order;
  std::array<double, size> parts = {};

  /// this += factor · other
  void add(double factor, const Dual& other) {
    for (std::size_t i = 0; i < size; ++i) {
      parts[i] += factor * other.parts[i];
    }
  }

  /// (this - origin) · scale
  [[nodiscard]] Dual mapped(double origin, double scale) const {
    Dual result = *this;
    result.parts[0] -= origin;
    for (double& part : result.parts) {
      part *= scale;
    }
    return result;
  }

  Dual operator*(const Dual& other) const {
    Dual product;
    for (std::size_t set = 0; set < size; ++set) {
      product.parts[set] = parts[0] * other.parts[set];
      for (std::size_t subset = set; subset != 0; subset = (subset - 1) & set) {
        product.parts[set] += parts[subset] * other.parts[set ^ subset];
      }
    }
    return product;
  }

  /// this^exponent by the binomial series, given that power of the real part.
  [[nodiscard]] Dual power(double exponent, double real_power) const {
    Dual result{{real_power}};
    if constexpr (Order > 0) {
      const Dual relative = mapped(parts[0], 1 / parts[0]);
      Dual term = result;
      for (std::size_t k = 0; k < Order; ++k) {
        term = (term * relative).mapped(0, (exponent - static_cast<double>(k)) / static_cast<double>(k + 1));
        result.add(1, term);
      }
    }
    return result;
  }
};

template <std::size_t Order> using DualPoint = std::array<Dual<Order>, most_arguments>;

} // namespace pwnn::tabular
