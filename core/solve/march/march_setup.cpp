#include "solve/march/march_setup.hpp"

#include "model/expr/operations.hpp"
#include "model/expr/traversal.hpp"
#include "model/problem/expressions.hpp"
#include "model/problem/narrow_features.hpp"
#include "model/problem/value_features.hpp"
#include "solve/adaptive/patch_setup.hpp"
#include "solve/driver/settings.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// A search for a switch gives up after this many intervals, where its bounds never decide.
constexpr int most_intervals = 400;

Evolution evolution_of(const Problem& problem) {
  auto obstacle = Evolution::Obstacle::None;
  return Evolution::of(problem, obstacle).value();
}

std::vector<Enclosure> switches_in(const Vector& data, int time_axis) {
  std::vector<Enclosure> switches;
  for (const Expr& e : post_order(data)) {
    const Op op = e.op();

    if ((!is_kink(op) && op != Op::Less && op != Op::LessEqual && op != Op::Sign && op != Op::Floor) ||
        is_trainable(e) || contains(e, Op::Column) || contains(e, Op::External)) {
      continue;
    }
    const Vector coordinates = collect({e}, Op::Coordinate);
    if (coordinates.size() == 1 && coordinates.front().index() == time_axis) {
      const Vector sides = e.arguments();
      switches.emplace_back(is_kink(op) ? sides[0] < (op == Op::Abs ? 0 : sides[1]) : e);
    }
  }
  return switches;
}

/// The first time in `range` at which the step has another value than at its start, to rounding.
std::optional<double> first_change(const Enclosure& step, Interval range, int time_axis) {
  Bounds box(time_axis + 1);
  const auto over = [&](double low, double high) {
    box.back() = {low, high};
    return step.over(box);
  };
  const double value = over(range.low, range.low).low;
  std::vector<Interval> waiting{range};
  for (int seen = 0; !waiting.empty() && seen < most_intervals; ++seen) {
    const Interval own = waiting.back();
    waiting.pop_back();
    if (const Interval values = over(own.low, own.high); values.low == value && values.high == value) {
      continue;
    }
    if (own.middle() > own.low && own.middle() < own.high) {
      waiting.insert(waiting.end(), {{own.middle(), own.high}, {own.low, own.middle()}});
    } else if (over(own.high, own.high).low != value) {
      return own.low;
    }
  }
  return std::nullopt;
}

bool regrows(const Evolution& evolution, int index) {
  const int rate = index + evolution.unknowns();
  if (evolution.orders[index] != 1 || !evolution.start[index] || evolution.start[index]->is_zero()) {
    return false;
  }
  return std::ranges::any_of(evolution.instant.equations, [&](const Equation& equation) {
    const Expr residual = expand(equation.residual);
    // What drives the unknown, over its value, where it is the same everywhere.
    const auto drive_at = [&](double value, std::optional<double> others) {
      return substitute(residual,
                        [&](const Expr& leaf) -> std::optional<Expr> {
                          if (leaf.op() == Op::Field && (leaf.index() == index || leaf.index() == rate)) {
                            return leaf.index() == index && leaf.derivative().empty() ? value : 0;
                          }
                          return others && !leaf.constant() ? std::optional<Expr>(*others) : std::nullopt;
                        }) /
             value;
    };
    constexpr double any_value = 0.7;
    const double near = drive_at(1e-50, any_value).constant().value_or(NAN);
    const double nearer = drive_at(1e-100, any_value).constant().value_or(NAN);
    return !sensitivity(residual, field(rate)).is_zero() && std::abs(near - nearer) <= 1e-6 * std::abs(near) &&
           is_trainable(drive_at(1e-50, std::nullopt));
  });
}

} // namespace

