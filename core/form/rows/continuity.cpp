#include "form/rows/continuity.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// Without its sign and constant factors, so that the flux -u is known for the u that is tied already.
Expr bare(const Expr& e) {
  const Vector arguments = e.arguments();
  if (e.op() == Op::Negate || ((e.op() == Op::Multiply || e.op() == Op::Divide) && arguments[1].constant())) {
    return bare(arguments[0]);
  }
  return e.op() == Op::Multiply && arguments[0].constant() ? bare(arguments[1]) : e;
}

} // namespace

std::vector<Tie> continuous_across(const std::vector<Equation>& equations, int dimension, int axis, bool with_flux) {
  Vector distinct;
  std::vector<Tie> ties;
  const auto add = [&](const Expr& quantity) {
    const Expr own = bare(quantity);
    const auto is_same = [&, expanded = bare(expand(own))](const Expr& e) {
      return bare(expand(e)).id() == expanded.id();
    };
    if (contains(own, Op::Field) && std::ranges::none_of(distinct, is_same)) {
      distinct.push_back(own);
    }
  };
  const auto crosses = [&](int along) { return axis < 0 || along == axis; };
  for (const Equation& equation : equations) {
    const FluxForm form = flux_form(equation.residual, dimension);
    Vector parts = form.flux;
    parts.push_back(form.source);
    for (const Expr& partial : collect(parts, Op::Partial)) {
      if (crosses(partial.index())) {
        add(partial.arguments().front());
      }
    }
    // A plugin may name a derivative outright.
    for (const Expr& leaf : collect(parts, Op::Field)) {
      for (Derivative lower = leaf.derivative(); std::ranges::any_of(lower, crosses);) {
        lower.erase(std::ranges::find_if(lower, crosses));
        add(field(leaf.index(), leaf.frame(), lower));
      }
    }
    // Where an equation is nonlinear in a first derivative and has no higher one, it holds on both sides of any kink,
    // also of one that the viscosity solution does not have.
    const Vector leaves = collect({expand(equation.residual)}, Op::Field);
    for (const Expr& leaf : leaves) {
      const auto is_slope = [](const Expr& own) { return own.derivative().size() == 1; };
      if (is_slope(leaf) && crosses(leaf.derivative()[0]) &&
          std::ranges::none_of(leaves, [](const Expr& own) { return own.derivative().size() > 1; }) &&
          std::ranges::count(collect({sensitivity(equation.residual, leaf)}, Op::Field), leaf.id(), &Expr::id) > 0) {
        add(leaf);
      }
    }
    Expr flux = axis < 0 ? 0 : form.flux[axis];
    for (int along = 0; axis < 0 && along < dimension; ++along) {
      flux = flux + form.flux[along] * column(along);
    }
    if (!equation.sources.empty() && contains(flux, Op::Field)) {
      ties.push_back({flux, &equation});
    } else {
      add(with_flux ? flux : 0);
    }
  }
  std::ranges::transform(distinct, std::back_inserter(ties), [](const Expr& quantity) { return Tie{quantity}; });
  return ties;
}

} // namespace pwnn
