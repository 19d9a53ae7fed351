#pragma once

#include "pwnn/complex.hpp"
#include "pwnn/expr.hpp"

#include <array>
#include <functional>
#include <string>
#include <vector>

namespace pwnn {

/// What an expression stands for: a scalar, a vector or a matrix.
struct Quantity {
  Vector entries;         ///< By rows.
  std::vector<int> shape; ///< {}, {size} or {rows, columns}.

  Vector imaginary = {}; ///< Empty for a real value.
  /// For a modulus: its square. Powers are taken of that, so that abs(z)^2 keeps its slope at zero.
  std::optional<Expr> square = {};

  Quantity(const Complex& scalar);    // NOLINT(google-explicit-constructor)
  Quantity(const Expr& scalar = 0.0); // NOLINT(google-explicit-constructor)
  Quantity(Vector vector);            // NOLINT(google-explicit-constructor)
  Quantity(Vector entries, std::vector<int> shape);

  [[nodiscard]] bool is_scalar() const { return shape.empty(); }
  /// Throws InputError unless it is a real one. A vector of one entry counts, so that `grad(u)` serves in one
  /// dimension.
  [[nodiscard]] const Expr& scalar() const;
  /// The same for one that may be complex.
  [[nodiscard]] Complex complex() const;
  [[nodiscard]] bool is_complex() const { return !imaginary.empty(); }
  [[nodiscard]] Quantity real_part() const { return {entries, shape}; }
  [[nodiscard]] Quantity imaginary_part() const { return {is_complex() ? imaginary : Vector(entries.size()), shape}; }
  /// Throws InputError if it is complex.
  [[nodiscard]] const Vector& real_entries() const;
  /// Each entry's real part, and after it the imaginary one if it is complex.
  [[nodiscard]] Vector parts() const;
  /// "a scalar", "a vector of 2", "a 2 x 2 matrix".
  [[nodiscard]] std::string describe() const;
};

/// What follows the name of a complex field or number in those of its two parts.
constexpr std::array<const char*, 2> part_suffixes = {"_re", "_im"};

/// From two real ones of one shape.
Quantity with_parts(Quantity real, const Quantity& imaginary);
/// An operation that is linear in each of two real values, on two that may be complex.
Quantity bilinear(const Quantity& a, const Quantity& b,
                  const std::function<Quantity(const Quantity&, const Quantity&)>& operation);

// These throw InputError where shapes do not fit. Functions act on real and imaginary parts alike.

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
