#include "solve/driver/structure.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

/// In standard deviations of the correlation between neighbours.
constexpr double significance = 4;
/// Fewer groups of sensors can look smooth by chance.
constexpr std::size_t fewest_groups = 8;

/// Halves the sensors again and again across their widest axis, so that those which follow one another lie close.
/// Each second half runs the other way, as a plough does.
void order_by_place(const Points& points, std::span<const Interval> bounds, std::span<std::size_t> order,
                    std::vector<double> ways) {
  if (order.size() < 2) {
    return;
  }
  int widest = 0;
  double most = 0;
  for (int axis = 0; axis < points.columns; ++axis) {
    const auto [low, high] = std::ranges::minmax(order, {}, [&](std::size_t i) { return points[i][axis]; });
    const double width = (points[high][axis] - points[low][axis]) / bounds[axis].length();
    widest = width > most ? axis : widest;
    most = std::max(most, width);
  }
  const std::size_t half = order.size() / 2;
  std::ranges::nth_element(order, order.begin() + static_cast<long>(half), {},
                           [&](std::size_t i) { return std::pair(ways[widest] * points[i][widest], i); });
  order_by_place(points, bounds, order.first(half), ways);
  for (int axis = 0; axis < points.columns; ++axis) {
    ways[axis] *= axis == widest ? 1 : -1;
  }
  order_by_place(points, bounds, order.subspan(half), ways);
}

/// For means over groups of `width` sensors.
std::optional<Structure> structure_at(const Points& points, std::span<const double> residuals,
                                      std::span<const std::size_t> order, std::size_t width) {
  std::vector<double> means(order.size() / width);
  for (std::size_t i = 0; i < means.size() * width; ++i) {
    means[i / width] += residuals[order[i]] / static_cast<double>(width);
  }
  double shared = 0;
  double variance = 0;
  std::size_t peak = 1;
  for (std::size_t k = 1; k < means.size(); ++k) {
    const double product = means[k] * means[k - 1];
    shared += product;
    variance += product * product; // Under noise, each product has a random sign.
    peak = product > means[peak] * means[peak - 1] ? k : peak;
  }
  const double correlation = shared / std::inner_product(means.begin(), means.end(), means.begin(), 0.0);
  if (!(shared > significance * std::sqrt(variance * (1 - correlation * correlation)))) {
    return std::nullopt;
  }
  const double* place = points[order[peak * width]];
  return Structure{std::sqrt(shared / static_cast<double>(means.size() - 1)),
                   (means[peak] + means[peak - 1]) / 2,
                   {place, place + points.columns}};
}

} // namespace

std::optional<Structure> find_structure(const Points& points, std::span<const double> residuals,
                                        std::span<const Interval> bounds) {
  std::vector<std::size_t> order(residuals.size());
  std::iota(order.begin(), order.end(), 0);
  order_by_place(points, bounds, order, std::vector<double>(points.columns, 1));
  std::optional<Structure> largest;
  for (std::size_t width = 1; width * fewest_groups <= order.size(); width *= 2) {
    if (std::optional<Structure> own = structure_at(points, residuals, order, width);
        own && (!largest || own->size > largest->size)) {
      largest = std::move(own);
    }
  }
  return largest;
}

} // namespace pwnn
