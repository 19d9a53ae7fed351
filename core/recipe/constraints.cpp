#include "base/wording.hpp"
#include "recipe/readers.hpp"

#include <cmath>

namespace pwnn {
namespace {

// While the equation is parsed, each functional stands in it as a field with an index beyond any real one.
constexpr int first_placeholder = 1 << 20;

bool is_placeholder(const Expr& leaf) {
  return leaf.op() == Op::Field && leaf.index() >= first_placeholder;
}

std::vector<double> read_point(const std::vector<Quantity>& arguments) {
  std::vector<double> point;
  for (std::size_t i = 1; i < arguments.size(); ++i) {
    for (const Expr& entry : arguments[i].entries) {
      point.push_back(entry.constant().value_or(std::nan("")));
      if (!std::isfinite(point.back())) {
        throw InputError("the point in at(e, ...) must be given by finite numbers");
      }
    }
  }
  return point;
}

Quantity add_functionals(const std::string& name, const std::vector<Quantity>& arguments, const Frame& frame,
                         std::vector<Functional>& functionals) {
  using Type = Functional::Type;
  const Type type = name == "at" ? Type::At : (name == "mean" ? Type::Mean : Type::Integral);
  if (type == Type::At ? arguments.size() < 2 : arguments.size() != 1) {
    throw InputError(type == Type::At ? "at takes an expression and a point, as in at(u, 0, 0)"
                                      : name + " takes one expression, and is over the whole of space");
  }
  Quantity result = arguments[0];
  for (Expr& entry : result.entries) {
    for (const Expr& leaf : collect({entry}, Op::Field)) {
      if (is_placeholder(leaf)) {
        throw InputError("mean, integral and at cannot stand inside one another");
      }
    }
    functionals.push_back({type, entry, read_point(arguments)});
    entry = field(first_placeholder + static_cast<int>(functionals.size()) - 1, frame);
  }
  return result;
}

Constraint separate(const Expr& residual, const std::vector<Functional>& functionals, const Entry& entry) {
  Constraint constraint{{}, {}, entry.text};
  for (const Expr& leaf : collect({expand(residual)}, Op::Field)) {
    if (!is_placeholder(leaf)) {
      continue;
    }
    const std::optional<double> factor = sensitivity(residual, leaf).constant();
    if (!factor || *factor == 0 || !leaf.derivative().empty()) {
      refuse(entry.where, "a constraint must be a sum of mean(...), integral(...) and at(...), with numbers as factors;"
                          " put anything else inside them");
    }
    Functional term = functionals[leaf.index() - first_placeholder];
    term.integrand = *factor * term.integrand;
    constraint.terms.push_back(std::move(term));
  }
  constraint.rest = substitute(expand(residual), [](const Expr& leaf) {
    return is_placeholder(leaf) ? std::optional<Expr>(0.0) : std::nullopt;
  });
  return constraint;
}

} // namespace

std::vector<Constraint> read_constraints(const Entry& entry, const Scope& scope) {
  std::vector<Functional> functionals;
  Scope extended = scope;
  extended.functions = {"mean", "integral", "at"};
  extended.call = [&](const std::string& name, const std::vector<Quantity>& arguments) -> std::optional<Quantity> {
    if (name != "mean" && name != "integral" && name != "at") {
      return std::nullopt;
    }
    return add_functionals(name, arguments, scope.frame, functionals);
  };
  std::vector<Constraint> constraints;
  for (const Expr& residual : parse_equation(entry.as_text(), extended, entry.where)) {
    constraints.push_back(separate(residual, functionals, entry));
  }
  return constraints;
}

} // namespace pwnn
