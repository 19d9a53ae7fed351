#include "algebra/kernels/cholesky.hpp"

#include <cmath>

namespace pwnn {
namespace {

bool factor_tile(double* tile, std::size_t width) {
  for (std::size_t k = 0; k < width; ++k) {
    double* row = tile + k * width;
    if (!(row[k] > 0) || std::isinf(row[k])) {
      return false;
    }
    row[k] = std::sqrt(row[k]);
    const double inverse = 1 / row[k];
    for (std::size_t j = k + 1; j < width; ++j) {
      row[j] *= inverse;
    }
    for (std::size_t i = k + 1; i < width; ++i) {
      for (std::size_t j = i; j < width; ++j) {
        tile[i * width + j] -= row[i] * row[j];
      }
    }
  }
  return true;
}

} // namespace

void Cholesky::substitute(Range rows, double* first_tile) const {
  for (std::size_t i = rows.begin; i < rows.end; ++i) {
    const std::size_t above = i - rows.begin;
    double* tile = first_tile + above * upper_.tile_size();
    if (above > 0) {
      upper_.kernels().update(upper_.tile(rows.begin, i), first_tile, above * upper_.width(), -1, tile);
    }
    upper_.kernels().substitute(upper_.tile(i, i), tile);
  }
}

bool Cholesky::factor_diagonal_block(Range block) {
  for (std::size_t j = block.begin; j < block.end; ++j) {
    double* panel = upper_.tile(block.begin, j);
    substitute({block.begin, j}, panel);
    upper_.kernels().update(panel, panel, (j - block.begin) * upper_.width(), -1, upper_.tile(j, j));
    if (!factor_tile(upper_.tile(j, j), upper_.width())) {
      return false;
    }
  }
  return true;
}

void Cholesky::exchange(Range rows, Range columns, const Team& team) {
  if (team.size == 1) {
    return;
  }
  const std::size_t pitch = rows.size() * upper_.tile_size();
  const auto length = [&](std::size_t j) { return (std::min(rows.end, j + 1) - rows.begin) * upper_.tile_size(); };
  double* slab = scratch_.zeros(columns.size() * pitch);
  for (std::size_t j = columns.begin; j < columns.end; ++j) {
    std::copy_n(upper_.tile(rows.begin, j), team.owns(j) ? length(j) : 0, slab + (j - columns.begin) * pitch);
  }
  team.sum({slab, columns.size() * pitch});
  for (std::size_t j = columns.begin; j < columns.end; ++j) {
    std::copy_n(slab + (j - columns.begin) * pitch, length(j), upper_.tile(rows.begin, j));
  }
}

bool Cholesky::factor(const SymmetricMatrix& matrix, std::span<const double> diagonal, ThreadPool& pool,
                      const Team& team) {
  upper_.resize(matrix.order());
  const std::size_t panels = upper_.panels();
  const std::size_t width = upper_.width();
  pool.run(panels, [&](std::size_t j) {
    std::copy(matrix.tile(0, j), matrix.tile(0, j + 1), upper_.tile(0, j));
    for (std::size_t i = j * width; i < (j + 1) * width; ++i) {
      upper_.at(i, i) += i < diagonal.size() ? diagonal[i] : 1;
    }
  });
  return eliminate(panels, pool, team);
}

bool Cholesky::eliminate(std::size_t pivot_panels, ThreadPool& pool, const Team& team) {
  const std::size_t panels = upper_.panels();
  const std::size_t width = upper_.width();
  // Deep blocks update faster, but the diagonal block is serial.
  const std::size_t step = (upper_.order() > 1200 ? 192 : 96) / width;
  for (std::size_t first = 0; first < pivot_panels; first += step) {
    const Range block = {first, std::min(first + step, pivot_panels)};
    const Range rest = {block.end, panels};
    exchange(block, block, team);
    if (!factor_diagonal_block(block)) {
      return false;
    }
    const auto panel = [&](std::size_t j) { return upper_.tile(first, j); };
    pool.run(rest.size(), [&](std::size_t task) {
      if (team.owns(rest.begin + task)) {
        substitute(block, panel(rest.begin + task));
      }
    });
    exchange(block, rest, team);
    upper_.update(rest.begin, panel, block.size() * width, -1, pool, team);
  }
  return true;
}

void Cholesky::solve(std::span<double> x) {
  const std::size_t width = upper_.width();
  // `y` holds minus the solution so far, because the kernels add.
  double* y = scratch_.zeros(upper_.panels() * width);
  std::copy(x.begin(), x.end(), y);
  for (std::size_t j = 0; j < upper_.panels(); ++j) {
    double* own = y + j * width;
    const double* tile = upper_.tile(j, j);
    products_.product({1, width, j * width, y, 0, 1, upper_.tile(0, j), width, own, 0, true});
    for (std::size_t k = 0; k < width; ++k) {
      own[k] /= -tile[k * width + k];
      for (std::size_t i = k + 1; i < width; ++i) {
        own[i] += own[k] * tile[k * width + i];
      }
    }
  }
  // The second change of sign restores it.
  for (std::size_t j = upper_.panels(); j-- > 0;) {
    double* own = y + j * width;
    const double* tile = upper_.tile(j, j);
    for (std::size_t k = width; k-- > 0;) {
      own[k] /= -tile[k * width + k];
      for (std::size_t i = 0; i < k; ++i) {
        own[i] += own[k] * tile[i * width + k];
      }
    }
    products_.dots({j * width, width, upper_.tile(0, j), width, own, y});
  }
  std::copy_n(y, x.size(), x.begin());
}

void Cholesky::inverse_diagonal(std::span<double> diagonal, ThreadPool& pool) {
  // (H⁻¹)ᵢᵢ = |U⁻ᵀeᵢ|². Several panels of unit vectors share each pass over U.
  constexpr std::size_t together = 8;
  const std::size_t panels = upper_.panels();
  const std::size_t width = upper_.width();
  const std::size_t tile_size = upper_.tile_size();
  const std::size_t step = 192 / width;
  const std::size_t size = together * panels * tile_size;
  double* scratch = scratch_.reserve(pool.size() * size);
  pool.run(pool.size(), [&](std::size_t part) {
    const auto tile = [&](std::size_t i, std::size_t j) {
      return scratch + part * size + (j % together * panels + i) * tile_size;
    };
    for (std::size_t first = part * together; first < panels; first += pool.size() * together) {
      const Range own = {first, std::min(first + together, panels)};
      const Range unknowns = {own.begin * width, std::min(own.end * width, diagonal.size())};
      std::fill_n(tile(0, first), size, 0.0);
      for (std::size_t i = unknowns.begin; i < unknowns.end; ++i) {
        tile(0, i / width)[i * width + i % width] = 1;
      }
      for (std::size_t top = first; top < panels; top += step) {
        const Range block = {top, std::min(top + step, panels)};
        for (std::size_t j = own.begin; j < own.end; ++j) {
          substitute(block, tile(top, j));
        }
        for (std::size_t i = block.end; i < panels; ++i) {
          for (std::size_t j = own.begin; j < own.end; ++j) {
            upper_.kernels().update(upper_.tile(top, i), tile(top, j), block.size() * width, -1, tile(i, j));
          }
        }
      }
      for (std::size_t i = unknowns.begin; i < unknowns.end; ++i) {
        const double* column = tile(0, i / width) + i % width;
        diagonal[i] = 0;
        for (std::size_t k = i; k < diagonal.size(); ++k) {
          diagonal[i] += column[k * width] * column[k * width];
        }
      }
    }
  });
}

} // namespace pwnn
