#pragma once

#include "pwnn/expr.hpp"

#include <cstdint>
#include <memory>

namespace pwnn {

/// One vertex of the graph. No two live nodes have the same structure.
struct Node : std::enable_shared_from_this<Node> {
  Op op = Op::Constant;
  int index = 0;
  double value = 0;
  Derivative derivative;
  std::shared_ptr<const ExternalFunction> function;
  Vector arguments; ///< Without frames.

  // What follows from the above, over the whole subgraph.
  std::size_t hash = 0;
  std::uint64_t operations = 0; ///< A bit for each `Op` that occurs.
  std::uint64_t axes = 0;       ///< Bit i is clear if it varies along no axis that equals i modulo 64.
  int depth = 1;
  int order = 0; ///< Of the highest derivative of a field.

  [[nodiscard]] bool may_vary_along(int axis) const { return ((axes >> (static_cast<unsigned>(axis) % 64)) & 1U) != 0; }
};

/// A node as it is given, with no folding. Throws InputError past the limits.
Expr make_node(Op op, const Vector& arguments, int index = 0, std::shared_ptr<const ExternalFunction> function = {});

/// Whether it is an external function without any slope, as a mesh's region is.
bool is_region(const Expr& e);
/// The first frame that is known.
Frame common_frame(const Vector& expressions);

[[noreturn]] void fail_too_many_nodes();

} // namespace pwnn
