#include "solve/eigen/local_spectrum.hpp"

#include "model/expr/traversal.hpp"

#include <algorithm>
#include <map>

namespace pwnn {
namespace {

bool holds_value(const Expr& residual, const Expr& leaf) {
  return contains(sensitivity(residual, leaf), Op::Scalar);
}

Expr mass_of(const Expr& residual, const Expr& leaf) {
  Rewriter thawed(
      [](const Expr& e) { return e.op() == Op::Frozen ? std::optional(e.arguments().front()) : std::nullopt; });
  return -sensitivity(thawed(sensitivity(residual, leaf)), scalar(0));
}

/// Without the coupling. None unless the value multiplies a field whose highest derivatives are even.
std::optional<LocalSpectrum> spectrum_of(const Expr& residual, double direction, bool& is_complete) {
  const Vector leaves = collect({residual}, Op::Field);
  const auto massive = std::ranges::find_if(leaves, [&](const Expr& leaf) { return holds_value(residual, leaf); });
  if (massive == leaves.end() || !massive->derivative().empty()) {
    return std::nullopt;
  }
  LocalSpectrum own{massive->index(), 0};
  for (const Expr& leaf : leaves) {
    own.order = leaf.index() == own.field ? std::max<int>(own.order, leaf.derivative().size()) : own.order;
  }
  for (const Expr& leaf : leaves) {
    const Derivative& along = leaf.derivative();
    const bool is_own = leaf.index() == own.field;
    if (is_own && std::ssize(along) == own.order && own.order > 0 && along.front() == along.back()) {
      const Expr top = (own.order == 2 ? -1 : 1) * coefficient_at(residual, leaf, 0);
      own.stiffness = own.stiffness.is_zero() ? top : where(abs(top) < abs(own.stiffness), top, own.stiffness);
    }
    // By the maximum principle, a drift in an equation of second order lowers no value below the potential.
    const bool is_harmless = along.empty() || std::ssize(along) == own.order || (is_own && own.order == 2);
    is_complete = is_complete && is_harmless && (leaf.id() == massive->id() || !holds_value(residual, leaf));
  }
  if (own.order % 2 == 1 || own.stiffness.is_zero()) {
    return std::nullopt;
  }
  const Expr mass = direction * mass_of(residual, *massive);
  own.inertia = mass / own.stiffness;
  own.potential = coefficient_at(residual, field(own.field), 0) / mass;
  return own;
}

} // namespace

Expr coefficient_at(const Expr& residual, const Expr& leaf, double value) {
  return substitute(sensitivity(residual, leaf),
                    [&](const Expr& own) { return own.op() == Op::Scalar ? Expr(value) : own; });
}

LocalSpectra local_spectra(const Vector& residuals, double direction) {
  LocalSpectra found;
  for (std::size_t e = 0; e < residuals.size(); ++e) {
    if (const auto own = spectrum_of(expand(residuals[e]), direction, found.is_complete)) {
      found.equations.emplace_back(*own).equation = e;
    }
  }
  found.is_complete = found.is_complete && found.equations.size() == residuals.size();
  const auto pull = [&](const LocalSpectrum& on, const LocalSpectrum& by) {
    return coefficient_at(residuals[on.equation], field(by.field), 0) / (on.inertia * on.stiffness);
  };
  for (LocalSpectrum& own : found.equations) {
    for (const LocalSpectrum& other : found.equations) {
      // The product is the same in any units of the fields.
      own.potential =
          other.field == own.field ? own.potential : own.potential - sqrt(abs(pull(own, other) * pull(other, own)));
    }
  }
  return found;
}

Vector short_wave_directions(const Vector& residuals) {
  Vector directions;
  for (const Expr& residual : residuals) {
    Vector leaves = collect({expand(residual)}, Op::Field);
    const auto order_of = [](const Expr& leaf) { return leaf.derivative().size(); };
    const std::size_t order = leaves.empty() ? 0 : std::ranges::max(leaves, {}, order_of).derivative().size();
    std::erase_if(leaves, [&](const Expr& leaf) {
      return order_of(leaf) % 2 == 1 || (order_of(leaf) > 0 && leaf.derivative().front() != leaf.derivative().back());
    });
    for (const Expr& lower : leaves) {
      for (const Expr& top : order_of(lower) < order && holds_value(residual, lower) ? leaves : Vector{}) {
        if (top.index() == lower.index() && order_of(top) == order) {
          const double sign = order - order_of(lower) == 2 ? -1 : 1;
          directions.push_back(sign * mass_of(residual, lower) / coefficient_at(residual, top, 0));
        }
      }
    }
  }
  return directions;
}

Vector clinging_waves(const Expr& condition) {
  std::map<std::pair<int, int>, Expr> along_normal; // By field and order.
  for (const Expr& leaf : collect({expand(condition)}, Op::Field)) {
    Expr term = coefficient_at(condition, leaf, 0);
    std::ranges::for_each(leaf.derivative(), [&](int axis) { term = term * column(axis); });
    Expr& sum = along_normal[{leaf.index(), static_cast<int>(leaf.derivative().size())}];
    sum = sum + term;
  }
  Vector waves;
  for (const auto& [high, top] : along_normal) {
    for (const auto& [low, lower] : along_normal) {
      const int gap = high.second - low.second;
      if (high.first == low.first && gap > 0 && gap % 2 == 1) {
        // Integration by parts turns the sign of a beam's shear force.
        const Expr power = (gap == 1 ? -1 : 1) * lower / top;
        waves.push_back(where(abs(top) > 0 && power > 0, pow(power, 1.0 / gap), 0));
      }
    }
  }
  return waves;
}

} // namespace pwnn
