#pragma once

/// @file
/// Expressions: the notation in which equations are stated, and from which all else is derived.
///
///     const Expr u = problem.unknown("u");
///     const Expr k = where(problem.x() < 0.5, 1, 10);
///     problem.equation(dt(u), div(k * grad(u)));
///
/// Operators and functions build a graph. Numbers come from evaluate() or a Tape. Whatever builds an expression throws
/// InputError if it grows past the limits: a chain of 2,000 operations, or 200,000 operations in all.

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

  /// Where t stands in a point. It means nothing unless `time` is set.
  [[nodiscard]] int time_axis() const { return space; }
  /// The number of coordinates in a point.
  [[nodiscard]] int axes() const { return space + (time ? 1 : 0) + parameters; }
};

/// The axes of a partial derivative, sorted: {0, 0, 1} is ∂xxy, and {} the value.
using Derivative = std::vector<int>;

/// What a node of an expression does. Arithmetic is that of `<cmath>` in float64.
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
///
/// Expressions share it by `std::shared_ptr`. interpolate() makes one from values at points.
class ExternalFunction {
public:
  virtual ~ExternalFunction() = default;
  /// At one point, given as `arity()` numbers. Several threads call it at once.
  [[nodiscard]] virtual double value(std::span<const double> arguments) const = 0;
  /// The partial derivative by one argument, or null where that is zero.
  [[nodiscard]] virtual std::shared_ptr<const ExternalFunction> derivative(int argument) const = 0;
  /// What messages and printed expressions call it.
  [[nodiscard]] virtual std::string name() const = 0;
  [[nodiscard]] virtual int arity() const = 0; ///< The number of arguments.
  /// The data from which a reader rebuilds it. load_model() knows only the library's own types.
  [[nodiscard]] virtual SavedFunction save() const = 0;
};

struct Node;

/// A handle on an immutable graph whose equal subexpressions are shared. Constants fold as it is built.
/// The handle remembers the frame of its leaves, so that `grad` and `dt` need no second argument.
///
/// Copies are cheap and share the graph, which lives as long as any handle does. Threads may build and share
/// expressions freely.
class Expr {
public:
  /// A number. The conversion is implicit, so that `2 * u + 1` is an expression.
  Expr(double constant = 0); // NOLINT(google-explicit-constructor): equations read as on paper

  /// The operation at the root. It tells which of the accessors below have a meaning.
  [[nodiscard]] Op op() const;
  /// The root's operands, in this handle's frame. A leaf has none.
  [[nodiscard]] std::vector<Expr> arguments() const;
  /// Which axis, column, field, scalar, output or weight a leaf is, or the axis of an `Op::Partial`.
  [[nodiscard]] int index() const;
  /// The axes along which an `Op::Field` or `Op::Output` is differentiated. Valid as long as the graph is.
  [[nodiscard]] const Derivative& derivative() const;
  /// What an `Op::External` applies. Null for all others.
  [[nodiscard]] const std::shared_ptr<const ExternalFunction>& function() const;
  /// The value, if the whole expression has folded to a number.
  [[nodiscard]] std::optional<double> constant() const;
  /// Whether it has folded to 0. An expression may vanish everywhere without doing so.
  [[nodiscard]] bool is_zero() const;
  /// Equal for equal structure. For lookup only: the order of addresses differs from run to run.
  [[nodiscard]] const Node* id() const { return node_.get(); }
  /// That of the first operand that had one. It has no axes if none had.
  [[nodiscard]] const Frame& frame() const { return frame_; }
  /// The same graph, with the axes that `grad`, `dt` and their kin should assume.
  [[nodiscard]] Expr in(const Frame& frame) const;

private:
  friend struct ExprFactory;
  std::shared_ptr<const Node> node_;
  Frame frame_;
};

/// The components of a vector in space, or any list of expressions.
using Vector = std::vector<Expr>;

