#pragma once

#include "algebra/kernels/dissection.hpp"

/// The dense work at one node of a dissection. Its front has the node's unknowns as columns. That gives the pivots'
/// rows of R, and a remainder for the parent: a triangle L by QR, or LᵀL by Cholesky's method.
namespace pwnn {

/// The first rows of an upper triangle, in rectangular bands of a few rows.
struct Trapezoid {
  static constexpr std::size_t band = 8;

  double* values = nullptr;
  std::size_t rows = 0;
  std::size_t columns = 0;

  /// Where row i has its diagonal.
  [[nodiscard]] std::size_t start(std::size_t i) const {
    const std::size_t first = i / band * band;
    return first * (columns + band / 2) - first * first / 2 + (i - first) * (columns - first + 1);
  }
  [[nodiscard]] std::size_t size() const { return start(rows) - rows % band; }
  /// It is indexed by column, from the diagonal on.
  [[nodiscard]] double* row(std::size_t i) const { return values + (start(i) - i); }
};

/// Fronts beyond this order are few, and their memory is better given back.
constexpr std::size_t large_front = 2000;

/// What a node reads and writes.
struct Front {
  /// A child's remainder, and the places of its columns.
  struct Source {
    Trapezoid remainder;
    std::span<const std::size_t> places;
  };
  const Dissection::Node& node;
  std::span<const double> damping; ///< The root of D, by column.
  Trapezoid factor;
  Trapezoid remainder;
  std::vector<Source> sources = {};
};

/// If `remainder.rows` is 0, none is formed.
void reduce_leaf_by_qr(const Front& front, const TreeMatrix::Leaf& leaf);
void reduce_join_by_qr(const Front& front, ThreadPool& pool);
/// Makes L the triangle of its own rows together with these.
void add_rows_by_qr(const Trapezoid& triangle, std::span<const double* const> rows);

/// False if the leaf's columns are too nearly dependent. Else it writes the squared norms of its pivots' columns.
bool reduce_leaf_by_cholesky(const Front& front, const TreeMatrix::Leaf& leaf, std::span<double> squares);
/// The remainder for Cholesky's method, of a leaf whose factor came from QR.
void square_remainder(const Front& front, const TreeMatrix::Leaf& leaf);
/// False if the front is not positive definite in floating point.
bool reduce_join_by_cholesky(const Front& front, ThreadPool& pool);
/// The same as `add_rows_by_qr`, for a remainder that is a product.
void add_rows_to_product(const Trapezoid& product, std::span<const double* const> rows);

} // namespace pwnn
