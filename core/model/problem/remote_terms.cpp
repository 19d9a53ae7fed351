#include "model/problem/remote_terms.hpp"

#include "base/wording.hpp"
#include "model/expr/node.hpp"
#include "model/expr/restricted.hpp"
#include "model/problem/expressions.hpp"
#include "model/problem/functional_text.hpp"
#include "model/problem/uniform_fields.hpp"

#include <algorithm>

namespace pwnn {
namespace {

constexpr int first_nonlocal = 1 << 18;
constexpr int first_functional = 1 << 19;
/// Each is an unknown, and a step's cost grows with the cube of their number.
constexpr std::size_t most_terms = 64;

bool is_placeholder(const Expr& leaf) {
  return leaf.op() == Op::Field && leaf.index() >= first_nonlocal;
}

bool are_same(const Vector& a, const Vector& b) {
  return std::ranges::equal(a, b, {}, &Expr::id, &Expr::id);
}

Vector coordinates_of(const Frame& frame) {
  Vector all;
  while (std::ssize(all) < frame.axes()) {
    all.push_back(coordinate(static_cast<int>(all.size()), frame));
  }
  return all;
}

/// The derivative of u(place) along these axes, in those of u, for a place that is linear in them.
Expr chain_rule(const NonlocalTerm& value, const Derivative& along) {
  Expr result = value.integrand;
  for (const int axis : along) {
    Expr sum;
    for (int other = 0; other < std::ssize(value.place); ++other) {
      const std::optional<double> slope = diff(value.place[other], axis).constant();
      if (!slope) {
        throw InputError("under a derivative in an integral, an unknown's place must be linear in the coordinates");
      }
      sum = sum + *slope * diff(result, other);
    }
    if (sum.is_zero()) {
      throw InputError("an unknown is differentiated by a coordinate that its place does not hold; for its slope at s, "
                       "write diff(u(s), s)");
    }
    result = sum;
  }
  return expand(result);
}

std::string unused_name(const Problem& problem, const std::string& stem) {
  const Names names = problem.names();
  for (int number = 1;; ++number) {
    std::string name = stem + "_" + std::to_string(number);
    if (std::ranges::count(names.fields, name) + std::ranges::count(names.scalars, name) +
            std::ranges::count(names.axes, name) ==
        0) {
      return name;
    }
  }
}

} // namespace

RemoteTerms::RemoteTerms(Scope& scope, const Domain& domain)
    : domain_(domain), functionals_(scope, domain, first_functional) {
  scope.call = [this, &scope, outer = scope.call](const std::string& name, const std::vector<Quantity>& arguments) {
    std::optional<Quantity> own = call(scope, name, arguments);
    return own ? own : outer(name, arguments);
  };
}

std::optional<Quantity> RemoteTerms::call(const Scope& scope, const std::string& name,
                                          const std::vector<Quantity>& arguments) {
  if (name == "integral" && arguments.size() == 4 && arguments[1].entries[0].op() == Op::Coordinate) {
    return map_entries(arguments[0], [&](const Expr& integrand) {
      return along(integrand, arguments[1].scalar(), {arguments[2].scalar(), arguments[3].scalar()});
    });
  }
  if (name == "integral" && domain_.frame().space == 0) {
    throw InputError("integral(e) is over space, and the domain has none; in time, write integral(u(s), s, 0, t)");
  }
  const std::optional<Quantity> value = scope.resolve(name);
  const auto is_field = [](const Expr& e) { return e.op() == Op::Field && !is_placeholder(e); };
  if (!value || !std::ranges::all_of(value->parts(), is_field) ||
      std::ranges::any_of(arguments, [](const Quantity& q) { return contains(q.entries[0], Op::Field); })) {
    return std::nullopt;
  }
  Vector place;
  std::ranges::transform(arguments, std::back_inserter(place), &Quantity::scalar);
  return map_entries(*value, [&](const Expr& own) { return elsewhere(own, place); });
}

Expr RemoteTerms::over_space(const Functional& term) {
  return functionals_.find_or_add(term);
}

const NonlocalTerm* RemoteTerms::term_of(const Expr& leaf) const {
  return is_placeholder(leaf) && leaf.index() < first_functional ? &terms_.at(leaf.index() - first_nonlocal) : nullptr;
}

Expr RemoteTerms::add(NonlocalTerm term) {
  const auto index = std::ranges::find_if(terms_,
                                          [&](const NonlocalTerm& other) {
                                            return other.integrand.id() == term.integrand.id() &&
                                                   are_same(other.place, term.place) &&
                                                   are_same(other.limits, term.limits);
                                          }) -
                     terms_.begin();
  if (index == std::ssize(terms_)) {
    terms_.push_back(std::move(term));
  }
  return field(first_nonlocal + static_cast<int>(index), domain_.frame());
}

Expr RemoteTerms::elsewhere(const Expr& field, const Vector& place) {
  if (std::ssize(place) != domain_.frame().axes()) {
    throw InputError("an unknown at another place takes all of its coordinates, as in u(" +
                     joined(domain_.axis_names()) + "); to multiply, write u*(...)");
  }
  if (std::ranges::any_of(place, is_trainable)) {
    throw InputError("the place at which an unknown is read cannot depend on an unknown or an inferred quantity");
  }
  return are_same(place, coordinates_of(domain_.frame())) ? field : add({0, field, place});
}

Expr RemoteTerms::add_integral(const Expr& integrand, const Vector& limits) {
  std::optional<Vector> place;
  const Expr local = substitute(integrand, [&](const Expr& leaf) -> std::optional<Expr> {
    if (leaf.op() != Op::Field) {
      return std::nullopt;
    }
    const NonlocalTerm* value = term_of(leaf);
    if (value == nullptr || !value->limits.empty() || !are_same(place.value_or(value->place), value->place)) {
      throw InputError(
          "an integrand can read the unknowns at one other place, as u(s), and be linear in their plain values");
    }
    place = value->place;
    return chain_rule(*value, leaf.derivative());
  });
  return local.is_zero() ? local : add({0, local, place.value_or(coordinates_of(domain_.frame())), limits});
}

Expr RemoteTerms::along(const Expr& integrand, const Expr& variable, const Vector& limits) {
  const Frame frame = domain_.frame();
  const Expr s = variable_of_integration(frame);
  for (const Expr& limit : limits) {
    if (is_trainable(limit) || std::ranges::count(collect({limit}, Op::Coordinate), s.id(), &Expr::id) > 0) {
      throw InputError(
          "a limit of an integral cannot depend on an unknown, an inferred quantity or the integral's own variable");
    }
  }
  Expr rest = expand(integrand);
  if (variable.id() != s.id()) {
    Vector place = coordinates_of(frame);
    place[variable.index()] = s;
    rest = substitute(rest, [&](const Expr& leaf) -> std::optional<Expr> {
      if (is_placeholder(leaf)) {
        throw InputError("along an axis, the integrand takes plain unknowns; with u(...), name another variable, as in "
                         "integral(u(s), s, 0, 1)");
      }
      return leaf.id() == variable.id() ? std::optional(s)
             : leaf.op() == Op::Field   ? std::optional(elsewhere(leaf, place))
                                        : std::nullopt;
    });
  }
  // What does not depend on s moves out of the integral.
  Expr sum;
  for (const Expr& leaf : collect({rest}, Op::Field)) {
    if (const NonlocalTerm* value = term_of(leaf); value == nullptr || !value->limits.empty()) {
      sum = sum + leaf * add_integral(sensitivity(rest, leaf), limits);
      rest = substitute(
          rest, [&](const Expr& other) { return other.id() == leaf.id() ? std::optional<Expr>(0) : std::nullopt; });
    }
  }
  return sum + add_integral(rest, limits);
}

void RemoteTerms::define(const Expr& placeholder, int unknown, Problem& problem) const {
  const Frame frame = domain_.frame();
  const std::string& name = problem.unknowns[unknown];
  const Functional* functional = functionals_.term_of(placeholder);
  if (functional == nullptr || std::ssize(functional->point) > frame.space) {
    NonlocalTerm term = functional == nullptr ? *term_of(placeholder) : NonlocalTerm{0, {}, coordinates_of(frame)};
    if (functional != nullptr) {
      term.integrand = functional->integrand;
      for (int axis = 0; axis < std::min<int>(functional->point.size(), frame.axes()); ++axis) {
        term.place[axis] = functional->point[axis];
        term.integrand = restricted(expand(term.integrand), axis, functional->point[axis]);
      }
    }
    term.unknown = unknown;
    term.text = name;
    problem.nonlocal.push_back(std::move(term));
    return;
  }
  // A field that is the same everywhere, so that every kind of space can hold it, at every time.
  for (int axis = 0; axis < frame.space; ++axis) {
    problem.equations.push_back(uniform_along(placeholder.in(frame), axis, problem, unknown));
  }
  Functional negated = *functional;
  negated.integrand = -negated.integrand;
  problem.constraints.push_back({{{Functional::Type::Mean, placeholder.in(frame)}, negated},
                                 0,
                                 name + " = " + functional_text(*functional, domain_, problem.names())});
}

void RemoteTerms::settle(Problem& problem) const {
  const auto stated = static_cast<int>(problem.unknowns.size());
  Vector found;
  const auto note = [&](const Expr& e) {
    for (const Expr& leaf : collect({e}, Op::Field)) {
      if (is_placeholder(leaf) && std::ranges::count(found, leaf.index(), &Expr::index) == 0) {
        found.push_back(field(leaf.index()));
      }
    }
  };

  for_each_expression(problem, note);
  for (std::size_t k = 0; k < found.size(); ++k) {
    const Functional* functional = functionals_.term_of(found[k]);
    note(functional != nullptr ? functional->integrand : term_of(found[k])->integrand);
  }
  if (found.size() > most_terms) {
    throw InputError("the problem has " + std::to_string(found.size()) +
                     " integrals and values at other places; the limit is " + std::to_string(most_terms));
  }
  if (found.empty()) {
    return;
  }
  const auto added = static_cast<int>(found.size());
  for (int k = 0; k < added; ++k) {
    const Functional* functional = functionals_.term_of(found[k]);
    const bool is_value =
        functional != nullptr ? functional->type == Functional::Type::At : term_of(found[k])->limits.empty();
    problem.unknowns.push_back(unused_name(problem, is_value ? "at" : "integral"));
    define(found[k], stated + k, problem);
  }
  for_each_expression(problem, [&](Expr& e) {
    e = substitute(e, [&](const Expr& leaf) -> std::optional<Expr> {
      if (leaf.op() != Op::Field || leaf.index() < stated) {
        return std::nullopt;
      }
      const auto k = static_cast<int>(std::ranges::find(found, leaf.index(), &Expr::index) - found.begin());
      return field(k < added ? stated + k : leaf.index() + added, domain_.frame(), leaf.derivative());
    });
  });
  std::ranges::for_each(problem.data, [&](Measurements& data) { data.field += data.field < stated ? 0 : added; });
}

std::string RemoteTerms::text_of(const Expr& e, Names names) {
  constexpr std::size_t longest = 80;
  const auto last = static_cast<int>(names.fields.size());
  names.fields.emplace_back("(...)");
  return to_string(
      substitute(e, [&](const Expr& leaf) { return is_placeholder(leaf) ? std::optional(field(last)) : std::nullopt; }),
      names, longest);
}

} // namespace pwnn
