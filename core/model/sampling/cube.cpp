#include "model/sampling/cube.hpp"

#include <boost/random/sobol.hpp>

#include <algorithm>

namespace pwnn {

Points uniform_points(std::size_t count, int dimension, Random& random) {
  Points points{dimension, std::vector<double>(count * dimension)};
  std::ranges::generate(points.values, [&] { return random.uniform(); });
  return points;
}

Points sobol_points(std::size_t count, int dimension, Random& random) {
  Points points{dimension, std::vector<double>(count * dimension)};
  if (dimension == 0) {
    return points;
  }
  std::vector<std::uint64_t> shift(dimension);
  for (auto& bits : shift) {
    bits = random.bits();
  }
  boost::random::sobol engine(dimension);
  for (std::size_t point = 0; point < count; ++point) {
    for (int axis = 0; axis < dimension; ++axis) {
      // Boost leaves out the origin, without which the first 2^m points are no net.
      const std::uint64_t digits = point == 0 ? 0 : engine();
      points[point][axis] = static_cast<double>((digits ^ shift[axis]) >> 11U) * 0x1p-53;
    }
  }
  return points;
}

} // namespace pwnn
