#pragma once

#include <cstddef>
#include <vector>

namespace pwnn::interchange {

/// The last axis runs fastest. A scalar has no axes and one value.
struct Tensor {
  std::vector<std::size_t> shape;
  std::vector<double> values = {};
};

} // namespace pwnn::interchange
