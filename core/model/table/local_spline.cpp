#include "model/table/local_spline.hpp"

#include <algorithm>
#include <numeric>

namespace pwnn::tabular {
namespace {

/// Gaussian elimination with row pivoting. Each row ends in its right-hand side.
std::vector<double> solve(Points system) {
  const std::size_t size = system.size();
  for (std::size_t k = 0; k < size; ++k) {
    std::size_t pivot = k;
    for (std::size_t i = k + 1; i < size; ++i) {
      pivot = std::abs(system[i][k]) > std::abs(system[pivot][k]) ? i : pivot;
    }
    if (pivot != k) {
      std::swap_ranges(system[k], system[k] + size + 1, system[pivot]);
    }
    for (std::size_t i = k + 1; i < size; ++i) {
      const double factor = system[i][k] / system[k][k];
      for (std::size_t j = k + 1; j <= size; ++j) {
        system[i][j] -= factor * system[k][j];
      }
    }
  }
  std::vector<double> x(size);
  for (std::size_t k = size; k-- > 0;) {
    const double known = std::inner_product(system[k] + k + 1, system[k] + size, x.data() + k + 1, 0.0);
    x[k] = (system[k][size] - known) / system[k][k];
  }
  return x;
}

} // namespace

LocalSpline::LocalSpline(Points points, const std::vector<double>& values) : points_(std::move(points)) {
  constexpr double ridge = 1e-12; // Keeps points that nearly coincide from making the system singular.
  choose_terms();
  const std::size_t count = values.size();
  const std::size_t size = count + terms_.size();
  Points system{static_cast<int>(size + 1), std::vector<double>(size * (size + 1))};
  for (std::size_t i = 0; i < count; ++i) {
    const DualPoint<0> x = point(i);
    for (std::size_t j = i; j < size; ++j) {
      system[i][j] = system[j][i] = (j < count ? kernel(x, points_[j]) : monomial(x, terms_[j - count])).parts[0];
    }
    system[i][i] += ridge;
    system[i][size] = values[i];
  }
  weights_ = solve(std::move(system));
  for (std::size_t j = count; j < size; ++j) {
    terms_[j - count].weight = weights_[j];
  }
  weights_.resize(count);
}

DualPoint<0> LocalSpline::point(std::size_t index) const {
  DualPoint<0> x;
  for (int axis = 0; axis < points_.columns; ++axis) {
    x[axis].parts[0] = points_[index][axis];
  }
  return x;
}

/// Points on a line, a circle or a plane do not determine every quadratic. Gram-Schmidt keeps the terms that they do.
void LocalSpline::choose_terms() {
  constexpr double independence = 1e-3;
  std::vector<std::vector<double>> basis;
  const auto dot = [](const auto& a, const auto& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); };
  for (int first = -1; first < points_.columns; ++first) {
    for (int second = first; second < points_.columns; ++second) {
      const Term term{first, second};
      std::vector<double> rest(points_.size());
      for (std::size_t i = 0; i < rest.size(); ++i) {
        rest[i] = monomial(point(i), term).parts[0];
      }
      for (const std::vector<double>& unit : basis) {
        const double share = dot(rest, unit);
        std::ranges::transform(rest, unit, rest.begin(), [&](double a, double b) { return a - share * b; });
      }
      const double length = std::sqrt(dot(rest, rest));
      if (length > independence * std::sqrt(rest.size())) {
        std::ranges::transform(rest, rest.begin(), [&](double a) { return a / length; });
        basis.push_back(std::move(rest));
        terms_.push_back(term);
      }
    }
  }
}

} // namespace pwnn::tabular
