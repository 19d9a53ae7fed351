#include "algebra/kernels/householder.hpp"

#include "algebra/kernels/buffer.hpp"
#include "algebra/kernels/product.hpp"
#include "algebra/kernels/targets.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "algebra/kernels/householder.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pwnn::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t width = 8;
constexpr hn::CappedTag<double, width> tag;
constexpr std::size_t step = hn::MaxLanes(tag);
constexpr std::size_t vectors = width / step;

/// Each column's product with column j, over the rows below j.
HWY_INLINE void column_products(const double* panel, std::size_t rows, std::size_t j, double* products) {
  constexpr std::size_t chains = 4; // Independent sums hide the latency of the additions.
  hn::Vec<decltype(tag)> sums[chains][vectors];
  PWNN_UNROLL for (std::size_t k = 0; k < chains * vectors; ++k) {
    sums[k / vectors][k % vectors] = hn::Zero(tag);
  }
  std::size_t i = j + 1;
  for (; i + chains <= rows; i += chains) {
    PWNN_UNROLL for (std::size_t k = 0; k < chains * vectors; ++k) {
      const double* row = panel + (i + k / vectors) * width;
      auto& sum = sums[k / vectors][k % vectors];
      sum = hn::MulAdd(hn::Set(tag, row[j]), hn::Load(tag, row + k % vectors * step), sum);
    }
  }
  for (; i < rows; ++i) {
    PWNN_UNROLL for (std::size_t v = 0; v < vectors; ++v) {
      const double* row = panel + i * width;
      sums[0][v] = hn::MulAdd(hn::Set(tag, row[j]), hn::Load(tag, row + v * step), sums[0][v]);
    }
  }
  PWNN_UNROLL for (std::size_t v = 0; v < vectors; ++v) {
    hn::StoreU((sums[0][v] + sums[1][v]) + (sums[2][v] + sums[3][v]), tag, products + v * step);
  }
}

} // namespace

/// The QR of an aligned panel [rows][8], with reflectors I - τvvᵀ stored below the diagonal as LAPACK stores them.
void factor_panel(double* panel, std::size_t rows, double* taus) {
  for (std::size_t j = 0; j < width; ++j) {
    double products[width];
    taus[j] = 0;
    if (j + 1 >= rows) {
      continue;
    }
    column_products(panel, rows, j, products);
    double* top = panel + j * width;
    double keep[width];
    double add[width];
    // Squares this small are about to underflow, and stand for nothing.
    const bool reflects = !(products[j] < 1e-280);
    const double pivot = reflects ? -std::copysign(std::sqrt(top[j] * top[j] + products[j]), top[j]) : top[j];
    const double scale = reflects ? 1 / (top[j] - pivot) : 0;
    taus[j] = reflects ? (pivot - top[j]) / pivot : 0;
    for (std::size_t c = 0; c < width; ++c) {
      const double move = c > j ? taus[j] * (top[c] + scale * products[c]) : 0;
      top[c] -= move;
      keep[c] = c == j ? 0 : 1;
      add[c] = c == j ? scale : -scale * move;
    }
    top[j] = pivot;
    for (double* row = top + width; row < panel + rows * width; row += width) {
      const auto own = hn::Set(tag, row[j]);
      PWNN_UNROLL for (std::size_t c = 0; c < width; c += step) {
        hn::Store(hn::MulAdd(own, hn::LoadU(tag, add + c), hn::Load(tag, row + c) * hn::LoadU(tag, keep + c)), tag,
                  row + c);
      }
    }
  }
}

} // namespace pwnn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pwnn {

HWY_EXPORT(factor_panel);

namespace {

constexpr std::size_t panel_width = 8;
/// Reflectors that are applied together. More make the products faster, and waste more work on the stairs.
constexpr std::size_t block_width = 32;
/// The part of the matrix that one product handles stays in the first levels of the cache.
constexpr std::size_t chunk_columns = 96;
constexpr std::size_t chunk_rows = 96;

/// A product of reflectors, I - V T Vᵀ.
class Reflectors {
public:
  Reflectors(std::size_t rows, double* storage) : rows_(rows), vectors_(storage) {}

