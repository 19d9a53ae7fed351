#pragma once

#include "bench.hpp"
#include "pwnn/random.hpp"

#include <algorithm>

namespace pwnn::bench {

inline std::vector<double> random_values(std::size_t count) {
  Random random(1);
  std::vector<double> values(count);
  std::generate(values.begin(), values.end(), [&] { return random.uniform(-1, 1); });
  return values;
}

/// Of a Jacobian.
struct Shape {
  std::size_t rows = 0;
  std::size_t order = 0;

  [[nodiscard]] Record record(const std::string& section, const std::string& kernel) const {
    return Record(section)
        .add("kernel", kernel)
        .add("rows", static_cast<double>(rows))
        .add("order", static_cast<double>(order));
  }
  [[nodiscard]] double gram_operations() const { return static_cast<double>(rows * order * (order + 1)); }
  [[nodiscard]] double factor_operations() const { return static_cast<double>(order * order * order) / 3; }
};

} // namespace pwnn::bench
