#pragma once

#include "model/problem/functionals.hpp"

namespace pwnn {

/// The terms of equations and conditions that read the unknowns at other places. Each stands in expressions as a
/// placeholder, a field with an index beyond any real one, until `settle` makes an unknown of it.
class RemoteTerms {
public:
  /// Adds integral, mean and at to the scope, and calls of fields as in u(t - 1). `domain` outlives this.
  RemoteTerms(Scope& scope, const Domain& domain);

  [[nodiscard]] Expr over_space(const Functional& term);
  [[nodiscard]] Expr elsewhere(const Expr& field, const Vector& place);
  /// `variable` is an axis, or the coordinate after the last.
  [[nodiscard]] Expr along(const Expr& integrand, const Expr& variable, const Vector& limits);

  /// Adds an unknown for each placeholder that the problem holds, with what defines it.
  void settle(Problem& problem) const;
  /// As `to_string`, for an expression that may hold placeholders.
  [[nodiscard]] static std::string text_of(const Expr& e, Names names);

private:
  std::optional<Quantity> call(const Scope& scope, const std::string& name, const std::vector<Quantity>& arguments);
  [[nodiscard]] const NonlocalTerm* term_of(const Expr& leaf) const;
  Expr add(NonlocalTerm term);
  /// For an integrand that reads the unknowns elsewhere only.
  Expr add_integral(const Expr& integrand, const Vector& limits);
  void define(const Expr& placeholder, int unknown, Problem& problem) const;

  const Domain& domain_;
  Functionals functionals_;
  std::vector<NonlocalTerm> terms_;
};

} // namespace pwnn
