#include "algebra/kernels/product.hpp"

#include "algebra/kernels/targets.hpp"

#include <algorithm>
#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "algebra/kernels/product.cpp"
#include <hwy/foreach_target.h>

#include "algebra/kernels/micro_kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace pwnn::HWY_NAMESPACE {
namespace {

/// The rows from `row` on of the columns from `column` to `column + last + lanes`, in ever smaller blocks.
template <class T, std::size_t Rows, std::size_t Vectors>
HWY_NOINLINE void product_strip(const Product<T>& p, std::size_t row, std::size_t column, std::size_t last) {
  const std::size_t a_row = p.a_row;
  const std::size_t a_depth = p.a_depth;
  const std::size_t b_depth = p.b_depth;
  const std::size_t c_row = p.c_row;
  for (; row + Rows <= p.rows; row += Rows) {
    RegisterBlock<T, Rows, Vectors> block;
    T* c = p.c + row * c_row + column;
    if (p.accumulate) {
      block.load(c, c_row, last);
    } else {
      block.clear();
    }
    const T* a = p.a + row * a_row;
    const T* b = p.b + column;
    for (std::size_t left = p.depth; left > 0; --left, a += a_depth, b += b_depth) {
      block.add_outer(a, a_row, b, last);
    }
    block.store(c, c_row, last);
  }
  if constexpr (Rows > 1) {
    if (row < p.rows) {
      product_strip<T, std::bit_floor(Rows - 1), Vectors>(p, row, column, last);
    }
  }
}

template <class T> void narrow_product(const Product<T>& p) {
  for (std::size_t i = 0; i < p.rows; ++i) {
    for (std::size_t j = 0; j < p.columns; ++j) {
      T sum = p.accumulate ? p.c[i * p.c_row + j] : T{0};
      for (std::size_t k = 0; k < p.depth; ++k) {
        sum += p.a[i * p.a_row + k * p.a_depth] * p.b[k * p.b_depth + j];
      }
      p.c[i * p.c_row + j] = sum;
    }
  }
}

template <class T> void product(const Product<T>& p) {
  constexpr std::size_t width = lanes<T>;
  if (p.columns < width) {
    narrow_product(p);
    return;
  }
  // No strip but a lone one is one vector wide, so a ragged end can overlap within its own strip.
  for (std::size_t column = 0; column < p.columns;) {
    const std::size_t left = (p.columns - column + width - 1) / width;
    const std::size_t vectors = left == 4 ? (accumulators == 24 ? 4 : 2) : std::min<std::size_t>(left, 3);
    const std::size_t last = std::min(vectors * width, p.columns - column) - width;
    if (vectors == 4) {
      product_strip<T, accumulators / 4, 4>(p, 0, column, last);
    } else if (vectors == 3) {
      product_strip<T, accumulators / 3, 3>(p, 0, column, last);
    } else if (vectors == 2) {
      product_strip<T, std::min<std::size_t>(accumulators / 2, 8), 2>(p, 0, column, last);
    } else {
      product_strip<T, 8, 1>(p, 0, column, last);
    }
    column += vectors * width;
  }
}

template <class T, std::size_t Rows> HWY_INLINE void dot_rows(const Dots<T>& p, std::size_t row) {
  const hn::ScalableTag<T> d;
  RegisterBlock<T, Rows, 1> block;
  block.clear();
  const T* a = p.a + row * p.a_row;
  const std::size_t whole = p.depth / lanes<T> * lanes<T>;
  for (std::size_t k = 0; k < whole; k += lanes<T>) {
    const auto x = hn::LoadU(d, p.x + k);
    PWNN_UNROLL for (std::size_t i = 0; i < Rows; ++i) {
      block.sums[i][0] = hn::MulAdd(hn::LoadU(d, a + i * p.a_row + k), x, block.sums[i][0]);
    }
  }
  PWNN_UNROLL for (std::size_t i = 0; i < Rows; ++i) {
    T sum = hn::GetLane(hn::SumOfLanes(d, block.sums[i][0]));
    for (std::size_t k = whole; k < p.depth; ++k) {
      sum += a[i * p.a_row + k] * p.x[k];
    }
    p.out[(row + i) * p.out_row] += sum;
  }
}

template <class T> void dots(const Dots<T>& p) {
  std::size_t row = 0;
  for (; row + 4 <= p.rows; row += 4) {
    dot_rows<T, 4>(p, row);
  }
  for (; row < p.rows; ++row) {
    dot_rows<T, 1>(p, row);
  }
}

} // namespace

void find_products(ProductKernels<double>* doubles, ProductKernels<float>* floats) {
  *doubles = {lanes<double>, product<double>, dots<double>};
  *floats = {lanes<float>, product<float>, dots<float>};
}

} // namespace pwnn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pwnn {

HWY_EXPORT(find_products);

template <class T> ProductKernels<T> product_kernels() {
  std::pair<ProductKernels<double>, ProductKernels<float>> both;
  HWY_DYNAMIC_DISPATCH(find_products)(&both.first, &both.second);
  return std::get<ProductKernels<T>>(both);
}

template ProductKernels<double> product_kernels();
template ProductKernels<float> product_kernels();

} // namespace pwnn
#endif
