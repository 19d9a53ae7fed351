#include "model/problem/nonlocal.hpp"

#include "base/wording.hpp"
#include "model/problem/spread.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr std::size_t nonlocal_probes = 512;

/// Where the term reads the unknowns, from points all over the domain.
Points places_of(const NonlocalTerm& term, const Domain& domain) {
  const Points spread = spread_points(domain, nonlocal_probes);
  const Points limits = evaluate(term.limits.empty() ? Vector{0, 0} : term.limits, spread, spread.columns);
  Points points{spread.columns + 1};
  for (std::size_t i = 0; i < 2 * spread.size(); ++i) {
    points.values.insert(points.values.end(), spread[i / 2], spread[i / 2 + 1]);
    points.values.push_back(limits[i / 2][i % 2]);
  }
  return evaluate(term.place, points, points.columns);
}

/// The integrand where each of its unknowns has the values of its initial condition.
Expr history_of(const NonlocalTerm& term, const Problem& problem) {
  return substitute(term.integrand, [&](const Expr& leaf) -> std::optional<Expr> {
    if (leaf.op() != Op::Field) {
      return std::nullopt;
    }
    for (const Equation& condition : problem.initial) {
      const Expr own = field(leaf.index());
      const Expr factor = sensitivity(condition.residual, own);
      const Expr rest = substitute(expand(condition.residual), [&](const Expr& other) {
        return other.id() == own.id() ? std::optional<Expr>(0) : std::nullopt;
      });
      if (!factor.is_zero() && !contains(factor, Op::Field) && !contains(rest, Op::Field)) {
        const Expr value = substitute_fields(field(0, {}, leaf.derivative()), {-rest / factor});
        return substitute(value, [&](const Expr& x) {
          return x.op() == Op::Coordinate ? std::optional(term.place[x.index()]) : std::nullopt;
        });
      }
    }
    const std::string name = problem.names().fields[leaf.index()];
    throw InputError(in_quotes(name) + " is read before the start of time, so it needs a history: write initial = \"" +
                     name + " = ...\", in t");
  });
}

} // namespace

void settle_history(Problem& problem) {
  const Domain& domain = problem.domain;
  const Frame frame = domain.frame();
  for (NonlocalTerm& term : problem.nonlocal) {
    const auto is_free = [&](const Expr& x) { return x.index() >= frame.axes(); };
    if (term.limits.empty() && std::ranges::any_of(collect(term.place, Op::Coordinate), is_free)) {
      throw InputError("the variable of an integral is used outside it");
    }
    Points places = places_of(term, domain);
    for (std::size_t i = 0; i < places.size(); ++i) {
      const std::string text = point_text(domain.axis_names(), places[i]);
      for (int axis = 0; axis < frame.space + (frame.time ? 1 : 0); ++axis) {
        const Interval side = domain.bounds()[axis];
        const bool is_past = axis == frame.time_axis() && places[i][axis] < side.low - 1e-9 * side.length();
        term.history = is_past && !term.history ? history_of(term, problem) : term.history;
        places[i][axis] = is_past || (axis < frame.space && domain.is_periodic(axis)) ? side.middle() : places[i][axis];
      }
      if (!domain.contains(places[i])) {
        throw InputError("an integral or a call of an unknown reaches " + text + ", which lies outside the domain");
      }
    }
  }
}

} // namespace pwnn
