#pragma once

#include "pwnn/engine.hpp"

#include <span>

namespace pwnn {

/// Throws std::invalid_argument, naming the block, if its sizes do not fit its form.
void check_block(const Block& block);

/// Throws std::invalid_argument unless there are `size` values.
void check_size(std::span<const double> values, std::size_t size, const char* what);

/// The rows of all blocks.
std::size_t count_rows(const Blocks& blocks);

/// Their values.
std::vector<double> rows_of(Engine& engine, const Blocks& blocks, std::span<const double> parameters);

/// Whether top-K drops any of the block's groups.
inline bool drops_groups(const Block& block) {
  return block.keep > 0 && block.keep < block.groups();
}

} // namespace pwnn
