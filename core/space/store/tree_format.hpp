#pragma once

#include "pwnn/archive.hpp"
#include "pwnn/patches.hpp"

#include <string>

/// The nodes and cells of a patch tree, as a few tables with one row for each.
namespace pwnn::model_format {

constexpr int most_patch_axes = 3;
/// Far more cuts than doubles can tell apart. Walks through a tree recurse.
constexpr int deepest_tree = 1000;

/// Throws std::invalid_argument for a cell whose lists do not fit the space and the switches.
Archive pack_tree(const PatchTree& tree, int space);

/// Fills in a tree that has its switches, from the arrays under `start`. Throws InputError.
void unpack_tree(const Archive& archive, const std::string& start, int space, PatchTree& tree);

/// Whether a cell has a plugin's functions, which only `content_with_bases` can hold.
bool holds_bases(const PatchTree& tree);

} // namespace pwnn::model_format
