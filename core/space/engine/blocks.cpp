#include "space/engine/blocks.hpp"

#include <stdexcept>

namespace pwnn {

void check_block(const Block& block) {
  if (!block.form) {
    throw std::invalid_argument("a block has no form");
  }
  const Form& form = *block.form;
  const auto require = [&](bool holds, const char* fault) {
    if (!holds) {
      throw std::invalid_argument("block '" + form.name + "' " + fault);
    }
  };
  require(form.rows > 0, "has no rows");
  if (block.groups() == 0) {
    return;
  }
  require(block.points.size() == form.sets.size(), "needs one list of points for each node set");
  for (std::size_t index = 0; index < form.sets.size(); ++index) {
    const NodeSet& set = form.sets[index];
    require(set.nodes > 0 && block.points[index].size() == block.groups() * set.nodes, "needs groups × nodes points");
    for (const Integrand& integrand : set.integrands) {
      const std::size_t rows = integrand.weights.size() / set.nodes;
      require(rows * set.nodes == integrand.weights.size() && integrand.first_row >= 0 &&
                  integrand.first_row + rows <= static_cast<std::size_t>(form.rows),
              "has an integrand whose weights do not fit its nodes and rows");
    }
  }
}

void check_size(std::span<const double> values, std::size_t size, const char* what) {
  if (values.size() != size) {
    throw std::invalid_argument(std::string(what) + " must have " + std::to_string(size) + " values, not " +
                                std::to_string(values.size()));
  }
}

std::size_t count_rows(const Blocks& blocks) {
  std::size_t rows = 0;
  for (const Block& block : blocks) {
    check_block(block);
    rows += block.rows();
  }
  return rows;
}

std::vector<double> rows_of(Engine& engine, const Blocks& blocks, std::span<const double> parameters) {
  std::vector<double> rows(count_rows(blocks));
  engine.residuals(blocks, parameters, rows);
  return rows;
}

} // namespace pwnn
