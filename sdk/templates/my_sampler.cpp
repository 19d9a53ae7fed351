#include <pwnn/plugin.hpp>
using namespace pwnn;

namespace {
/// A Kronecker sequence with a random start. Along axis i it steps by g^-(i + 1), where g^(dimension + 1) = g + 1.
struct Kronecker : Sampler {
  explicit Kronecker(const Options& /*options*/) {}

  [[nodiscard]] Points draw(std::size_t count, int dimension, Random& random) const override {
    double g = 2;
    for (int iteration = 0; iteration < 50; ++iteration) {
      g = std::pow(1 + g, 1.0 / (dimension + 1));
    }
    Points points{dimension, std::vector<double>(count * dimension)};
    for (int axis = 0; axis < dimension; ++axis) {
      const double step = std::pow(g, -axis - 1);
      double position = random.uniform();
      for (std::size_t i = 0; i < count; ++i) {
        position = std::fmod(position + step, 1.0);
        points[i][axis] = position;
      }
    }
    return points;
  }
};
} // namespace

PWNN_PLUGIN(registry) {
  registry.add<Kronecker>("my_sampler", "A low-discrepancy sequence of constant steps");
}