  /// Multiplies up to `chunk_columns` columns of a matrix by the transpose.
  void apply(double* matrix, std::size_t stride, std::size_t columns) const {
    alignas(64) std::array<double, block_width * chunk_columns> along;
    alignas(64) std::array<double, block_width * chunk_columns> moves;
    for (std::size_t row = 0; row < rows_; row += chunk_rows) {
      kernels_.product({count_, columns, std::min(chunk_rows, rows_ - row), vectors_ + row * block_width, 1,
                        block_width, matrix + row * stride, stride, along.data(), chunk_columns, row > 0});
    }
    // T is triangular, so each band of its transpose ends at the diagonal.
    for (std::size_t first = 0; first < count_; first += panel_width) {
      kernels_.product({panel_width, columns, first + panel_width, &minus_t_[first], 1, block_width, along.data(),
                        chunk_columns, &moves[first * chunk_columns], chunk_columns});
    }
    for (std::size_t row = 0; row < rows_; row += chunk_rows / 4) {
      kernels_.product({std::min(chunk_rows / 4, rows_ - row), columns, count_, vectors_ + row * block_width,
                        block_width, 1, moves.data(), chunk_columns, matrix + row * stride, stride, true});
    }
  }

  /// Factors the next columns of the matrix, with the help of a panel [rows][8], and takes up their reflectors.
  void extend(double* matrix, std::size_t stride, std::size_t columns, double* panel) {
    for (std::size_t i = 0; i < rows_; ++i) {
      for (std::size_t c = 0; c < panel_width; ++c) {
        panel[i * panel_width + c] = c < columns ? matrix[i * stride + c] : 0;
      }
    }
    if (count_ > 0) {
      apply(panel, panel_width, panel_width);
    }
    std::array<double, panel_width> taus;
    HWY_DYNAMIC_DISPATCH(factor_panel)(panel + count_ * panel_width, rows_ - count_, taus.data());
    for (std::size_t i = 0; i < std::min(count_ + panel_width, rows_); ++i) {
      std::copy_n(panel + i * panel_width, columns, matrix + i * stride);
      for (std::size_t c = i > count_ ? i - count_ : 0; c < panel_width; ++c) {
        panel[i * panel_width + c] = i == count_ + c ? 1 : 0;
      }
    }
    for (std::size_t i = 0; i < rows_; ++i) {
      std::copy_n(panel + i * panel_width, panel_width, vectors_ + i * block_width + count_);
    }
    extend_t(panel, taus);
  }

private:
  void extend_t(const double* panel, const std::array<double, panel_width>& taus) {
    alignas(64) std::array<double, block_width * panel_width> overlaps;
    kernels_.product({count_ + panel_width, panel_width, rows_ - count_, vectors_ + count_ * block_width, 1,
                      block_width, panel + count_ * panel_width, panel_width, overlaps.data(), panel_width});
    for (std::size_t c = 0; c < panel_width; ++c, ++count_) {
      for (std::size_t i = 0; i < count_; ++i) {
        double sum = 0;
        for (std::size_t k = i; k < count_; ++k) {
          sum += minus_t_[i * block_width + k] * overlaps[k * panel_width + c];
        }
        minus_t_[i * block_width + count_] = -taus[c] * sum;
      }
      minus_t_[count_ * block_width + count_] = -taus[c];
    }
  }

  ProductKernels<double> kernels_ = product_kernels<double>();
  std::size_t rows_;
  std::size_t count_ = 0;
  double* vectors_; // [rows][block_width]
  std::array<double, block_width* block_width> minus_t_ = {};
};

} // namespace

void triangularise(const Staircase& matrix, ThreadPool* pool) {
  thread_local Buffer<double> scratch;
  double* panel = scratch.reserve(matrix.rows * (panel_width + block_width));
  const std::size_t diagonal = std::min({matrix.rows, matrix.columns, matrix.wanted_rows});
  for (std::size_t first = 0, end = 0; first < diagonal; first = end) {
    const std::size_t panels = (std::min(block_width, diagonal - first) + panel_width - 1) / panel_width;
    end = std::min(first + panels * panel_width, matrix.columns);
    const std::size_t rows = std::min(std::max(matrix.ends[end - 1], end), matrix.rows) - first;
    double* top = matrix.values + first * matrix.stride;
    Reflectors reflectors(rows, panel + matrix.rows * panel_width);
    for (std::size_t column = first; column < end; column += panel_width) {
      reflectors.extend(top + column, matrix.stride, std::min(panel_width, end - column), panel);
    }
    const auto update = [&](std::size_t chunk) {
      const std::size_t column = end + chunk * chunk_columns;
      reflectors.apply(top + column, matrix.stride, std::min(chunk_columns, matrix.columns - column));
    };
    const std::size_t chunks = (matrix.columns - end + chunk_columns - 1) / chunk_columns;
    if (pool != nullptr) {
      pool->run(chunks, update);
    }
    for (std::size_t chunk = 0; pool == nullptr && chunk < chunks; ++chunk) {
      update(chunk);
    }
  }
}

} // namespace pwnn
#endif
