#pragma once

#include "pwnn/archive.hpp"

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace pwnn {

/// The layout of a point: space axes, then time if any, then parameters.
struct Frame {
  int space = 0;
  bool time = false;
  int parameters = 0;

  [[nodiscard]] int time_axis() const { return space; }
  [[nodiscard]] int axes() const { return space + (time ? 1 : 0) + parameters; }
};

/// The axes of a partial derivative, sorted: {0, 0, 1} is ∂xxy, and {} the value.
using Derivative = std::vector<int>;

enum class Op {
  // Leaves.
  Constant,
  Coordinate, ///< Axis `index` of the point.
  Column,     ///< Extra value `index` that follows the point's axes. On a boundary: the outward normal.
  Field,      ///< `derivative` of the problem's field `index`.
  Scalar,     ///< The problem's inferred scalar `index`.
  Output,     ///< `derivative` of raw network output `index`, counted over all networks.
  Weight,     ///< Raw trainable scalar `index`.
  // Arithmetic.
  Add,
  Subtract,
  Multiply,
  Divide,
  Power,
  Negate,
  Sin,
  Cos,
  Tan,
  Asin,
  Acos,
  Atan,
  Sinh,
  Cosh,
  Tanh,
  Asinh,
  Acosh,
  Atanh,
  Exp,
  Log,
  Sqrt,
  Erf,
  Erfc,
  Abs,
  Sign,
  Floor,
  Atan2,
  Min,
  Max,
  // Logic. True is 1 and false is 0.
  Less,
  LessEqual,
  Equal,
  And,
  Or,
  Not,
  Where,
  // Structure.
  Partial,  ///< ∂/∂(axis `index`) of its argument, kept unevaluated so that fluxes can be read off.
  Frozen,   ///< Its argument's value, with no derivative.
  External, ///< `function` applied to the arguments.
  Delta,    ///< Dirac's, of its argument. A built problem holds it as a `Source` instead.
};

/// An external function as plain data, so that a model can hold it.
struct SavedFunction {
  std::string type; ///< Tells which reader rebuilds it.
  Archive data;
};

/// A function given by data: an interpolated table or a mesh region. Immutable and thread-safe.
class ExternalFunction {
public:
  virtual ~ExternalFunction() = default;
  [[nodiscard]] virtual double value(std::span<const double> arguments) const = 0;
  /// The partial derivative by one argument, or null where that is zero.
  [[nodiscard]] virtual std::shared_ptr<const ExternalFunction> derivative(int argument) const = 0;
  [[nodiscard]] virtual std::string name() const = 0;
  [[nodiscard]] virtual int arity() const = 0; ///< The number of arguments.
  [[nodiscard]] virtual SavedFunction save() const = 0;
};

struct Node;

/// A handle on an immutable graph whose equal subexpressions are shared. Constants fold as it is built.
/// The handle remembers the frame of its leaves, so that `grad` and `dt` need no second argument.
class Expr {
public:
  Expr(double constant = 0); // NOLINT(google-explicit-constructor): equations read as on paper

  [[nodiscard]] Op op() const;
  [[nodiscard]] std::vector<Expr> arguments() const;
  [[nodiscard]] int index() const;
  [[nodiscard]] const Derivative& derivative() const;
  [[nodiscard]] const std::shared_ptr<const ExternalFunction>& function() const;
  [[nodiscard]] std::optional<double> constant() const;
  [[nodiscard]] bool is_zero() const;
  /// Equal for equal structure. For lookup only: the order of addresses differs from run to run.
  [[nodiscard]] const Node* id() const { return node_.get(); }
  [[nodiscard]] const Frame& frame() const { return frame_; }
  [[nodiscard]] Expr in(const Frame& frame) const;

private:
  friend struct ExprFactory;
  std::shared_ptr<const Node> node_;
  Frame frame_;
};

using Vector = std::vector<Expr>;

Expr coordinate(int axis, const Frame& frame = {});
Expr column(int index);
Expr field(int index, const Frame& frame = {}, Derivative derivative = {});
Expr scalar(int index);
Expr output(int index, Derivative derivative = {});
Expr weight(int index);
Expr external(std::shared_ptr<const ExternalFunction> function, const Vector& arguments);
Expr frozen(const Expr& e);
/// A source where `level` is zero. Throws InputError if that holds anything sought.
Expr delta(const Expr& level);

Expr operator+(const Expr& a, const Expr& b);
Expr operator-(const Expr& a, const Expr& b);
Expr operator*(const Expr& a, const Expr& b);
Expr operator/(const Expr& a, const Expr& b);
Expr operator-(const Expr& a);
Expr operator<(const Expr& a, const Expr& b);
Expr operator<=(const Expr& a, const Expr& b);
Expr operator>(const Expr& a, const Expr& b);
Expr operator>=(const Expr& a, const Expr& b);
Expr operator&&(const Expr& a, const Expr& b);
Expr operator||(const Expr& a, const Expr& b);
Expr operator!(const Expr& a);
Expr where(const Expr& condition, const Expr& a, const Expr& b);
Expr pow(const Expr& base, const Expr& exponent);
Expr atan2(const Expr& y, const Expr& x);
Expr min(const Expr& a, const Expr& b);
Expr max(const Expr& a, const Expr& b);
Expr sin(const Expr& e);
Expr cos(const Expr& e);
Expr tan(const Expr& e);
Expr sinh(const Expr& e);
Expr cosh(const Expr& e);
Expr tanh(const Expr& e);
Expr exp(const Expr& e);
Expr log(const Expr& e);
Expr sqrt(const Expr& e);
Expr abs(const Expr& e);
/// Any arithmetic or logic operation by its code.
Expr apply(Op op, const Vector& arguments);

Vector operator+(const Vector& a, const Vector& b);
Vector operator-(const Vector& a, const Vector& b);
Vector operator*(const Expr& factor, const Vector& v);
Expr dot(const Vector& a, const Vector& b);

/// The derivative along an axis. It stays an `Op::Partial` where `e` depends on a field, or may jump or kink, and is
/// worked out otherwise.
Expr diff(const Expr& e, int axis);
Expr dx(const Expr& e);
Expr dy(const Expr& e);
Expr dz(const Expr& e);
Expr dt(const Expr& e);
Expr dn(const Expr& e);
Vector grad(const Expr& e);
Expr div(const Vector& v);
Expr laplace(const Expr& e);
/// The outward normal, for boundary conditions.
Vector normal(const Frame& frame);

/// Works out every `Op::Partial` point by point, so that derivatives stand on the leaves only. A step has slope 0.
Expr expand(const Expr& e);

/// ∂e/∂leaf, with all other leaves held fixed. Expands `e` first.
Expr sensitivity(const Expr& e, const Expr& leaf);

/// Rebuilds `e` from the bottom up. `replacement` sees each leaf once and may give another expression for it.
Expr substitute(const Expr& e, const std::function<std::optional<Expr>(const Expr& leaf)>& replacement);

/// Expands `e` and puts `fields[i]`, differentiated as needed, for field i and `scalars[i]` for scalar i.
Expr substitute_fields(const Expr& e, const Vector& fields, const Vector& scalars = {});

/// The distinct subexpressions with that operation, arguments before their users, in a reproducible order.
Vector collect(const Vector& roots, Op op);
bool contains(const Expr& e, Op op);
/// Whether `e` holds a field, scalar, output or weight.
bool is_trainable(const Expr& e);

/// What `to_string` calls the leaves.
struct Names {
  std::vector<std::string> axes;
  std::vector<std::string> fields;
  std::vector<std::string> scalars;
};

/// In the recipes' syntax. Cut short with "..." past `limit` characters.
std::string to_string(const Expr& e, const Names& names, std::size_t limit = 2000);

} // namespace pwnn
