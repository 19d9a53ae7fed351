#pragma once

#include <cstddef>

namespace pwnn {

/// C = A·B or C += A·B. Nothing needs alignment or padding. Strides count elements.
template <class T> struct Product {
  std::size_t rows = 0;    ///< Of A and C.
  std::size_t columns = 0; ///< Of B and C. Fastest if a multiple of the lanes.
  std::size_t depth = 0;
  const T* a = nullptr; ///< A[i][k] = a[i·a_row + k·a_depth]
  std::size_t a_row = 0;
  std::size_t a_depth = 0;
  const T* b = nullptr; ///< B[k][j] = b[k·b_depth + j]
  std::size_t b_depth = 0;
  T* c = nullptr; ///< C[i][j] = c[i·c_row + j]
  std::size_t c_row = 0;
  bool accumulate = false;
};

/// out[i·out_row] += Σ_k a[i·a_row + k]·x[k]
template <class T> struct Dots {
  std::size_t rows = 0;
  std::size_t depth = 0;
  const T* a = nullptr;
  std::size_t a_row = 0;
  const T* x = nullptr;
  T* out = nullptr;
  std::size_t out_row = 1;
};

/// The kernels of one instruction set. An element's bits do not depend on its row.
template <class T> struct ProductKernels {
  std::size_t lanes = 1;
  void (*product)(const Product<T>&) = nullptr;
  void (*dots)(const Dots<T>&) = nullptr;
};

/// For float and double, on the current `instruction_set()`.
template <class T> ProductKernels<T> product_kernels();

} // namespace pwnn
