#include "model/expr/functions.hpp"

#include "base/limits.hpp"
#include "model/expr/complex_functions.hpp"
#include "model/expr/parser.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace pwnn {
namespace {

/// The arguments of one call, with checks whose messages name the function.
struct Call {
  const std::string& name;
  const std::vector<Quantity>& arguments;
  const Frame& frame;

  [[noreturn]] void refuse(std::size_t i, const std::string& needed) const {
    throw InputError("'" + name + "' needs " + needed + ", but has " + arguments[i].describe());
  }

  [[nodiscard]] const Expr& scalar(std::size_t i = 0) const {
    if (arguments[i].entries.size() != 1) {
      refuse(i, name == "abs" ? "a scalar (a vector has norm(v))" : "a scalar");
    }
    return arguments[i].real_entries()[0];
  }

  /// A scalar is a vector of one.
  [[nodiscard]] const Vector& vector(std::size_t i, std::ptrdiff_t size) const {
    if (arguments[i].shape.size() > 1 || std::ssize(arguments[i].entries) != size) {
      refuse(i, "a vector of " + std::to_string(size));
    }
    return arguments[i].entries;
  }

  [[nodiscard]] const Quantity& matrix() const {
    if (arguments[0].shape.size() != 2) {
      refuse(0, "a matrix");
    }
    return arguments[0];
  }

  [[nodiscard]] const Quantity& square() const {
    if (matrix().shape[0] != matrix().shape[1]) {
      refuse(0, "a square matrix");
    }
    return arguments[0];
  }

  [[nodiscard]] int whole(std::size_t i, int highest, const std::string& what) const {
    const double value = scalar(i).constant().value_or(0);
    if (!(value >= 1 && value <= highest) || value != std::floor(value)) {
      throw InputError("the " + what + " in '" + name + "' is a whole number from 1 to " + std::to_string(highest));
    }
    return static_cast<int>(value);
  }

