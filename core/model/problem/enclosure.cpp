#include "model/problem/enclosure.hpp"

#include "model/expr/operations.hpp"
#include "model/expr/traversal.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numbers>

namespace pwnn {
namespace {

using std::numbers::pi;

constexpr Interval anything = {-HUGE_VAL, HUGE_VAL};

Interval hull(std::initializer_list<double> values) {
  return std::ranges::any_of(values, [](double v) { return std::isnan(v); })
             ? anything
             : Interval{std::min(values), std::max(values)};
}

bool holds_zero(Interval a) {
  return a.low <= 0 && a.high >= 0;
}

Interval magnitude(Interval a) {
  return {holds_zero(a) ? 0 : std::min(std::abs(a.low), std::abs(a.high)), std::max(std::abs(a.low), std::abs(a.high))};
}

Interval product(Interval a, Interval b) {
  return hull({a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high});
}

double value_of(Op op, double a) {
  double result = 0;
  compute(op, std::array{Operand{&a}}, &result, 1);
  return result;
}

Interval monotone(Op op, Interval a) {
  return hull({value_of(op, a.low), value_of(op, a.high)});
}

Interval cosine(Interval a) {
  Interval result = hull({std::cos(a.low), std::cos(a.high)});
  const auto passes = [&](double angle) {
    return !(std::floor((a.low - angle) / (2 * pi)) == std::floor((a.high - angle) / (2 * pi)));
  };
  return a.length() < 2 * pi ? Interval{passes(pi) ? -1 : result.low, passes(0) ? 1 : result.high} : Interval{-1, 1};
}

Interval power(Interval a, Interval b) {
  const bool is_whole = b.low == b.high && b.low == std::round(b.low);
  if (is_whole && std::fmod(b.low, 2) != 0) {
    return b.low < 0 && holds_zero(a) ? anything : hull({std::pow(a.low, b.low), std::pow(a.high, b.low)});
  }
  a = is_whole ? magnitude(a) : Interval{std::max(a.low, 0.0), std::max(a.high, 0.0)};
  return hull({std::pow(a.low, b.low), std::pow(a.low, b.high), std::pow(a.high, b.low), std::pow(a.high, b.high)});
}

Interval truth(bool surely, bool possibly) {
  return {surely ? 1.0 : 0.0, possibly ? 1.0 : 0.0};
}

Interval enclose(Op op, Interval a, Interval b, Interval c) {
  const auto may_hold = [](Interval x) { return x.low != 0 || x.high != 0; };
  switch (op) {
  case Op::Add:
    return hull({a.low + b.low, a.high + b.high});
  case Op::Subtract:
    return hull({a.low - b.high, a.high - b.low});
  case Op::Multiply:
    return product(a, b);
  case Op::Divide:
    return holds_zero(b) ? anything : product(a, {1 / b.high, 1 / b.low});
  case Op::Power:
    return power(a, b);
  case Op::Sin:
    return cosine({a.low - pi / 2, a.high - pi / 2});
  case Op::Cos:
    return cosine(a);
  case Op::Abs:
    return magnitude(a);
  case Op::Cosh:
    return monotone(op, magnitude(a));
  case Op::Log:
  case Op::Sqrt:
    return monotone(op, {std::max(a.low, 0.0), a.high});
  case Op::Min:
    return {std::min(a.low, b.low), std::min(a.high, b.high)};
  case Op::Max:
    return {std::max(a.low, b.low), std::max(a.high, b.high)};
  case Op::Atan2:
    return {-pi, pi};
  case Op::Less:
    return truth(a.high < b.low, a.low < b.high);
  case Op::LessEqual:
    return truth(a.high <= b.low, a.low <= b.high);
  case Op::Equal:
    return truth(a.low == b.high && a.high == b.low, a.low <= b.high && b.low <= a.high);
  case Op::And:
    return truth(!holds_zero(a) && !holds_zero(b), may_hold(a) && may_hold(b));
  case Op::Or:
    return truth(!holds_zero(a) || !holds_zero(b), may_hold(a) || may_hold(b));
  case Op::Not:
    return truth(!may_hold(a), holds_zero(a));
  case Op::Where:
    return !holds_zero(a) ? b : !may_hold(a) ? c : hull({b.low, b.high, c.low, c.high});
  case Op::Frozen:
    return a;
  default:
    return op >= Op::Negate && op <= Op::Floor && op != Op::Tan ? monotone(op, a) : anything;
  }
}

} // namespace

Enclosure::Enclosure(const Expr& e) {
  std::unordered_map<const Node*, std::size_t> places;
  for (const Expr& node : post_order({e})) {
    Step step{node.op(), node.constant().value_or(node.index())};
    std::ranges::for_each(node.arguments(),
                          [&](const Expr& argument) { step.arguments.push_back(places.at(argument.id())); });
    places[node.id()] = steps_.size();
    steps_.push_back(std::move(step));
  }
}

Interval Enclosure::over(std::span<const Interval> box) const {
  std::vector<Interval> values;
  values.reserve(steps_.size());
  for (const Step& step : steps_) {
    const auto argument = [&](std::size_t i) {
      return i < step.arguments.size() ? values[step.arguments[i]] : anything;
    };
    if (step.op == Op::Constant) {
      values.push_back({step.number, step.number});
    } else if (step.op == Op::Coordinate) {
      values.push_back(box[static_cast<std::size_t>(step.number)]);
    } else if (step.op == Op::Multiply && step.arguments[0] == step.arguments[1]) {
      values.push_back(power(argument(0), {2, 2}));
    } else {
      values.push_back(enclose(step.op, argument(0), argument(1), argument(2)));
    }
  }
  return values.back();
}

double Enclosure::at(int axis, double place) const {
  const Interval value = over(std::vector<Interval>(axis + 1, {place, place}));
  return value.low == value.high ? value.low : value.middle();
}

std::optional<double> Enclosure::find_outside(int axis, Interval range, Interval allowed) const {
  constexpr int most_intervals = 300;
  constexpr double least_share = 1e-10;
  std::vector<Interval> box(axis + 1);
  std::deque<Interval> waiting{range};
  for (int seen = 0; !waiting.empty() && seen < most_intervals; ++seen, waiting.pop_front()) {
    const Interval own = box.back() = waiting.front();
    if (const Interval values = over(box);
        (values.low >= allowed.low && values.high <= allowed.high) || own.length() <= least_share * range.length()) {
      continue;
    }
    // Off the middle, where a removable 0/0 would lie in a symmetric range.
    const double place = std::lerp(own.low, own.high, 0.4987);
    if (const double value = at(axis, place); value < allowed.low || value > allowed.high) {
      return place;
    }
    waiting.insert(waiting.end(), {{own.low, place}, {place, own.high}});
  }
  return std::nullopt;
}

} // namespace pwnn
