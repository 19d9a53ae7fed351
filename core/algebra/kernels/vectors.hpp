#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <vector>

namespace pwnn {

inline double sum_of(std::span<const double> values) {
  return std::reduce(values.begin(), values.end());
}

inline double inner(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// a + factor·b
inline std::vector<double> plus(std::vector<double> a, double factor, std::span<const double> b) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    a[i] += factor * b[i];
  }
  return a;
}

/// At least `count` numbers of a scratch vector, which never shrinks.
inline double* room(std::vector<double>& memory, std::size_t count) {
  memory.resize(std::max(memory.size(), count));
  return memory.data();
}

} // namespace pwnn
