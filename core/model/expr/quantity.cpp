#include "model/expr/quantity.hpp"

#include "base/limits.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

bool is_single(const Quantity& q) {
  return q.entries.size() == 1;
}

bool is_plain_zero(const Quantity& q) {
  return q.is_scalar() && q.entries[0].is_zero();
}

} // namespace

Quantity::Quantity(const Expr& scalar) : entries{scalar} {}

Quantity::Quantity(Vector vector) : entries(std::move(vector)), shape{static_cast<int>(entries.size())} {}

Quantity::Quantity(Vector entries, std::vector<int> shape) : entries(std::move(entries)), shape(std::move(shape)) {}

const Expr& Quantity::scalar() const {
  if (!is_single(*this)) {
    throw InputError("expected a scalar, but this is " + describe());
  }
  return real_entries()[0];
}

Quantity::Quantity(const Complex& scalar) : entries{scalar.re}, imaginary{scalar.im} {}

Complex Quantity::complex() const {
  return {real_part().scalar(), imaginary_part().scalar()};
}

const Vector& Quantity::real_entries() const {
  if (is_complex()) {
    throw InputError("a real value is needed here, but this is complex; take re(...), im(...) or abs(...)");
  }
  return entries;
}

Vector Quantity::parts() const {
  Vector all;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    all.push_back(entries[i]);
    if (is_complex()) {
      all.push_back(imaginary[i]);
    }
  }
  return all;
}

Quantity with_parts(Quantity real, const Quantity& imaginary) {
  real.imaginary = imaginary.entries;
  return real;
}

Quantity bilinear(const Quantity& a, const Quantity& b,
                  const std::function<Quantity(const Quantity&, const Quantity&)>& operation) {
  return with_parts(zip_entries(operation(a.real_part(), b.real_part()),
                                operation(a.imaginary_part(), b.imaginary_part()), "'-'", std::minus<>()),
                    zip_entries(operation(a.real_part(), b.imaginary_part()),
                                operation(a.imaginary_part(), b.real_part()), "'+'", std::plus<>()));
}

std::string Quantity::describe() const {
  if (is_scalar()) {
    return "a scalar";
  }
  const std::string rows = std::to_string(shape[0]);
  return shape.size() == 1 ? "a vector of " + rows : "a " + rows + " x " + std::to_string(shape[1]) + " matrix";
}

Quantity map_entries(const Quantity& q, const std::function<Expr(const Expr&)>& function) {
  Quantity result = with_parts(q.real_part(), q.imaginary);
  std::ranges::transform(q.entries, result.entries.begin(), function);
  std::ranges::transform(q.imaginary, result.imaginary.begin(), function);
  return result;
}

Quantity zip_entries(const Quantity& a, const Quantity& b, const std::string& what,
                     const std::function<Expr(const Expr&, const Expr&)>& function) {
  if (a.is_complex() || b.is_complex()) {
    Quantity real = zip_entries(a.real_part(), b.real_part(), what, function);
    return with_parts(std::move(real), zip_entries(a.imaginary_part(), b.imaginary_part(), what, function));
  }
  if (a.shape != b.shape && !(is_single(a) && is_single(b)) && !is_plain_zero(a) && !is_plain_zero(b)) {
    throw InputError(what + " needs equal shapes, but has " + a.describe() + " and " + b.describe());
  }
  Quantity result = (a.shape.size() >= b.shape.size() ? a : b).real_part();
  for (std::size_t i = 0; i < result.entries.size(); ++i) {
    result.entries[i] = function(a.entries[is_single(a) ? 0 : i], b.entries[is_single(b) ? 0 : i]);
  }
  return result;
}

Quantity scaled(const Quantity& a, const Quantity& b) {
  if (a.is_complex() || b.is_complex()) {
    return bilinear(a, b, scaled);
  }
  if (a.is_scalar() || (is_single(a) && !b.is_scalar())) {
    return map_entries(b, [&](const Expr& e) { return a.entries[0] * e; });
  }
  if (!is_single(b)) {
    throw InputError("'*' needs a scalar on one side, but has " + a.describe() + " and " + b.describe() +
                     "; write dot(a, b) or outer(a, b)");
  }
  return map_entries(a, [&](const Expr& e) { return e * b.entries[0]; });
}

Quantity stacked(const std::vector<Quantity>& items) {
  if (items.empty() || items.size() > limits::dimension) {
    throw InputError("a vector has 1 to " + std::to_string(limits::dimension) + " entries, not " +
                     std::to_string(items.size()));
  }
  if (std::ranges::any_of(items, &Quantity::is_complex)) {
    std::vector<Quantity> real;
    std::vector<Quantity> imaginary;
    std::ranges::transform(items, std::back_inserter(real), &Quantity::real_part);
    std::ranges::transform(items, std::back_inserter(imaginary), &Quantity::imaginary_part);
    return with_parts(stacked(real), stacked(imaginary));
  }
  // In one dimension [grad(u), v] is a vector.
  const bool mixed = std::ranges::all_of(items, is_single) && std::ranges::any_of(items, &Quantity::is_scalar);
  Quantity result(Vector(), mixed ? std::vector<int>() : items[0].shape);
  for (const Quantity& item : items) {
    if (!mixed && item.shape != result.shape) {
      throw InputError("the entries in [...] must be alike, but are " + items[0].describe() + " and " +
                       item.describe());
    }
    result.entries.insert(result.entries.end(), item.entries.begin(), item.entries.end());
  }
  if (result.shape.size() > 1) {
    throw InputError("the entries in [...] must be scalars or vectors, not matrices");
  }
  result.shape.insert(result.shape.begin(), static_cast<int>(items.size()));
  return result;
}

Quantity item_of(const Quantity& q, const Expr& index) {
  if (q.is_complex()) {
    return with_parts(item_of(q.real_part(), index), item_of(q.imaginary_part(), index));
  }
  if (q.is_scalar()) {
    throw InputError("a scalar takes no index; to multiply, write '*' and round brackets");
  }
  const double position = index.constant().value_or(-1);
  if (!(position >= 0 && position < q.shape[0]) || position != std::floor(position)) {
    throw InputError("an index of " + q.describe() + " is a whole number from 0 to " + std::to_string(q.shape[0] - 1));
  }
  const std::ptrdiff_t size = std::ssize(q.entries) / q.shape[0];
  const auto first = q.entries.begin() + static_cast<std::ptrdiff_t>(position) * size;
  return {Vector(first, first + size), std::vector<int>(q.shape.begin() + 1, q.shape.end())};
}

} // namespace pwnn
