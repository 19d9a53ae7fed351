#pragma once

#include <cstddef>

namespace pwnn {

/// Kernels on panels: aligned arrays [depth][width]. A tile is a square panel.
struct PanelKernels {
  std::size_t width = 0;
  /// tile += sign · aᵀ·b
  void (*update)(const double* a, const double* b, std::size_t depth, double sign, double* tile) = nullptr;
  /// tile = U⁻ᵀ·tile for an upper triangular tile U.
  void (*substitute)(const double* upper, double* tile) = nullptr;
  /// panel[k][j] = source[k·by_depth + j·by_column] for j < columns, and 0 in the other columns.
  void (*pack)(const double* source, std::size_t by_depth, std::size_t by_column, std::size_t depth,
               std::size_t columns, double* panel) = nullptr;
};

/// On the current `instruction_set()`.
PanelKernels panel_kernels();

} // namespace pwnn
