#pragma once

#include "expr/parser.hpp"
#include "pwnn/problem.hpp"

#include <optional>
#include <vector>

namespace pwnn {

/// Adds mean(...), integral(...) and at(...) to a scope. Each stands in the parsed expression as a placeholder: a
/// field with an index beyond any real one.
class Functionals {
public:
  /// Given a domain, mean and integral may name parts of its boundary.
  explicit Functionals(Scope scope, const Domain* with_parts = nullptr);
  Functionals(const Functionals&) = delete;
  Functionals& operator=(const Functionals&) = delete;

  [[nodiscard]] const Scope& scope() const { return scope_; }

  /// A new placeholder.
  Expr add(Functional term);
  /// The placeholder of an equal term, or else a new one.
  Expr find_or_add(const Functional& term);
  /// Null unless `leaf` is a placeholder, or a derivative of one.
  [[nodiscard]] const Functional* term_of(const Expr& leaf) const;

private:
  std::optional<Quantity> call(const std::string& name, const std::vector<Quantity>& arguments);
  [[nodiscard]] std::vector<int> parts_in(const std::vector<Quantity>& arguments) const;

  Scope scope_;
  std::vector<Functional> terms_;
  std::vector<std::vector<int>> labelled_parts_; ///< A label's value is its position here.
};

} // namespace pwnn
