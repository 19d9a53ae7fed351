#pragma once

/// @file
/// Stating a problem in C++, in a program or in a PDE plugin.

#include "pwnn/problem.hpp"
#include "pwnn/reference.hpp"
#include "pwnn/registry.hpp"

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace pwnn {

class ProblemBuilder;

/// Where a plugin's problem is posed. Each key of a recipe's [domain] replaces its counterpart here.
struct DefaultDomain {
  std::vector<Interval> box = {};
  std::optional<Interval> time = {};
  std::vector<int> periodic = {};          ///< Axes of the box.
  std::shared_ptr<const Shape> shape = {}; ///< Instead of a box.

  /// The Domain that this describes. Throws InputError if there is neither space nor time, or if Domain refuses a part.
  [[nodiscard]] Domain make() const;
};

/// A PDE under a name. It is constructed from its `const Options&`, and knows no method.
class ProblemPlugin : public Component {
public:
  static constexpr Kind kind = Kind::Problem;

  /// Without one, the recipe must give [domain].
  [[nodiscard]] virtual DefaultDomain domain() const { return {}; }
  /// Called once, with the final domain. Conditions, constraints, data and the solution stated here are defaults. Keep
  /// no reference to the builder.
  virtual void state(ProblemBuilder& problem) const = 0;
};

/// Where and how made-up measurements are taken. Equal seeds give equal places.
struct Sensors {
  std::size_t points = 0;          ///< Inside the domain.
  std::size_t boundary_points = 0; ///< Evenly spaced on each part of the boundary.
  double noise = 0;                ///< Standard deviation.
  std::uint64_t seed = 0;
  bool redraw_noise = false; ///< Keep the values clean, for training to add new noise at every step.
};

struct Complex;
struct Draft;

/// States a problem as on paper. Whatever is wrong with the statement is an InputError.
///
/// A call refuses what it can tell by itself, and `build` refuses the rest. The builder copies all that it is given,
/// and its expressions and problems stay valid after it has gone.
///
///     ProblemBuilder problem(Domain(std::vector<Interval>{{0, 1}}).with_time({0, 1}));
///     const Expr u = problem.unknown("u");
///     problem.equation(dt(u), laplace(u));
///     problem.initial(u, sin(3.14 * problem.x()));
///     problem.condition("boundary", u, 0);
///     const Problem heat = problem.build();
class ProblemBuilder {
public:
  /// Starts a problem with no unknowns and no equations.
  explicit ProblemBuilder(const Domain& domain);

  /// @name Moving
  /// @{

  /// A builder can be moved but not copied. The one that was moved from must not be used again.
  ProblemBuilder(ProblemBuilder&&) noexcept;
  ProblemBuilder& operator=(ProblemBuilder&&) noexcept;
  /// @}

  ~ProblemBuilder();

  /// The builder's own copy. In a plugin, this is the domain after the recipe's changes.
  [[nodiscard]] const Domain& domain() const;
  [[nodiscard]] int dimension() const; ///< Of space.

  /// @name Coordinates
  /// @{

  /// As expressions. `x(i)` is axis i of space. Throws InputError if the domain lacks the axis.
  [[nodiscard]] Expr x(int axis = 0) const;
  [[nodiscard]] Expr y() const { return x(1); }
  [[nodiscard]] Expr z() const { return x(2); }
  [[nodiscard]] Expr t() const;
  /// @}

  /// Whether the recipe has conditions of its own, to be stated after the plugin's.
  [[nodiscard]] bool conditions_follow() const;

  /// Declares a field to solve for, and returns it. Declare all unknowns first.
  Expr unknown(const std::string& name);
  /// Several at once, such as the components of a velocity.
  Vector unknowns(const std::vector<std::string>& names);
  /// The two real unknowns NAME_re and NAME_im. See pwnn/complex.hpp.
  Complex complex_unknown(const std::string& name);
  /// Makes this an eigenproblem. The equations must be homogeneous, and linear in the fields and in the eigenvalue.
  Expr eigenvalue(const std::string& name, const Spectrum& spectrum);
  /// Declares a number to be fitted to the measurements, and returns it. What a recipe's [infer] says of the same name
  /// replaces the guess and the bounds.
  Expr infer_scalar(const Inferred& quantity);
  /// The same for a function of the coordinates in Inferred::axes.
  Expr infer_field(const Inferred& quantity);

  /// Names a vector for the recipe's expressions. The recipe's [define] takes precedence.
  void define(const std::string& name, const Vector& vector);
  /// The same for a matrix, such as a stress. It needs at least one row, and rows of equal length.
  void define_matrix(const std::string& name, const std::vector<Vector>& rows);

  /// An expression in the recipes' syntax. It may name coordinates, parameters, unknowns, inferred quantities
  /// and the recipe's [define]. Use it for the values of `Option::expression`.
  [[nodiscard]] Expr parse(const std::string& text) const;
  /// The same with one entry for each space dimension. "0" is the zero vector.
  [[nodiscard]] Vector parse_vector(const std::string& text) const;

  /// Over space, by quadrature, of an expression in the space coordinates.
  [[nodiscard]] double mean(const Expr& formula) const;

  /// An integral or a mean over space, or a value at a point, for use in equations and conditions.
  [[nodiscard]] Expr value_of(const Functional& term);
  /// An unknown at other coordinates, one for each axis, as in `elsewhere(u, {t - 1})`.
  [[nodiscard]] Expr elsewhere(const Expr& unknown, const Vector& place);
  /// ∫ integrand(s) ds. The integrand may read the unknowns `elsewhere`, all at one place.
  [[nodiscard]] Expr integral(const std::function<Expr(const Expr& s)>& integrand, const Expr& low, const Expr& high);

  /// left = right, in the domain.
  void equation(const Expr& left, const Expr& right = 0);
  /// Two equations: one for the real parts, and one for the imaginary parts.
  void equation(const Complex& left, const Complex& right);
  /// A density whose integral the solution minimises. Linear symmetric problems need none.
  void energy(const Expr& density);
  /// left = right on the parts that answer to `key`, such as "x_min" or "hole". The most specific key wins,
  /// and "boundary" takes all other parts. Calls with the same key add up. The key may also be "initial" or "final".
  void condition(const std::string& key, const Expr& left, const Expr& right = 0);
  /// The same for the real and the imaginary parts.
  void condition(const std::string& key, const Complex& left, const Complex& right);
  /// Says that these parts are meant to have no condition. The key may be "initial".
  void leave_free(const std::string& key);
  /// left = right at the start of time. An equation of second order in time needs a second call, for `dt(u)`.
  void initial(const Expr& left, const Expr& right = 0);
  /// Σ terms = right, as in `constraint({{Functional::Type::Mean, p}}, 0)`.
  void constraint(const std::vector<Functional>& terms, const Expr& right);
  /// A number to report, as in `quantity("heat", {{Functional::Type::Integral, u}}, column(0))`.
  void quantity(const std::string& name, const std::vector<Functional>& terms, const Expr& value = column(0),
                double tolerance = DerivedQuantity{}.tolerance);
  /// Adds values that the solution should fit, within their noise.
  void data(Measurements measurements);
  /// Made-up measurements of a field, for experiments.
  void data(const Expr& measured, const Expr& formula, const Sensors& sensors);

  /// The closed form of an unknown or inferred quantity, for reporting errors.
  /// A plugin's is used only if it does solve the final problem, whatever the recipe has changed.
  void exact(const Expr& quantity, const Expr& formula);
  /// The same, computed. A plugin's is used only on its default box, with its default conditions.
  void computed_solution(const Expr& quantity, Reference::Function function);

  /// Lets a plugin state its problem, and keeps no reference to it. What is stated afterwards overrides the plugin's
  /// defaults.
  void use(const ProblemPlugin& plugin);
  /// Derives the source, and the boundary and initial values, from the exact solution.
  void manufacture();

  /// The problem as stated so far. Throws InputError if it is not complete, as when a part of the boundary has no
  /// condition.
  [[nodiscard]] Problem build() const;
  /// What `exact` and `computed_solution` gave, as far as it still holds. It is kept apart from the problem, so that
  /// training cannot see it. With a plugin's solution, this builds the problem and throws as `build` does.
  [[nodiscard]] Reference reference() const;

  /// For the recipe reader. The type is private to the library.
  Draft& draft() { return *draft_; }

private:
  std::unique_ptr<Draft> draft_;
};

/// The problem as it was understood, as lines of text: domain, flux and source of each equation, boundaries and their
/// conditions, data, and the residuals of the exact solution.
std::string explain(const Problem& problem, const Reference& reference);

} // namespace pwnn
