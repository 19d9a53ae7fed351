#include "algebra/kernels/panel.hpp"

#include "algebra/kernels/targets.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "algebra/kernels/panel.cpp"
#include <hwy/foreach_target.h>

#include "algebra/kernels/micro_kernel-inl.hpp"

#include <hwy/cache_control.h>

HWY_BEFORE_NAMESPACE();
namespace pwnn::HWY_NAMESPACE {
namespace {

constexpr std::size_t vectors = 3;
constexpr std::size_t width = vectors * lanes<double>;
constexpr std::size_t last = width - lanes<double>;
constexpr hn::ScalableTag<double> tag;

/// The most rows that fit the registers and divide a tile.
constexpr std::size_t block_rows() {
  std::size_t rows = accumulators / vectors;
  while (width % rows != 0) {
    --rows;
  }
  return rows;
}

void update(const double* a, const double* b, std::size_t depth, double sign, double* tile) {
  constexpr std::size_t rows = block_rows();
  for (std::size_t row = 0; row < width; row += rows) {
    double* c = tile + row * width;
    PWNN_UNROLL for (std::size_t i = 0; i < rows * width; i += 8) {
      hwy::Prefetch(c + i);
    }
    RegisterBlock<double, rows, vectors> block;
    block.clear();
#pragma GCC unroll 2
    for (std::size_t k = 0; k < depth; ++k) {
      block.add_outer(a + k * width + row, 1, b + k * width, last);
    }
    PWNN_UNROLL for (std::size_t i = 0; i < rows * vectors; ++i) {
      double* at = c + i * lanes<double>;
      hn::Store(hn::MulAdd(hn::Set(tag, sign), block.sums[i / vectors][i % vectors], hn::Load(tag, at)), tag, at);
    }
  }
}

void substitute(const double* upper, double* tile) {
  for (std::size_t i = 0; i < width; ++i) {
    RegisterBlock<double, 1, vectors> known;
    known.clear();
    for (std::size_t k = 0; k < i; ++k) {
      known.add_outer(upper + k * width + i, 0, tile + k * width, last);
    }
    const auto inverse = hn::Set(tag, 1 / upper[i * width + i]);
    PWNN_UNROLL for (std::size_t j = 0; j < vectors; ++j) {
      double* at = tile + i * width + j * lanes<double>;
      hn::Store((hn::Load(tag, at) - known.sums[0][j]) * inverse, tag, at);
    }
  }
}

void pack(const double* source, std::size_t by_depth, std::size_t by_column, std::size_t depth, std::size_t columns,
          double* panel) {
  for (std::size_t k = 0; k < depth; ++k, source += by_depth, panel += width) {
    if (columns < width) {
      for (std::size_t j = 0; j < width; ++j) {
        panel[j] = j < columns ? source[j * by_column] : 0;
      }
    } else if (by_column == 1) {
      RegisterBlock<double, 1, vectors> row;
      row.load(source, 0, last);
      row.store(panel, 0, last);
    } else {
      PWNN_UNROLL for (std::size_t j = 0; j < width; ++j) {
        panel[j] = source[j * by_column];
      }
    }
  }
}

} // namespace

void find_panel_kernels(PanelKernels* kernels) {
  *kernels = {width, update, substitute, pack};
}

} // namespace pwnn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pwnn {

HWY_EXPORT(find_panel_kernels);

PanelKernels panel_kernels() {
  PanelKernels kernels;
  HWY_DYNAMIC_DISPATCH(find_panel_kernels)(&kernels);
  return kernels;
}

} // namespace pwnn
#endif
