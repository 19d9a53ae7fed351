#include "engine/blocks.hpp"
#include "optimise/optimiser.hpp"

namespace pwnn {

std::vector<double> rows_of(Engine& engine, const Blocks& blocks, std::span<const double> parameters) {
  std::vector<double> rows(count_rows(blocks));
  engine.residuals(blocks, parameters, rows);
  return rows;
}

} // namespace pwnn
