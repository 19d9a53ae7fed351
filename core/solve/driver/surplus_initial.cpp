#include "solve/driver/surplus_initial.hpp"

#include "base/text.hpp"
#include "base/wording.hpp"
#include "form/loss/terms.hpp"
#include "model/problem/orders.hpp"
#include "model/problem/places.hpp"

#include <algorithm>
#include <map>

namespace pwnn {
namespace {

constexpr std::size_t initial_probes = 64;
/// Of the size of a condition's terms. A value that was typed with three digits is off by less.
constexpr double contradicting_share = 1e-2;

/// Solves relations at the first instant one after another, each for one time derivative of one field.
class InitialValues {
public:
  explicit InitialValues(int time_axis) : time_axis_(time_axis) {}

  [[nodiscard]] long order_of(const Expr& leaf) const { return std::ranges::count(leaf.derivative(), time_axis_); }

  /// Returns what is left of the residual once all that is known has been put in.
  Expr add(const Expr& residual) {
    Expr rest = with_known(expand(residual));
    Vector leaves = collect({rest}, Op::Field);
    std::ranges::stable_sort(leaves, std::greater<>(), [&](const Expr& leaf) { return order_of(leaf); });
    for (const Expr& leaf : leaves) {
      const Expr factor = sensitivity(rest, leaf);
      if (order_of(leaf) < std::ssize(leaf.derivative()) || factor.is_zero() || is_trainable(factor) ||
          std::ranges::count(leaves, key_of(leaf), [&](const Expr& other) { return key_of(other); }) > 1) {
        continue;
      }
      known_[key_of(leaf)] =
          -substitute(rest, [&](const Expr& other) { return other.id() == leaf.id() ? Expr(0) : other; }) / factor;
      std::ranges::for_each(known_, [&](auto& entry) { entry.second = with_known(entry.second); });
      break;
    }
    return rest;
  }

private:
  using Key = std::pair<int, long>;

  [[nodiscard]] Key key_of(const Expr& leaf) const { return {leaf.index(), order_of(leaf)}; }

  [[nodiscard]] Expr with_known(const Expr& e) const {
    return substitute(e, [&](const Expr& leaf) {
      const auto found = leaf.op() == Op::Field ? known_.find(key_of(leaf)) : known_.end();
      if (found == known_.end()) {
        return leaf;
      }
      Expr value = found->second;
      for (const int axis : leaf.derivative()) {
        value = axis == time_axis_ ? value : expand(diff(value, axis));
      }
      return value;
    });
  }

  int time_axis_;
  std::map<Key, Expr> known_;
};

std::string compare_with_equations(const Problem& problem, const std::vector<Equation>& surplus,
                                   const std::vector<Equation>& needed, long derivatives) {
  const Frame frame = problem.domain.frame();
  InitialValues values(frame.time_axis());
  std::ranges::for_each(needed, [&](const Equation& condition) { values.add(condition.residual); });
  for (long taken = 0; taken <= derivatives; ++taken) {
    for (const Equation& equation : problem.equations) {
      Expr residual = equation.sources.empty() ? equation.residual : 0;
      for (long k = 0; k < taken; ++k) {
        residual = expand(diff(residual, frame.time_axis()));
      }
      values.add(residual);
    }
  }
  const std::unique_ptr<Sampler> sampler = built_in_sampler("sobol");
  Random random(0);
  const Points points = sample_initial(problem.domain, initial_probes, *sampler, random);
  for (const Equation& condition : surplus) {
    const Expr rest = values.add(condition.residual);
    const double miss = is_trainable(rest) ? 0 : column_rms(evaluate({rest}, points, frame.axes()), 0);
    if (miss > 0 && miss > contradicting_share *
                               term_size(problem, estimate_scales(problem, *sampler), condition.residual, points)) {
      return "The initial condition " + in_quotes(condition.text) +
             " does not hold: by the equations and the other initial conditions, its sides differ by " + brief(miss) +
             ". Leave it out, or make them agree.";
    }
  }
  return {};
}

} // namespace

std::string find_contradicting_initial(const Problem& problem) {
  const int axis = problem.domain.frame().time_axis();
  const std::vector<int> orders = derivative_orders(problem.equations, problem.field_count(), axis, axis + 1);
  std::vector<Equation> needed;
  std::vector<Equation> surplus;
  long derivatives = 0;
  for (const Equation& condition : problem.initial) {
    const std::vector<int> own = derivative_orders({condition}, orders.size(), axis, axis + 1);
    long beyond = -1;
    for (std::size_t index = 0; index < own.size(); ++index) {
      // The value of a field without a time derivative is only a first guess.
      beyond = own[index] > 0 ? std::max<long>(beyond, own[index] - orders[index]) : beyond;
    }
    (beyond < 0 ? needed : surplus).push_back(condition);
    derivatives = std::max(derivatives, beyond);
  }
  try {
    return surplus.empty() ? std::string() : compare_with_equations(problem, surplus, needed, derivatives);
  } catch (const InputError&) { // The derivatives pass the limits of an expression.
    return {};
  }
}

} // namespace pwnn
