#pragma once

#include "algebra/kernels/buffer.hpp"
#include "algebra/kernels/panel.hpp"
#include "algebra/kernels/team.hpp"
#include "algebra/kernels/thread_pool.hpp"

#include <span>

namespace pwnn {

/// A[i][k] = values[i·by_row + k·by_column]
struct MatrixView {
  const double* values = nullptr;
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::size_t by_row = 0;
  std::size_t by_column = 1;

  [[nodiscard]] MatrixView transposed() const { return {values, columns, rows, by_column, by_row}; }
};

/// The upper triangle of a matrix, as column panels one after the other, each down to its diagonal tile. That is
/// the layout that the kernels read, so a factorisation never packs. The order is padded to whole panels.
class SymmetricMatrix {
public:
  /// The contents are undefined afterwards.
  void resize(std::size_t order);

  /// Becomes AᵀA. Each member of the team forms the panels that it owns and leaves the others zero.
  void assign_gram(const MatrixView& a, ThreadPool& pool, const Team& team = {});

  /// tile(i, j) += sign · source(i)ᵀ·source(j) for first ≤ i ≤ j and the panels j that the member owns.
  template <class Source>
  void update(std::size_t first, const Source& source, std::size_t depth, double sign, ThreadPool& pool,
              const Team& team) {
    // A task's panels stay in the second-level cache.
    const std::size_t side = std::clamp<std::size_t>((panels_ - first) / 8, 2, 96 / std::min<std::size_t>(width(), 12));
    const std::size_t blocks = (panels_ - first + side - 1) / side;
    pool.run(blocks * blocks, [&](std::size_t task) {
      const std::size_t top = first + task / blocks * side;
      const std::size_t left = first + task % blocks * side;
      for (std::size_t j = left; j < std::min(left + side, panels_); ++j) {
        for (std::size_t i = top; team.owns(j) && i < std::min(top + side, j + 1); ++i) {
          kernels_.update(source(i), source(j), depth, sign, tile(i, j));
        }
      }
    });
  }

  [[nodiscard]] std::size_t order() const { return order_; }
  [[nodiscard]] std::size_t panels() const { return panels_; }
  [[nodiscard]] std::size_t width() const { return kernels_.width; }
  [[nodiscard]] std::size_t tile_size() const { return width() * width(); }
  [[nodiscard]] const PanelKernels& kernels() const { return kernels_; }
  [[nodiscard]] std::span<double> values() const { return {values_.data(), tile(0, panels_)}; }
  [[nodiscard]] double* tile(std::size_t i, std::size_t j) const {
    return values_.data() + (j * (j + 1) / 2 + i) * tile_size();
  }
  /// For row ≤ column.
  [[nodiscard]] double& at(std::size_t row, std::size_t column) const {
    return tile(0, column / width())[row * width() + column % width()];
  }

private:
  PanelKernels kernels_ = panel_kernels();
  std::size_t order_ = 0;
  std::size_t panels_ = 0;
  Buffer<double> values_;
  Buffer<double> packed_;
};

} // namespace pwnn