  [[nodiscard]] int space() const {
    if (frame.space == 0) {
      throw InputError("'" + name + "' needs space, but the domain has none");
    }
    return frame.space;
  }
};

template <class Entry> Quantity make_matrix(int rows, int columns, Entry entry) {
  Vector entries;
  for (int i = 0; i < rows * columns; ++i) {
    entries.push_back(entry(i / columns, i % columns));
  }
  return {std::move(entries), {rows, columns}};
}

const Expr& at(const Quantity& matrix, int row, int column) {
  return matrix.entries[row * matrix.shape[1] + column];
}

Vector row_of(const Quantity& matrix, int row) {
  return item_of(matrix, row).entries;
}

Quantity transposed(const Quantity& m) {
  return make_matrix(m.shape[1], m.shape[0], [&](int i, int j) { return at(m, j, i); });
}

template <Op op> Quantity pointwise(const Call& call) {
  Expr result = call.scalar();
  for (std::size_t i = 1; i < call.arguments.size(); ++i) {
    result = apply(op, {result, call.scalar(i)});
  }
  return call.arguments.size() == 1 ? apply(op, {result}) : result;
}

template <Expr (*derivative)(const Expr&)> Quantity differentiate_entries(const Call& call) {
  return map_entries(call.arguments[0], derivative);
}

template <Expr (*derivative)(const Expr&)> Quantity spatial(const Call& call) {
  static_cast<void>(call.space());
  return differentiate_entries<derivative>(call);
}

Quantity choose(const Call& call) {
  return zip_entries(call.arguments[1], call.arguments[2], "'where'",
                     [&](const Expr& a, const Expr& b) { return where(call.scalar(), a, b); });
}

/// diff(e, x), diff(e, x, 2), diff(e, x, y).
Quantity partial(const Call& call) {
  Quantity result = call.arguments[0];
  for (std::size_t i = 1; i < call.arguments.size(); ++i) {
    const Expr& axis = call.scalar(i);
    if (axis.op() != Op::Coordinate) {
      throw InputError("'diff' needs a coordinate to differentiate by, as in diff(u, x) or diff(u, x, 2)");
    }
    const bool counted = i + 1 < call.arguments.size() && call.scalar(i + 1).constant();
    for (int order = counted ? call.whole(++i, limits::derivative_order, "order") : 1; order > 0; --order) {
      result = map_entries(result, [&](const Expr& e) { return diff(e, axis.index()); });
    }
  }
  return result;
}

Quantity gradient(const Call& call) {
  const Quantity& q = call.arguments[0];
  if (q.shape.size() > 1) {
    call.refuse(0, "a scalar or a vector");
  }
  const Quantity rows = make_matrix(static_cast<int>(q.entries.size()), call.space(),
                                    [&](int i, int axis) { return diff(q.entries[i], axis); });
  return q.is_scalar() ? item_of(rows, 0) : rows;
}

Quantity divergence(const Call& call) {
  const Quantity& q = call.arguments[0];
  if (q.shape.size() < 2) {
    return div(call.vector(0, call.space()));
  }
  if (q.shape[1] != call.space()) {
    call.refuse(0, "rows of " + std::to_string(call.space()));
  }
  Vector rows(q.shape[0]);
  for (int i = 0; i < q.shape[0]; ++i) {
    rows[i] = div(row_of(q, i));
  }
  return rows;
}

/// From term(i, j) = aᵢbⱼ: a scalar in the plane, a vector in space.
template <class Term> Quantity wedge(const Call& call, std::ptrdiff_t size, Term term) {
  const auto minor = [&](int i, int j) { return term(i, j) - term(j, i); };
  if (size != 2 && size != 3) {
    call.refuse(0, "a vector of 2 or 3");
  }
  return size == 2 ? Quantity(minor(0, 1)) : Quantity(Vector{minor(1, 2), minor(2, 0), minor(0, 1)});
}

Quantity cross(const Call& call) {
  const std::ptrdiff_t size = std::ssize(call.arguments[0].entries);
  return wedge(call, size, [&](int i, int j) { return call.vector(0, size)[i] * call.vector(1, size)[j]; });
}

Quantity curl(const Call& call) {
  if (call.space() == 2 && call.arguments[0].is_scalar()) {
    return Vector{dy(call.scalar()), -dx(call.scalar())};
  }
  const Vector& v = call.vector(0, call.space());
  return wedge(call, call.space(), [&](int i, int j) { return diff(v[j], i); });
}

Quantity contraction(const Call& call) {
  const Quantity& a = call.arguments[0];
  const Quantity& b = call.arguments[1];
  if (a.shape.size() < 2) {
    if (b.shape.size() == 2 && b.entries.size() > 1) {
      // Books disagree on which index this sums over, and the wrong one would be a different equation.
      throw InputError("'dot' takes the matrix first: write dot(grad(U), U) for (U·∇)U, dot(sigma, normal) for a "
                       "traction, or dot(transpose(A), v)");
    }
    return dot(a.entries, b.entries.size() == a.entries.size() ? b.entries : call.vector(1, std::ssize(a.entries)));
  }
  const Quantity right = b.shape.size() == 2 ? transposed(b) : Quantity(call.vector(1, a.shape[1]), {1, a.shape[1]});
  Quantity product =
      make_matrix(a.shape[0], right.shape[0], [&](int i, int j) { return dot(row_of(a, i), row_of(right, j)); });
  return b.shape.size() == 2 ? product : Quantity(product.entries);
}

Quantity inner(const Call& call) {
  if (call.arguments[0].shape != call.arguments[1].shape) {
    call.refuse(1, call.arguments[0].describe() + " again");
  }
  return dot(call.arguments[0].entries, call.arguments[1].entries);
}

Quantity outer(const Call& call) {
  const Vector& a = call.vector(0, std::ssize(call.arguments[0].entries));
  const Vector& b = call.vector(1, std::ssize(call.arguments[1].entries));
  return make_matrix(static_cast<int>(a.size()), static_cast<int>(b.size()), [&](int i, int j) { return a[i] * b[j]; });
}

Quantity trace(const Call& call) {
  Expr sum;
  for (int i = 0; i < call.square().shape[0]; ++i) {
    sum = sum + at(call.square(), i, i);
  }
  return sum;
}

Quantity symmetric(const Call& call) {
  const Quantity& m = call.square();
  return make_matrix(m.shape[0], m.shape[0], [&](int i, int j) {
    return 0.5 * (at(m, std::min(i, j), std::max(i, j)) + at(m, std::max(i, j), std::min(i, j)));
  });
}

Quantity identity(const Call& call) {
  const int size = call.arguments.empty() ? call.space() : call.whole(0, limits::dimension, "size");
  return make_matrix(size, size, [](int i, int j) { return Expr(i == j ? 1 : 0); });
}

Quantity norm(const Call& call) {
  return sqrt(dot(call.arguments[0].entries, call.arguments[0].entries));
}

Quantity conjugate(const Call& call) {
  const Quantity& z = call.arguments[0];
  return z.is_complex() ? with_parts(z.real_part(), map_entries(z.imaginary_part(), std::negate<>())) : z;
}

Expr floor_of(const Expr& e) {
  return apply(Op::Floor, {e});
}

struct Builtin {
  std::string_view name;
  std::size_t fewest;
  std::size_t most;
  Quantity (*body)(const Call&);
  bool takes_complex = false; ///< By itself, without `call_on_complex`.
};

constexpr std::size_t many = 1000;

constexpr auto builtins = std::to_array<Builtin>({
    {"sin", 1, 1, pointwise<Op::Sin>},
    {"cos", 1, 1, pointwise<Op::Cos>},
    {"tan", 1, 1, pointwise<Op::Tan>},
    {"asin", 1, 1, pointwise<Op::Asin>},
    {"acos", 1, 1, pointwise<Op::Acos>},
    {"atan", 1, 1, pointwise<Op::Atan>},
    {"sinh", 1, 1, pointwise<Op::Sinh>},
    {"cosh", 1, 1, pointwise<Op::Cosh>},
    {"tanh", 1, 1, pointwise<Op::Tanh>},
    {"asinh", 1, 1, pointwise<Op::Asinh>},
    {"acosh", 1, 1, pointwise<Op::Acosh>},
    {"atanh", 1, 1, pointwise<Op::Atanh>},
    {"exp", 1, 1, pointwise<Op::Exp>},
    {"log", 1, 1, pointwise<Op::Log>},
    {"ln", 1, 1, pointwise<Op::Log>},
    {"sqrt", 1, 1, pointwise<Op::Sqrt>},
    {"erf", 1, 1, pointwise<Op::Erf>},
    {"erfc", 1, 1, pointwise<Op::Erfc>},
    {"abs", 1, 1, pointwise<Op::Abs>},
    {"sign", 1, 1, pointwise<Op::Sign>},
    {"floor", 1, 1, pointwise<Op::Floor>},
    {"pow", 2, 2, [](const Call& c) { return raised(c.arguments[0], c.arguments[1]); }, true},
    {"atan2", 2, 2, pointwise<Op::Atan2>},
    {"min", 2, many, pointwise<Op::Min>},
    {"max", 2, many, pointwise<Op::Max>},
    {"sech", 1, 1, [](const Call& c) -> Quantity { return 1 / cosh(c.scalar()); }},
    {"log10", 1, 1, [](const Call& c) -> Quantity { return log(c.scalar()) / std::numbers::ln10; }},
    {"ceil", 1, 1, [](const Call& c) -> Quantity { return -floor_of(-c.scalar()); }},
    {"mod", 2, 2,
     [](const Call& c) -> Quantity { return c.scalar() - c.scalar(1) * floor_of(c.scalar() / c.scalar(1)); }},
    {"where", 3, 3, choose, true},
    {"delta", 1, 1, [](const Call& c) -> Quantity { return delta(c.scalar()); }, true},
    {"re", 1, 1, [](const Call& c) { return c.arguments[0].real_part(); }, true},
    {"im", 1, 1, [](const Call& c) { return c.arguments[0].imaginary_part(); }, true},
    {"conj", 1, 1, conjugate, true},
    {"arg", 1, 1, [](const Call& c) -> Quantity { return arg(c.arguments[0].complex()); }, true},
    {"dx", 1, 1, spatial<dx>},
    {"dy", 1, 1, spatial<dy>},
    {"dz", 1, 1, spatial<dz>},
    {"dt", 1, 1, differentiate_entries<dt>},
    {"dn", 1, 1, spatial<dn>},
    {"laplace", 1, 1, spatial<laplace>},
    {"diff", 2, 9, partial},
    {"grad", 1, 1, gradient},
    {"div", 1, 1, divergence},
    {"curl", 1, 1, curl},
    {"dot", 2, 2, contraction},
    {"cross", 2, 2, cross},
    {"inner", 2, 2, inner},
    {"outer", 2, 2, outer},
    {"norm", 1, 1, norm},
    {"tr", 1, 1, trace},
    {"sym", 1, 1, symmetric},
    {"transpose", 1, 1, [](const Call& c) { return transposed(c.matrix()); }},
    {"identity", 0, 1, identity},
});

std::string count_of(const Builtin& builtin) {
  const std::string fewest = std::to_string(builtin.fewest);
  if (builtin.fewest != builtin.most) {
    return fewest + " to " + std::to_string(builtin.most) + " arguments";
  }
  return fewest + (builtin.fewest == 1 ? " argument" : " arguments");
}

} // namespace

std::optional<Quantity> call_builtin(const std::string& name, const std::vector<Quantity>& arguments,
                                     const Frame& frame) {
  const auto* builtin = std::ranges::find(builtins, std::string_view(name), &Builtin::name);
  if (builtin == builtins.end()) {
    return std::nullopt;
  }
  if (arguments.size() < builtin->fewest || arguments.size() > builtin->most) {
    throw InputError("'" + name + "' takes " + count_of(*builtin) + ", not " + std::to_string(arguments.size()));
  }
  if (!builtin->takes_complex && std::ranges::any_of(arguments, &Quantity::is_complex)) {
    return call_on_complex(name, arguments, frame);
  }
  return builtin->body({name, arguments, frame});
}

std::vector<std::string> builtin_functions() {
  std::vector<std::string> names(builtins.size());
  std::ranges::transform(builtins, names.begin(), &Builtin::name);
  return names;
}

bool is_builtin_function(const std::string& name) {
  return std::ranges::find(builtins, std::string_view(name), &Builtin::name) != builtins.end();
}

} // namespace pwnn