/// The value of a point along one axis. In a problem, use ProblemBuilder::x() and ProblemBuilder::t().
Expr coordinate(int axis, const Frame& frame = {});
/// An extra value that follows a point's axes, counted from 0: a component of the normal, or whatever a method adds.
Expr column(int index);
/// A problem's field, or a derivative of it. The unknowns come first, and then the inferred fields.
Expr field(int index, const Frame& frame = {}, Derivative derivative = {});
/// A problem's inferred scalar, in the order of Problem::inferred_scalars.
Expr scalar(int index);
/// A raw output of the networks, or a derivative of it. An Ansatz builds the fields from these.
Expr output(int index, Derivative derivative = {});
/// A raw trainable number. An Ansatz builds the inferred scalars from these.
Expr weight(int index);
/// Applies a function that is given by data, and keeps it alive. Throws InputError unless there are as many arguments
/// as it takes.
Expr external(std::shared_ptr<const ExternalFunction> function, const Vector& arguments);
/// The value of `e`, whose derivatives all count as zero.
Expr frozen(const Expr& e);
/// Dirac's δ(level): a source where `level` is zero. Throws InputError unless that is a function of the coordinates
/// alone.
Expr delta(const Expr& level);

/// @name Arithmetic
/// @{

/// Point by point. Numbers convert to expressions, and constants fold at once.
Expr operator+(const Expr& a, const Expr& b);
Expr operator-(const Expr& a, const Expr& b);
Expr operator*(const Expr& a, const Expr& b);
Expr operator/(const Expr& a, const Expr& b);
Expr operator-(const Expr& a);
/// @}

/// @name Comparisons and logic
/// @{

/// These give an expression that is 1 where the statement holds and 0 elsewhere, not a `bool`. Use it in where(), or as
/// a factor.
Expr operator<(const Expr& a, const Expr& b);
Expr operator<=(const Expr& a, const Expr& b);
Expr operator>(const Expr& a, const Expr& b);
Expr operator>=(const Expr& a, const Expr& b);
Expr operator&&(const Expr& a, const Expr& b);
Expr operator||(const Expr& a, const Expr& b);
Expr operator!(const Expr& a);
/// @}

/// `a` where the condition is not zero, and `b` elsewhere. A NaN in the branch that is not taken does no harm.
Expr where(const Expr& condition, const Expr& a, const Expr& b);

/// @name Elementary functions
/// @{

/// As in `<cmath>`: outside its domain a function gives NaN, and does not throw. apply() has the rarer ones.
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
/// @}

/// Any arithmetic or logic operation by its code, as in `apply(Op::Erf, {x})`. Throws std::invalid_argument for other
/// codes, or for a wrong number of arguments.
Expr apply(Op op, const Vector& arguments);

/// @name Sums of vectors
/// @{

/// Entry by entry. Throws InputError if the lengths differ.
Vector operator+(const Vector& a, const Vector& b);
Vector operator-(const Vector& a, const Vector& b);
/// @}

/// Each entry times the factor.
Vector operator*(const Expr& factor, const Vector& v);
/// Σ a[i]·b[i]. Throws InputError if the lengths differ.
Expr dot(const Vector& a, const Vector& b);

/// The derivative along an axis. It stays an `Op::Partial` where `e` depends on a field, or may jump or kink, and is
/// worked out otherwise. Throws InputError for a derivative of a field beyond the fourth.
Expr diff(const Expr& e, int axis);

/// @name Derivatives along one axis of space
/// @{

/// diff() along axis 0, 1 or 2. Throws InputError if the frame of `e` has fewer axes of space.
Expr dx(const Expr& e);
Expr dy(const Expr& e);
Expr dz(const Expr& e);
/// @}

/// diff() along time. Throws InputError if the frame of `e` has no time, or if `e` varies and has no frame.
Expr dt(const Expr& e);
/// The derivative along the outward normal, for boundary conditions. Throws as grad() does.
Expr dn(const Expr& e);
/// One derivative for each axis of space. Throws InputError if `e` varies and has no frame.
Vector grad(const Expr& e);
/// Σ ∂v[i]/∂x[i]. Methods in weak form take `v` as a flux. Throws InputError unless it has one entry for each axis of
/// space.
Expr div(const Vector& v);
/// div(grad(e)), over space alone.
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
/// Whether any node of `e` has that operation. It takes constant time.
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
