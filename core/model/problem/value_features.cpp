#include "model/problem/value_features.hpp"

#include "model/expr/operations.hpp"
#include "model/expr/traversal.hpp"
#include "pwnn/tape.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <utility>

namespace pwnn {
namespace {

/// A bump counts if it leaves the samples' range by as much as that is long, and by this share of their size.
constexpr double least_bump = 0.01;
/// A table has no bounds, so it is read at so many places.
constexpr int table_places = 512;
/// A quotient is read at these distances from a zero of its divisor, relative to the variable's size. At a pole,
/// however weak, it grows by their ratio between them.
constexpr Interval near_pole = {1e-13, 1e-10};
/// Any value will do for the other leaves of a quotient, if it is not special.
constexpr double any_value = 0.7;

/// The argument of `e` that it has a pole at the zeros of, if any.
std::optional<Expr> divisor_of(const Expr& e) {
  const bool is_inverse_power = e.op() == Op::Power && e.arguments()[1].constant().value_or(0) < 0;
  const std::optional<Expr> divisor = e.op() == Op::Divide ? std::optional(e.arguments()[1])
                                      : is_inverse_power   ? std::optional(e.arguments()[0])
                                                           : std::nullopt;
  return divisor && !divisor->constant() ? divisor : std::nullopt;
}

bool may_be_narrow(const Expr& e) {
  constexpr std::array steep = {Op::Exp, Op::Tanh, Op::Erf, Op::Erfc, Op::Cosh, Op::Atan, Op::External};
  return is_step(e.op()) || is_kink(e.op()) || std::ranges::count(steep, e.op()) > 0 || divisor_of(e);
}

Interval range_of(const Points& samples, int column) {
  Interval range = {HUGE_VAL, -HUGE_VAL};
  for (std::size_t i = 0; i < samples.size(); ++i) {
    range = {std::min(range.low, samples[i][column]), std::max(range.high, samples[i][column])};
  }
  return range;
}

/// The value nearest to zero that the guard allows, with the divisor's sign at rest.
Expr least_divisor(const Expr& divisor, const PoleGuard& guard) {
  const auto at = [&](double share_of_rest) {
    return substitute(expand(divisor), [&](const Expr& leaf) -> std::optional<Expr> {
      if (leaf.op() != Op::Field) {
        return std::nullopt;
      }
      return leaf.derivative().empty() ? share_of_rest * guard.rest[leaf.index()] : 0;
    });
  };
  // Where the unknowns vanish, as a concentration may, the divisor should still be left alone.
  return guard.share * where(at(0) * at(1) > 0, apply(Op::Sign, {at(1)}) * min(abs(at(0)), abs(at(1))), at(1));
}

Expr is_too_near(const Expr& divisor, const PoleGuard& guard) {
  const Expr least = least_divisor(divisor, guard);
  return apply(Op::Sign, {least}) * (least - divisor) > 0;
}

} // namespace

ValueFeatures::Feature ValueFeatures::feature_of(const Expr& function, const Expr& variable) {
  const auto index = static_cast<int>(std::ranges::find(variables_, variable.id(), &Expr::id) - variables_.begin());
  variables_.resize(std::max<std::size_t>(variables_.size(), index + 1), variable);
  Rewriter rewrite([&](const Expr& e) -> std::optional<Expr> {
    if (e.id() == variable.id()) {
      return coordinate(0);
    }
    return e.arguments().empty() && !e.constant() ? std::optional<Expr>(any_value) : std::nullopt;
  });
  return {index, rewrite(function)};
}

ValueFeatures::ValueFeatures(const Vector& residuals, int first_rate) {
  Vector roots;
  for (const Expr& residual : residuals) {
    const Expr whole = expand(residual);
    if (std::ranges::none_of(post_order({whole}),
                             [](const Expr& e) { return may_be_narrow(e) && contains(e, Op::Field); })) {
      continue;
    }
    roots.push_back(whole);
    // The chain rule may scatter the factors of a derivative's coefficient.
    for (const Expr& leaf : collect({whole}, Op::Field)) {
      if (!leaf.derivative().empty() || (first_rate > 0 && leaf.index() >= first_rate)) {
        roots.push_back(sensitivity(whole, leaf));
      }
    }
  }
  // A node's variable is the one that all its arguments share. If they have several, it is a variable itself.
  struct Dependence {
    Expr variable;
    bool may_be_narrow = false;
  };
  std::unordered_map<const Node*, Dependence> known;
  const auto is_wanted = [](const Expr& variable) {
    return contains(variable, Op::Field) && !contains(variable, Op::Column);
  };
  const auto note = [&](const Expr& e) {
    const auto found = known.find(e.id());
    if (found != known.end() && std::exchange(found->second.may_be_narrow, false) &&
        is_wanted(found->second.variable)) {
      features_.push_back(feature_of(e, found->second.variable));
    }
  };
  Vector complete = roots;
  for (const Expr& e : post_order(roots)) {
    Vector varying = e.arguments();
    std::erase_if(varying, [](const Expr& argument) { return argument.constant().has_value(); });
    const auto variable_of = [&](const Expr& argument) { return known.at(argument.id()).variable; };
    const auto is_other = [&](const Expr& argument) {
      return variable_of(argument).id() != variable_of(varying[0]).id();
    };
    if (varying.empty() || std::ranges::any_of(varying, is_other)) {
      known[e.id()] = {e};
      complete.insert(complete.end(), varying.begin(), varying.end());
    } else {
      const bool inherits =
          std::ranges::any_of(varying, [&](const Expr& argument) { return known.at(argument.id()).may_be_narrow; });
      known[e.id()] = {variable_of(varying[0]), inherits || may_be_narrow(e)};
    }
    if (const std::optional<Expr> divisor = divisor_of(e); divisor && is_wanted(variable_of(*divisor))) {
      const Expr variable = variable_of(*divisor);
      poles_.push_back({feature_of(*divisor, variable), feature_of(e, variable).bounds});
    }
  }
  std::ranges::for_each(complete, note);
}

bool ValueFeatures::hides_between(const Points& samples) const {
  return std::ranges::any_of(features_, [&](const Feature& feature) {
    const Interval range = range_of(samples, feature.variable);
    if (!(range.length() > 0 && std::isfinite(range.length()))) {
      return false;
    }
    const bool has_table = contains(feature.function, Op::External);
    Points places{1};
    for (std::size_t i = 0; i < samples.size(); ++i) {
      places.values.push_back(samples[i][feature.variable]);
    }
    const auto allowed_beside = [](Interval seen) {
      const double slack = std::max(seen.length(), least_bump * std::max(-seen.low, seen.high));
      return Interval{seen.low - slack, seen.high + slack};
    };
    const auto lies_in = [](Interval values, Interval allowed) {
      return values.low >= allowed.low && values.high <= allowed.high;
    };
    // Most functions are so smooth that their ends tell all.
    const std::pair<double, double> ends =
        std::minmax({feature.bounds.at(0, range.low), feature.bounds.at(0, range.high)});
    if (!has_table && lies_in(feature.bounds.over({&range, 1}), allowed_beside({ends.first, ends.second}))) {
      return false;
    }
    const Interval allowed = allowed_beside(range_of(evaluate({feature.function}, places, 1), 0));
    if (!has_table) {
      return feature.bounds.find_outside(0, range, allowed).has_value();
    }
    places.values.resize(table_places);
    std::ranges::generate(
        places.values, [&, k = 0.0]() mutable { return std::lerp(range.low, range.high, ++k / (table_places + 1)); });
    return !lies_in(range_of(evaluate({feature.function}, places, 1), 0), allowed);
  });
}

bool ValueFeatures::has_pole_between(const Points& samples) const {
  return std::ranges::any_of(poles_, [&](const Pole& pole) {
    const Interval range = range_of(samples, pole.denominator.variable);
    const auto is_below = [&](double place) { return pole.denominator.bounds.at(0, place) < 0; };
    if (!(range.length() > 0) || is_below(range.low) == is_below(range.high)) {
      return false;
    }
    Interval root = range;
    for (int halving = 0; halving < 60; ++halving) {
      (is_below(root.middle()) == is_below(range.low) ? root.low : root.high) = root.middle();
    }
    const double reach = std::max(range.length(), std::abs(root.high));
    const auto size_at = [&](double share) { return std::abs(pole.quotient.at(0, root.high + share * reach)); };
    return size_at(near_pole.low) > size_at(near_pole.high) * std::sqrt(near_pole.high / near_pole.low);
  });
}

Vector switches_in_unknowns(const Vector& residuals) {
  Vector switches;
  for (const Expr& e : post_order(residuals)) {
    const Op op = e.op();
    if ((is_kink(op) || op == Op::Less || op == Op::LessEqual || op == Op::Sign || op == Op::Floor) &&
        contains(e, Op::Field)) {
      const Vector sides = e.arguments();
      switches.push_back(is_kink(op) ? sides[0] < (op == Op::Abs ? 0 : sides[1]) : e);
    }
  }
  return switches;
}

Expr PoleGuard::guarded(const Expr& residual) const {
  const auto combine = [&](const Expr& e, Vector arguments) {
    if (const std::optional<Expr> divisor = divisor_of(e); divisor && contains(*divisor, Op::Field)) {
      Expr& own = arguments[e.op() == Op::Divide ? 1 : 0];
      own = where(is_too_near(own, *this), least_divisor(own, *this), own);
    }
    return with_arguments(e, arguments);
  };
  return share == 0 ? residual
                    : Rewriter([](const Expr&) { return std::nullopt; }, combine)(residual).in(residual.frame());
}

Expr PoleGuard::is_active(const Expr& residual) const {
  Expr any = 0;
  for (const Expr& e : post_order({residual})) {
    if (const std::optional<Expr> divisor = divisor_of(e); share > 0 && divisor && contains(*divisor, Op::Field)) {
      any = max(any, is_too_near(*divisor, *this));
    }
  }
  return any;
}

} // namespace pwnn
