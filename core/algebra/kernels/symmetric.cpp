#include "algebra/kernels/symmetric.hpp"

namespace pwnn {

void SymmetricMatrix::resize(std::size_t order) {
  order_ = order;
  panels_ = (order + width() - 1) / width();
  values_.reserve(panels_ * (panels_ + 1) / 2 * tile_size());
}

void SymmetricMatrix::assign_gram(const MatrixView& a, ThreadPool& pool, const Team& team) {
  resize(a.columns);
  pool.run(panels_, [&](std::size_t j) { std::fill(tile(0, j), tile(0, j + 1), 0.0); });

  // Two panels of this depth fit the first-level cache.
  constexpr std::size_t most_rows = 128;
  const std::size_t slabs = (a.rows + most_rows - 1) / most_rows;
  // One row more keeps the panels from falling on the same cache sets.
  const std::size_t panel_size = (most_rows + 1) * width();
  double* packed = packed_.reserve(panels_ * panel_size);
  for (std::size_t slab = 0; slab < slabs; ++slab) {
    const Range rows = Range::share(a.rows, slab, slabs);
    // A is read along its memory: a few rows across many panels, or whole panels if it is transposed.
    const std::size_t run = a.by_column == 1 ? 8 : most_rows;
    pool.run(pool.size(), [&](std::size_t part) {
      const Range own = Range::share(panels_, part, pool.size());
      for (std::size_t row = rows.begin; row < rows.end; row += run) {
        for (std::size_t j = own.begin; j < own.end; ++j) {
          kernels_.pack(a.values + row * a.by_row + j * width() * a.by_column, a.by_row, a.by_column,
                        std::min(run, rows.end - row), std::min(width(), order_ - j * width()),
                        packed + j * panel_size + (row - rows.begin) * width());
        }
      }
    });
    const auto panel = [&](std::size_t j) { return packed + j * panel_size; };
    update(0, panel, rows.size(), 1, pool, team);
  }
}

} // namespace pwnn
