#include "space/engine/feature_table.hpp"

#include "algebra/kernels/vectors.hpp"
#include "base/limits.hpp"
#include "space/network/sine_layer.hpp"

#include <algorithm>
#include <map>
#include <mutex>

namespace pwnn {
namespace {

/// Methods may differentiate a residual once or twice more than a problem may.
constexpr int most_derivatives = limits::derivative_order + 2;

/// A cell's functions along one axis, whose series go on with those of their derivatives: [order][output][term].
std::shared_ptr<const AxisBasis> differentiated_basis(const PatchCell& cell, int axis) {
  using Key = std::tuple<int, double, std::shared_ptr<const AxisBasis>>;
  static std::mutex mutex;
  static std::map<Key, std::shared_ptr<const AxisBasis>> known;
  const Key key{cell.degree, cell.bands[axis], cell.bases.empty() ? nullptr : cell.bases[axis]};
  const std::lock_guard lock(mutex);
  if (const auto found = known.find(key); found != known.end()) {
    return found->second;
  }
  auto layer = std::make_shared<AxisBasis>(*basis_along(cell, axis));
  const std::size_t terms = layer->terms;
  const std::size_t size = layer->series.size();
  layer->series.resize(size * (most_derivatives + 1));
  for (std::size_t row = 0; row < size * most_derivatives; row += terms) {
    // P′ₙ = Σ (2k + 1) Pₖ over k = n - 1, n - 3, ...
    std::array<double, 2> tails = {};
    for (std::size_t k = terms - 1; k-- > 0;) {
      tails[k % 2] += layer->series[row + k + 1];
      layer->series[size + row + k] = static_cast<double>(2 * k + 1) * tails[k % 2];
    }
  }
  // A run needs some dozens. A model from elsewhere may have a band for each cell.
  if (constexpr std::size_t most_layers = 2000; known.size() > most_layers) {
    known.clear();
  }
  return known[key] = layer;
}

void write_legendre(const double* x, Interval range, std::size_t count, int terms, double* table) {
  const double middle = range.middle();
  const double scale = 2 / range.length();
  double* s = table + count;
  for (std::size_t i = 0; i < count; ++i) {
    table[i] = 1;
    s[i] = (x[i] - middle) * scale;
  }
  for (int n = 2; n < terms; ++n) {
    double* row = table + n * count;
    const double rise = (2.0 * n - 1) / n;
    const double fall = (n - 1.0) / n;
    for (std::size_t i = 0; i < count; ++i) {
      row[i] = rise * s[i] * row[i - count] - fall * row[i - 2 * count];
    }
  }
}

struct Scratch {
  std::vector<double> sums;
  std::vector<double> factors;
  std::vector<double> transposed;
};

Scratch& scratch() {
  thread_local Scratch own;
  return own;
}

} // namespace

std::vector<std::array<int, 3>> feature_indices(const PatchCell& cell) {
  const auto top = [&](std::size_t axis, int used) { return axis < cell.box.size() ? cell.degree - used : 0; };
  std::vector<std::array<int, 3>> indices;
  for (int i = 0; i <= top(0, 0); ++i) {
    for (int j = 0; j <= top(1, i); ++j) {
      for (int k = 0; k <= top(2, i + j); ++k) {
        indices.push_back({i, j, k});
      }
    }
  }
  return indices;
}

void FeatureTable::tabulate(const PatchCell& cell, const double* const* coordinates, std::size_t count,
                            const std::array<int, 3>& orders) {
  dimension_ = static_cast<int>(cell.box.size());
  degree_ = cell.degree;
  count_ = count;
  ones_.resize(std::max(ones_.size(), count), 1.0);
  const std::size_t outputs = degree_ + 1;
  for (int axis = 0; axis < dimension_; ++axis) {
    if (orders[axis] > most_derivatives) {
      throw std::invalid_argument("patches have no derivatives above order " + std::to_string(most_derivatives));
    }
    const std::shared_ptr<const AxisBasis> layer = differentiated_basis(cell, axis);
    const std::size_t terms = layer->terms;
    double* legendre = room(scratch().sums, (terms + 1) * count);
    write_legendre(coordinates[axis], cell.box[axis], count, layer->terms, legendre);
    double* table = room(tables_[axis], (orders[axis] + 1) * outputs * count);
    double* series = room(scratch().transposed, outputs * terms);
    double stretch = 1;
    for (int order = 0; order <= orders[axis]; ++order, stretch *= 2 / cell.box[axis].length()) {
      const double* plain = &layer->series[order * outputs * terms];
      std::transform(plain, plain + outputs * terms, series, [&](double c) { return stretch * c; });
      // A sine layer's output is even or odd, so every second term vanishes.
      const std::size_t step = layer->sine_band ? 2 : 1;
      for (std::size_t first = 0; first < std::min(outputs, step); ++first) {
        const std::size_t parity = (first + order) % step;
        kernels_.product({(outputs - first + step - 1) / step, count, (terms - parity + step - 1) / step,
                          series + first * terms + parity, step * terms, step, legendre + parity * count, step * count,
                          table + (order * outputs + first) * count, step * count});
      }
    }
  }
}

void FeatureTable::tabulate(const PatchCell& cell, const Points& points, const std::array<int, 3>& orders) {
  const std::size_t count = points.size();
  std::vector<double> by_axis(3 * count);
  for (std::size_t i = 0; i < count * cell.box.size(); ++i) {
    by_axis[i] = points[i % count][i / count];
  }
  const Tables coordinates = {by_axis.data(), by_axis.data() + count, by_axis.data() + 2 * count};
  tabulate(cell, coordinates.data(), count, orders);
}

FeatureTable::Tables FeatureTable::tables_for(const Derivative& derivative) const {
  Tables tables = {ones_.data(), ones_.data(), ones_.data()};
  for (int axis = 0; axis < dimension_; ++axis) {
    tables[dimension_ - 1 - axis] =
        tables_[axis].data() + std::ranges::count(derivative, axis) * (degree_ + 1) * count_;
  }
  return tables;
}

template <class Visit> void FeatureTable::for_each_run(const Tables& tables, const Visit& visit) const {
  double* product = room(scratch().factors, count_);
  std::size_t first = 0;
  for (int i = 0; i <= (dimension_ > 2 ? degree_ : 0); ++i) {
    for (int j = 0; j <= (dimension_ > 1 ? degree_ - i : 0); ++j) {
      const double* middle = tables[1] + j * count_;
      if (dimension_ > 2) {
        std::transform(middle, middle + count_, tables[2] + i * count_, product, std::multiplies<>());
      }
      const std::size_t length = dimension_ > 0 ? degree_ - i - j + 1 : 1;
      visit(first, length, dimension_ > 2 ? product : middle);
      first += length;
    }
  }
}

void FeatureTable::combine(const Derivative& derivative, const double* coefficients, double* values) const {
  const Tables tables = tables_for(derivative);
  const std::size_t count = count_;
  double* sums = room(scratch().sums, count);
  std::fill_n(values, count, 0.0);
  for_each_run(tables, [&](std::size_t first, std::size_t length, const double* factors) {
    kernels_.product({1, count, length, coefficients + first, 0, 1, tables[0], count, sums, 0});
    for (std::size_t i = 0; i < count; ++i) {
      values[i] += factors[i] * sums[i];
    }
  });
}

void FeatureTable::accumulate(const Derivative& derivative, const double* weights, double* sums) const {
  const Tables tables = tables_for(derivative);
  double* weighted = room(scratch().sums, count_);
  for_each_run(tables, [&](std::size_t first, std::size_t length, const double* factors) {
    std::transform(weights, weights + count_, factors, weighted, std::multiplies<>());
    kernels_.dots({length, count_, tables[0], count_, weighted, sums + first});
  });
}

void FeatureTable::write(const Derivative& derivative, double* matrix, std::size_t stride) const {
  const Tables tables = tables_for(derivative);
  const std::size_t count = count_;
  const std::size_t width = dimension_ > 0 ? degree_ + 1 : 1;
  double* last = room(scratch().transposed, count * width);
  for (std::size_t k = 0; k < width; ++k) {
    for (std::size_t i = 0; i < count; ++i) {
      last[i * width + k] = tables[0][k * count + i];
    }
  }
  for_each_run(tables, [&](std::size_t first, std::size_t length, const double* factors) {
    for (std::size_t i = 0; i < count; ++i) {
      double* __restrict to = matrix + i * stride + first;
      const double factor = factors[i];
      for (std::size_t k = 0; k < length; ++k) {
        to[k] = factor * last[i * width + k];
      }
    }
  });
}

} // namespace pwnn
