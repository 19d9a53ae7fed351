#include "optimise/optimiser.hpp"

namespace pwnn {

std::size_t row_count(const Blocks& blocks) {
  std::size_t count = 0;
  for (const Block& block : blocks) {
    count += block.rows();
  }
  return count;
}

std::vector<double> rows_of(Engine& engine, const Blocks& blocks, std::span<const double> parameters) {
  std::vector<double> rows(row_count(blocks));
  engine.residuals(blocks, parameters, rows);
  return rows;
}

} // namespace pwnn
