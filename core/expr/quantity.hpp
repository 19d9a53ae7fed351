#pragma once

#include "pwnn/expr.hpp"

#include <functional>
#include <string>
#include <vector>

namespace pwnn {

/// What an expression stands for: a scalar, a vector or a matrix.
struct Quantity {
  Vector entries;         ///< By rows.
  std::vector<int> shape; ///< {}, {size} or {rows, columns}.

  Quantity(const Expr& scalar = 0.0); // NOLINT(google-explicit-constructor)
  Quantity(Vector vector);            // NOLINT(google-explicit-constructor)
  Quantity(Vector entries, std::vector<int> shape);

  [[nodiscard]] bool is_scalar() const { return shape.empty(); }
  /// Throws InputError unless it is one. A vector of one entry counts, so that `grad(u)` serves in one dimension.
  [[nodiscard]] const Expr& scalar() const;
  /// "a scalar", "a vector of 2", "a 2 x 2 matrix".
  [[nodiscard]] std::string describe() const;
};

// These throw InputError where shapes do not fit.

Quantity map_entries(const Quantity& q, const std::function<Expr(const Expr&)>& function);
/// For equal shapes. The number 0 has any shape. `what` names the operation in the message.
Quantity zip_entries(const Quantity& a, const Quantity& b, const std::string& what,
                     const std::function<Expr(const Expr&, const Expr&)>& function);
/// A product with a scalar.
Quantity scaled(const Quantity& a, const Quantity& b);
/// A vector of scalars, or a matrix of rows.
Quantity stacked(const std::vector<Quantity>& items);
/// An entry of a vector or a row of a matrix, counted from 0.
Quantity item_of(const Quantity& q, const Expr& index);

} // namespace pwnn
