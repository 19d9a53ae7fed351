#include "algebra/kernels/cholesky.hpp"
#include "algebra/kernels/front.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace pwnn {
namespace {

/// Of a column's squared norm. Rounding leaves 1e-16 of that in a pivot, and the weakest motion is weaker than any
/// pivot.
constexpr double least_pivot = 1e-11;
/// Two panels of this depth fit the first-level cache.
constexpr std::size_t most_depth = 128;

Cholesky& cholesky_storage() {
  thread_local Cholesky storage;
  return storage;
}

/// A symmetric front in tiles, in which the unknowns after the pivots start a new panel.
class Tiles {
public:
  Tiles(std::size_t pivots, std::size_t unknowns, Cholesky& storage, ThreadPool& pool)
      : cholesky_(storage), matrix_(storage.matrix()), pool_(pool), width_(matrix_.width()), pivots_(pivots),
        padded_((pivots + width_ - 1) / width_ * width_), starts_(unknowns) {
    matrix_.resize(padded_ + unknowns - pivots);
    pool.run(matrix_.panels(), [&](std::size_t j) { std::fill(matrix_.tile(0, j), matrix_.tile(0, j + 1), 0.0); });
    for (std::size_t j = pivots; j < padded_; ++j) {
      matrix_.at(j, j) = 1;
    }
    for (std::size_t j = 0; j < unknowns; ++j) {
      starts_[j] = &matrix_.at(0, place(j));
    }
  }

  /// For i ≤ j.
  [[nodiscard]] double& at(std::size_t i, std::size_t j) const { return starts_[j][place(i) * width_]; }

  /// Adds sign · AᵀA, where A[i][j] = rows[i][columns[j]], or 0 if that column is none.
  /// Rows that vanish in the same panels go together, so equations cost nothing for the fields that they lack.
  void add_products(std::span<const double* const> rows, std::span<const double> weights,
                    std::span<const std::size_t> columns, double sign) const {
    std::vector<std::size_t> sources(matrix_.panels() * width_, Dissection::none);
    for (std::size_t j = 0; j < columns.size(); ++j) {
      sources[place(j)] = columns[j];
    }
    std::vector<std::size_t> filled;
    for (std::size_t panel = 0; panel < matrix_.panels(); ++panel) {
      if (std::ranges::min(std::span(sources).subspan(panel * width_, width_)) != Dissection::none) {
        filled.push_back(panel);
      }
    }
    std::map<std::vector<std::size_t>, std::vector<std::size_t>> kinds;
    std::vector<std::size_t> panels;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      panels.clear();
      std::ranges::copy_if(filled, std::back_inserter(panels), [&](std::size_t panel) {
        return std::ranges::any_of(std::span(sources).subspan(panel * width_, width_),
                                   [&](std::size_t j) { return j != Dissection::none && rows[i][j] != 0; });
      });
      kinds[panels].push_back(i);
    }
    thread_local Buffer<double> storage;
    for (const auto& [own, members] : kinds) {
      const std::size_t slabs = (members.size() + most_depth - 1) / most_depth;
      // One row more keeps the panels from falling on the same cache sets.
      const std::size_t pitch = (std::min(members.size(), most_depth) + 1) * width_;
      double* packed = storage.reserve(own.size() * pitch);
      for (std::size_t slab = 0; slab < slabs; ++slab) {
        const Range range = Range::share(members.size(), slab, slabs);
        for (std::size_t k = 0; k < range.size(); ++k) {
          const std::size_t i = members[range.begin + k];
          pack(rows[i], weights.empty() ? 1 : weights[i], sources.data(), own, packed + k * width_, pitch);
        }
        for (std::size_t b = 0; b < own.size(); ++b) {
          for (std::size_t a = 0; a <= b; ++a) {
            matrix_.kernels().update(packed + a * pitch, packed + b * pitch, range.size(), sign,
                                     matrix_.tile(own[a], own[b]));
          }
        }
      }
    }
  }

  void add(const Trapezoid& product, std::span<const std::size_t> places) const {
    std::vector<double*> starts(places.size());
    std::ranges::transform(places, starts.begin(), [&](std::size_t j) { return starts_[j]; });
    for_each_row(product.rows, [&](std::size_t i) {
      const double* from = product.row(i);
      const std::size_t offset = place(places[i]) * width_;
      for (std::size_t j = i; j < starts.size(); ++j) {
        starts[j][offset] += from[j];
      }
    });
  }

  [[nodiscard]] bool eliminate() const { return cholesky_.eliminate(padded_ / width_, pool_); }

  /// Copies the front from row and column `first` on.
  void store(std::size_t first, const Trapezoid& to) const {
    for_each_row(to.rows, [&](std::size_t i) {
      double* row = to.row(i);
      double* const* starts = starts_.data() + first;
      const std::size_t offset = place(first + i) * width_;
      for (std::size_t j = i; j < to.columns; ++j) {
        row[j] = starts[j][offset];
      }
    });
  }

private:
  [[nodiscard]] std::size_t place(std::size_t j) const { return j < pivots_ ? j : j - pivots_ + padded_; }

  template <class Visit> void for_each_row(std::size_t rows, const Visit& visit) const {
    constexpr std::size_t together = 48;
    pool_.run((rows + together - 1) / together, [&](std::size_t task) {
      for (std::size_t i = task * together; i < std::min(rows, (task + 1) * together); ++i) {
        visit(i);
      }
    });
  }

