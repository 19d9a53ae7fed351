#include "model/problem/functionals.hpp"

#include "model/problem/parts.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace pwnn {
namespace {

std::vector<double> point_in(const std::vector<Quantity>& arguments) {
  std::vector<double> point;
  for (std::size_t i = 1; i < arguments.size(); ++i) {
    for (const Expr& entry : arguments[i].real_entries()) {
      point.push_back(entry.constant().value_or(std::nan("")));
      if (!std::isfinite(point.back())) {
        throw InputError("the point in at(e, ...) must be given by finite numbers");
      }
    }
  }
  return point;
}

} // namespace

Functionals::Functionals(Scope& scope, const Domain& domain, int first) : frame_(scope.frame), first_(first) {
  scope.functions = {"mean", "integral", "at"};
  scope.call = [this, outer = scope.call](const std::string& name, const std::vector<Quantity>& arguments) {
    std::optional<Quantity> own = call(name, arguments);
    return own || !outer ? own : outer(name, arguments);
  };
  scope.labelled_functions = {"mean", "integral"};
  scope.labels = part_names(domain);
  scope.label = [this, &domain](const std::string& label) {
    labelled_parts_.push_back(parts_named(domain, label));
    return Expr(static_cast<double>(labelled_parts_.size() - 1));
  };
}

Expr Functionals::add(Functional term) {
  terms_.push_back(std::move(term));
  return field(first_ + static_cast<int>(terms_.size()) - 1, frame_);
}

Expr Functionals::find_or_add(const Functional& term) {
  const auto equal = std::ranges::find_if(terms_, [&](const Functional& other) {
    return other.type == term.type && other.integrand.id() == term.integrand.id() && other.point == term.point &&
           other.parts == term.parts;
  });
  return equal == terms_.end() ? add(term) : field(first_ + static_cast<int>(equal - terms_.begin()), frame_);
}

const Functional* Functionals::term_of(const Expr& leaf) const {
  const bool is_placeholder =
      leaf.op() == Op::Field && leaf.index() >= first_ && leaf.index() < first_ + std::ssize(terms_);
  return is_placeholder ? &terms_.at(leaf.index() - first_) : nullptr;
}

std::vector<int> Functionals::parts_in(const std::vector<Quantity>& arguments) const {
  std::set<int> parts;
  for (std::size_t i = 1; i < arguments.size(); ++i) {
    for (const Expr& label : arguments[i].entries) {
      const std::vector<int>& named = labelled_parts_.at(static_cast<std::size_t>(label.constant().value_or(0)));
      parts.insert(named.begin(), named.end());
    }
  }
  return {parts.begin(), parts.end()};
}

std::optional<Quantity> Functionals::call(const std::string& name, const std::vector<Quantity>& arguments) {
  Functional term;
  if (name == "at") {
    if (arguments.size() < 2) {
      throw InputError("at takes an expression and a point, as in at(u, 0, 0)");
    }
    term = {Functional::Type::At, {}, point_in(arguments)};
  } else if ((name == "mean" || name == "integral") && (arguments.size() != 4 || arguments[1].entries[0].constant())) {
    if (arguments.empty()) {
      throw InputError(name + " takes an expression, as in " + name + "(u)");
    }
    term = {name == "mean" ? Functional::Type::Mean : Functional::Type::Integral, {}, {}, parts_in(arguments)};
  } else {
    return std::nullopt;
  }
  for (const Expr& leaf : collect(arguments[0].parts(), Op::Field)) {
    if (term_of(leaf) != nullptr) {
      throw InputError("mean, integral and at cannot stand inside one another");
    }
  }
  return map_entries(arguments[0], [&](const Expr& integrand) {
    term.integrand = integrand;
    return integrand.is_zero() ? integrand : first_ == first_local ? add(term) : find_or_add(term);
  });
}

} // namespace pwnn