MarchSetup::MarchSetup(const DriverInput& input)
    : problem(input.problem), settings(input.settings), registry(input.registry), deadline(input.deadline),
      basis(settings.network.component("features"), registry), evolution(evolution_of(problem)),
      switches(switches_in(evolution.data, evolution.dimension())),
      resources(std::make_shared<PatchEngine::Resources>(evolution.dimension() == 0 ? 1 : settings.engine.threads)) {
  const int dimension = evolution.dimension();
  const Scales scales = choose_scales(problem, settings.scaling, *registry.create<Sampler>({"sobol"}));
  try_method(input, scales);
  time_scale = std::min(1 / scales.wave_numbers[dimension], evolution.time.length());
  for (int index = 0; index < evolution.unknowns(); ++index) {
    may_regrow.push_back(regrows(evolution, index));
    // Such errors are relative to each value as it stands, however small that gets.
    const bool is_relative = dimension == 0 || (may_regrow.back() && evolution.unknowns() == 1);
    offsets.push_back(is_relative ? 0 : scales.offsets[index]);
    units.push_back(is_relative ? std::hypot(scales.sizes[index], scales.offsets[index]) : scales.sizes[index]);
    algebraic.push_back(evolution.orders[index] == 0);
  }
  for (int index = 0; index < evolution.instant.field_count(); ++index) {
    jets.push_back((index < evolution.unknowns() ? offsets[index] : 0) + units[index % units.size()] * output(index));
  }
  has_multipliers = std::ranges::any_of(evolution.instant.equations, [&](const Equation& equation) {
    return std::ranges::all_of(collect({equation.residual}, Op::Field), [&](const Expr& leaf) {
      return leaf.index() < evolution.unknowns() && !algebraic[leaf.index()];
    });
  });
  for (const DerivedQuantity& quantity : problem.quantities) {
    for (Functional term : quantity.terms) {
      term.integrand = evolution.at_instant(term.integrand);
      terms.push_back(std::move(term));
    }
  }
  Vector residuals = residuals_of(evolution.instant.equations);
  std::ranges::for_each(residuals, [](Expr& e) { e = expand(e); });
  value_switches = switches_in_unknowns(residuals);
  for (const Expr& residual : residuals) {
    for (int rate = evolution.unknowns(); rate < evolution.instant.field_count(); ++rate) {
      has_switching_inertia =
          has_switching_inertia || !switches_in_unknowns({sensitivity(residual, field(rate))}).empty();
    }
  }
  has_value_features = !ValueFeatures(residuals, evolution.unknowns()).variables().empty();
  narrow_boxes = find_narrow_features(evolution.data, problem.domain.bounds());
  if (dimension == 0) {
    return;
  }
  geometry.emplace(evolution.instant);
  std::erase_if(narrow_boxes,
                [&](const Bounds& narrow_box) { return narrow_box.back().length() == evolution.time.length(); });
  const auto add_narrow_boxes = [&](const Expr& value, double time) {
    for (Bounds& narrow_box : find_narrow_features({value}, geometry->bounds)) {
      narrow_box.push_back({time, time});
      narrow_boxes.push_back(std::move(narrow_box));
    }
  };
  std::ranges::for_each(evolution.start, [&](const std::optional<Expr>& value) {
    add_narrow_boxes(value.value_or(0), evolution.time.low);
  });
  for (const Impulse& impulse : evolution.impulses) {
    std::ranges::for_each(impulse.jumps, [&](const Expr& jump) { add_narrow_boxes(jump, impulse.time); });
  }
}

double MarchSetup::next_stop(double start, double end, bool& at_switch) const {
  for (const Bounds& narrow_box : narrow_boxes) {
    // Its stages see what happens in a slab as long as the narrow box.
    if (const Interval during = narrow_box.back(); during.length() > 0 && during.high > start && during.low < end) {
      end = std::min(end, std::max(during.low, start + during.length()));
    }
  }
  at_switch = false;
  // A switch at the slab's start belongs to the slab before.
  const double inset = 16 * std::numeric_limits<double>::epsilon() * std::max(std::abs(start), end - start);
  for (const Enclosure& step : switches) {
    if (const std::optional<double> time =
            start + inset < end ? first_change(step, {start + inset, end}, evolution.dimension()) : std::nullopt) {
      end = *time;
      at_switch = true;
    }
  }
  return end;
}

} // namespace pwnn
