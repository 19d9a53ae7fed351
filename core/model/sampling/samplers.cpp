#include "pwnn/sampler.hpp"

#include "model/sampling/cube.hpp"
#include "pwnn/quadrature.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

class Uniform final : public Sampler {
public:
  explicit Uniform(const Options& /*options*/) {}

  Points draw(std::size_t count, int dimension, Random& random) const override {
    return uniform_points(count, dimension, random);
  }
};

/// One point in each of `count` boxes of equal volume. Where `count` is a power, they form a tensor grid.
class Grid final : public Sampler {
public:
  explicit Grid(const Options& options) : shift_(options.boolean("shift")) {}

  Points draw(std::size_t count, int dimension, Random& random) const override {
    Points points{dimension, std::vector<double>(count * dimension)};
    std::vector<double> offset(dimension);
    std::ranges::generate(offset, [&] { return shift_ ? random.uniform() : 0.5; });
    slice(points, 0, count, 0, offset);
    return points;
  }

private:
  /// Deals the points from `first` on into slabs along `axis`, each as wide as its share of them.
  static void slice(Points& points, std::size_t first, std::size_t count, int axis, const std::vector<double>& offset) {
    if (axis == points.columns) {
      return;
    }
    const auto total = static_cast<double>(count);
    const auto slabs = static_cast<std::size_t>(std::round(std::pow(total, 1.0 / (points.columns - axis))));
    for (std::size_t slab = 0; slab < slabs; ++slab) {
      const std::size_t begin = slab * count / slabs;
      const std::size_t size = (slab + 1) * count / slabs - begin;
      const double position = (static_cast<double>(begin) + offset[axis] * static_cast<double>(size)) / total;
      for (std::size_t point = 0; point < size; ++point) {
        points[first + begin + point][axis] = position;
      }
      slice(points, first + begin, size, axis + 1, offset);
    }
  }

  bool shift_;
};

class LatinHypercube final : public Sampler {
public:
  explicit LatinHypercube(const Options& /*options*/) {}

  Points draw(std::size_t count, int dimension, Random& random) const override {
    Points points{dimension, std::vector<double>(count * dimension)};
    for (int axis = 0; axis < dimension; ++axis) {
      // Shuffled by hand, as std::shuffle differs between standard libraries.
      for (std::size_t stratum = 0; stratum < count; ++stratum) {
        points[stratum][axis] = (static_cast<double>(stratum) + random.uniform()) / static_cast<double>(count);
        std::swap(points[stratum][axis], points[random.below(stratum + 1)][axis]);
      }
    }
    return points;
  }
};

class Sobol final : public Sampler {
public:
  explicit Sobol(const Options& /*options*/) {}

  Points draw(std::size_t count, int dimension, Random& random) const override {
    return sobol_points(count, dimension, random);
  }
};

/// A tensor grid of Gauss nodes, and Sobol points for what is left of the count.
class GaussNodes final : public Sampler {
public:
  explicit GaussNodes(const Options& /*options*/) {}

  Points draw(std::size_t count, int dimension, Random& random) const override {
    constexpr double most_along_axis = 1000; // The nodes' cost grows with the square of this.
    Points points = sobol_points(count, dimension, random);
    const double root = std::floor(std::pow(static_cast<double>(count), 1.0 / dimension) + 1e-9);
    const LineRule line = gauss_legendre(static_cast<int>(std::clamp(root, 1.0, most_along_axis)));
    const double on_grid = std::pow(line.nodes.size(), dimension);
    for (std::size_t i = 0; i < count && static_cast<double>(i) < on_grid; ++i) {
      std::size_t rest = i;
      for (int axis = 0; axis < dimension; ++axis, rest /= line.nodes.size()) {
        points[i][axis] = (line.nodes[rest % line.nodes.size()] + 1) / 2;
      }
    }
    return points;
  }
};

} // namespace

void register_samplers(Registry& registry) {
  registry.add<Uniform>("uniform", "Independent uniform points");
  registry.add<Grid>("grid", "One point in each of equally large boxes",
                     {Option::boolean("shift", "Move the grid at random with every draw").preset(1)});
  registry.add<LatinHypercube>("latin_hypercube", "One point in each slab of every axis");
  registry.add<Sobol>("sobol", "The Sobol sequence under a random digital shift");
  registry.add<GaussNodes>("gauss", "Gauss nodes. On patches they follow the shape, and are every method's default");
}

} // namespace pwnn
