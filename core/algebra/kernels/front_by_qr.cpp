#include "algebra/kernels/buffer.hpp"
#include "algebra/kernels/front.hpp"
#include "algebra/kernels/householder.hpp"

#include <algorithm>
#include <numeric>

namespace pwnn {
namespace {

/// A dense matrix that takes its rows in the order of their first columns.
class Stairs {
public:
  Stairs(std::size_t most_rows, std::size_t columns, Buffer<double>& storage)
      : matrix_{storage.reserve(most_rows * padded_stride(columns) + 1), 0, columns, padded_stride(columns)},
        ends_(columns) {}

  /// A row of zeros that may be filled from column `first` on.
  double* add_row(std::size_t first) {
    double* added = row(matrix_.rows);
    std::fill_n(added, matrix_.columns, 0.0);
    ends_[first] = ++matrix_.rows;
    return added;
  }

  void factor(std::size_t wanted_rows = SIZE_MAX, ThreadPool* pool = nullptr) {
    std::inclusive_scan(ends_.begin(), ends_.end(), ends_.begin(), [](auto a, auto b) { return std::max(a, b); });
    matrix_.ends = ends_;
    matrix_.wanted_rows = wanted_rows;
    triangularise(matrix_, pool);
  }

  [[nodiscard]] std::size_t rank() const { return std::min(matrix_.rows, matrix_.columns); }
  [[nodiscard]] double* row(std::size_t index) const { return matrix_.values + index * matrix_.stride; }

  /// Copies R from row and column `first` on.
  void store(std::size_t first, const Trapezoid& to) const {
    for (std::size_t i = 0; i < to.rows; ++i) {
      if (first + i < rank()) {
        std::copy_n(row(first + i) + first + i, to.columns - i, to.row(i) + i);
      } else {
        std::fill_n(to.row(i) + i, to.columns - i, 0.0);
      }
    }
  }

private:
  Staircase matrix_;
  std::vector<std::size_t> ends_;
};

Buffer<double>& qr_storage() {
  thread_local Buffer<double> storage;
  return storage;
}

} // namespace

void reduce_leaf_by_qr(const Front& front, const TreeMatrix::Leaf& leaf) {
  thread_local Buffer<double> own_storage;
  const Dissection::Node& node = front.node;
  const std::size_t common = leaf.rows.empty() ? 0 : leaf.values.size() / leaf.rows.size() - leaf.columns;
  const auto copy_row = [&](std::size_t row, double weight, double* to, std::size_t first_common) {
    const double* from = &leaf.values[row * (leaf.columns + common)];
    for (std::size_t j = 0; j < node.pivots; ++j) {
      to[j] = weight * from[node.unknowns[j] - leaf.first_column];
    }
    for (std::size_t j = 0; j < common; ++j) {
      to[first_common + j] = weight * from[leaf.columns + j];
    }
  };
  // The leaf's own rows are many, and have no links. They are reduced by themselves.
  Stairs own(leaf.rows.size() + node.pivots, node.pivots + common, own_storage);
  for (std::size_t row = 0, part = 0; row < leaf.rows.size(); ++row) {
    if (part < node.parts.size() && node.parts[part].row == row) {
      ++part;
    } else {
      copy_row(row, 1, own.add_row(0), node.pivots);
    }
  }
  for (std::size_t j = 0; j < node.pivots; ++j) {
    own.add_row(j)[j] = front.damping[node.unknowns[j]];
  }
  own.factor();

  const std::size_t first_common = node.unknowns.size() - common;
  Stairs tied(node.parts.size() + own.rank(), node.unknowns.size(), qr_storage());
  for (const Dissection::Part& part : node.parts) {
    double* row = tied.add_row(0);
    copy_row(part.row, part.weight, row, first_common);
    for (const auto& [column, sign] : {std::pair(part.before, -1.0), std::pair(part.after, 1.0)}) {
      if (column != Dissection::none) {
        row[column] = sign;
      }
    }
  }
  for (std::size_t i = 0; i < own.rank(); ++i) {
    double* row = tied.add_row(i < node.pivots ? i : first_common + i - node.pivots);
    for (std::size_t j = i; j < node.pivots + common; ++j) {
      row[j < node.pivots ? j : first_common + j - node.pivots] = own.row(i)[j];
    }
  }
  tied.factor(node.pivots + front.remainder.rows);
  tied.store(0, front.factor);
  tied.store(node.pivots, front.remainder);
}

void reduce_join_by_qr(const Front& front, ThreadPool& pool) {
  const Dissection::Node& node = front.node;
  std::size_t rows = node.pivots;
  std::ranges::for_each(front.sources, [&](const Front::Source& source) { rows += source.places.size(); });

  Buffer<double> passing;
  Stairs stairs(rows, node.unknowns.size(), rows > large_front ? passing : qr_storage());
  std::vector<std::size_t> taken(front.sources.size());
  for (std::size_t j = 0; j < node.unknowns.size(); ++j) {
    for (std::size_t k = 0; k < taken.size(); ++k) {
      const auto& [remainder, places] = front.sources[k];
      if (taken[k] == places.size() || places[taken[k]] != j) {
        continue;
      }
      const std::size_t first = taken[k]++;
      const double* from = remainder.row(first);
      if (std::any_of(from + first, from + places.size(), [](double value) { return value != 0; })) {
        double* row = stairs.add_row(j);
        for (std::size_t i = first; i < places.size(); ++i) {
          row[places[i]] = from[i];
        }
      }
    }
    if (j < node.pivots && node.unknowns[j] < front.damping.size()) {
      stairs.add_row(j)[j] = front.damping[node.unknowns[j]];
    }
  }
  stairs.factor(SIZE_MAX, &pool);
  stairs.store(0, front.factor);
  stairs.store(node.pivots, front.remainder);
}

void add_rows_by_qr(const Trapezoid& triangle, std::span<const double* const> rows) {
  if (triangle.columns == 0) {
    return;
  }
  Stairs stairs(rows.size() + triangle.rows, triangle.columns, qr_storage());
  std::ranges::for_each(rows, [&](const double* row) { std::copy_n(row, triangle.columns, stairs.add_row(0)); });
  for (std::size_t i = 0; i < triangle.rows; ++i) {
    std::copy_n(triangle.row(i) + i, triangle.columns - i, stairs.add_row(i) + i);
  }
  stairs.factor();
  stairs.store(0, triangle);
}

} // namespace pwnn
