#pragma once

#include "model/expr/parser.hpp"
#include "pwnn/problem.hpp"

#include <optional>
#include <vector>

namespace pwnn {

/// Adds mean(...), integral(...) and at(...) to a scope. Each stands in the parsed expression as a placeholder: a
/// field with an index beyond any real one.
class Functionals {
public:
  /// Placeholders from this index on belong to a constraint or a quantity. Those of equations lie below.
  static constexpr int first_local = 1 << 20;

  /// Mean and integral may name parts of the domain's boundary. Other calls go where they went before.
  /// This outlives the scope's use, and `domain` outlives this.
  Functionals(Scope& scope, const Domain& domain, int first = first_local);
  Functionals(const Functionals&) = delete;
  Functionals& operator=(const Functionals&) = delete;

  /// A new placeholder.
  Expr add(Functional term);
  /// The placeholder of an equal term, or else a new one.
  Expr find_or_add(const Functional& term);
  /// Null unless `leaf` is a placeholder, or a derivative of one.
  [[nodiscard]] const Functional* term_of(const Expr& leaf) const;

private:
  std::optional<Quantity> call(const std::string& name, const std::vector<Quantity>& arguments);
  [[nodiscard]] std::vector<int> parts_in(const std::vector<Quantity>& arguments) const;

  Frame frame_;
  int first_;
  std::vector<Functional> terms_;
  std::vector<std::vector<int>> labelled_parts_; ///< A label's value is its position here.
};

} // namespace pwnn