  void pack(const double* row, double weight, const std::size_t* sources, std::span<const std::size_t> panels,
            double* to, std::size_t pitch) const {
    for (const std::size_t panel : panels) {
      const std::size_t* own = sources + panel * width_;
      for (std::size_t j = 0; j < width_; ++j) {
        to[j] = own[j] == Dissection::none ? 0 : weight * row[own[j]];
      }
      to += pitch;
    }
  }

  Cholesky& cholesky_;
  SymmetricMatrix& matrix_;
  ThreadPool& pool_;
  std::size_t width_;
  std::size_t pivots_;
  std::size_t padded_;
  std::vector<double*> starts_; // of each unknown's column
};

ThreadPool& alone() {
  thread_local ThreadPool pool(1);
  return pool;
}

std::vector<std::size_t> first_numbers(std::size_t count) {
  std::vector<std::size_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

/// Adds the products of the leaf's rows, with their links, among the node's unknowns from `first` on.
void add_leaf(const Dissection::Node& node, const TreeMatrix::Leaf& leaf, std::size_t first, const Tiles& tiles) {
  const std::size_t stride = leaf.rows.empty() ? leaf.columns : leaf.values.size() / leaf.rows.size();
  const std::size_t first_common = node.unknowns.size() - (stride - leaf.columns);
  std::vector<std::size_t> columns;
  for (std::size_t j = first; j < node.unknowns.size(); ++j) {
    columns.push_back(j < node.pivots    ? node.unknowns[j] - leaf.first_column
                      : j < first_common ? Dissection::none
                                         : leaf.columns + j - first_common);
  }
  std::vector<const double*> rows(leaf.rows.size());
  std::vector<double> weights(rows.size(), 1);
  std::ranges::generate(rows, [&, i = std::size_t{0}]() mutable { return &leaf.values[stride * i++]; });
  for (const Dissection::Part& part : node.parts) {
    weights[part.row] = part.weight;
    for (const auto& [link, sign] : {std::pair(part.before, -1.0), std::pair(part.after, 1.0)}) {
      if (link == Dissection::none) {
        continue;
      }
      tiles.at(link - first, link - first) = 1;
      for (std::size_t j = first; j < node.pivots; ++j) {
        tiles.at(j - first, link - first) = sign * part.weight * rows[part.row][columns[j - first]];
      }
      for (std::size_t j = first_common; j < node.unknowns.size(); ++j) {
        tiles.at(link - first, j - first) = sign * part.weight * rows[part.row][columns[j - first]];
      }
    }
    if (const auto [low, high] = std::minmax(part.before, part.after); high != Dissection::none) {
      tiles.at(low - first, high - first) = -1;
    }
  }
  tiles.add_products(rows, weights, columns, 1);
}

} // namespace

bool reduce_leaf_by_cholesky(const Front& front, const TreeMatrix::Leaf& leaf, std::span<double> squares) {
  const Dissection::Node& node = front.node;
  const Tiles tiles(node.pivots, node.unknowns.size(), cholesky_storage(), alone());
  add_leaf(node, leaf, 0, tiles);
  std::vector<double> own(node.pivots);
  for (std::size_t j = 0; j < node.pivots; ++j) {
    own[j] = tiles.at(j, j) += front.damping[node.unknowns[j]] * front.damping[node.unknowns[j]];
  }
  const auto is_firm = [&](std::size_t j) { return tiles.at(j, j) * tiles.at(j, j) > least_pivot * own[j]; };
  if (!tiles.eliminate() || !std::ranges::all_of(first_numbers(node.pivots), is_firm)) {
    return false;
  }
  for (std::size_t j = 0; j < node.pivots; ++j) {
    squares[node.unknowns[j]] = own[j];
  }
  tiles.store(0, front.factor);
  tiles.store(node.pivots, front.remainder);
  return true;
}

void square_remainder(const Front& front, const TreeMatrix::Leaf& leaf) {
  const std::size_t pivots = front.node.pivots;
  const Tiles tiles(0, front.remainder.columns, cholesky_storage(), alone());
  add_leaf(front.node, leaf, pivots, tiles);
  std::vector<const double*> rows;
  std::ranges::transform(first_numbers(pivots), std::back_inserter(rows),
                         [&](std::size_t i) { return front.factor.row(i) + pivots; });
  tiles.add_products(rows, {}, first_numbers(front.remainder.columns), -1);
  tiles.store(0, front.remainder);
}

bool reduce_join_by_cholesky(const Front& front, ThreadPool& pool) {
  const Dissection::Node& node = front.node;
  Cholesky passing;
  const Tiles tiles(node.pivots, node.unknowns.size(),
                    node.unknowns.size() > large_front ? passing : cholesky_storage(), pool);
  std::ranges::for_each(front.sources,
                        [&](const Front::Source& source) { tiles.add(source.remainder, source.places); });
  for (std::size_t j = 0; j < node.pivots && node.unknowns[j] < front.damping.size(); ++j) {
    tiles.at(j, j) += front.damping[node.unknowns[j]] * front.damping[node.unknowns[j]];
  }
  if (!tiles.eliminate()) {
    return false;
  }
  tiles.store(0, front.factor);
  tiles.store(node.pivots, front.remainder);
  return true;
}

void add_rows_to_product(const Trapezoid& product, std::span<const double* const> rows) {
  const Tiles tiles(0, product.columns, cholesky_storage(), alone());
  const std::vector<std::size_t> all = first_numbers(product.columns);
  tiles.add(product, all);
  tiles.add_products(rows, {}, all, 1);
  tiles.store(0, product);
}

} // namespace pwnn
