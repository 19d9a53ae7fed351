#include "solve/steady/forward_solve.hpp"

#include "form/loss/quantities.hpp"
#include "model/problem/expressions.hpp"
#include "pwnn/error.hpp"
#include "solve/driver/loop.hpp"
#include "solve/driver/settings.hpp"
#include "solve/steady/assessment.hpp"
#include "space/engine/blocks.hpp"

#include <algorithm>

namespace pwnn {
namespace {

Problem at_guesses(Problem problem) {
  for_each_expression(problem, [&](Expr& e) {
    e = substitute(e, [&](const Expr& leaf) {
      return leaf.op() == Op::Scalar ? Expr(problem.inferred_scalars[leaf.index()].guess) : leaf;
    });
  });
  problem.inferred_scalars.clear();
  return problem;
}

bool have_same_materials(const PatchSetup& a, const PatchSetup& b) {
  return std::ranges::equal(a.geometry.materials.switches(), b.geometry.materials.switches(), {}, &Expr::id, &Expr::id);
}

} // namespace

Verdict ForwardSolve::solve(std::span<const double> values) {
  for (std::size_t k = 0; Inferred & scalar : input_.problem.inferred_scalars) {
    scalar = {scalar.name, values[k++]};
  }
  DriverInput instance = input_;
  instance.problem = at_guesses(input_.problem);
  auto next = std::make_unique<SteadyDriver>(instance);
  if (driver_ && state().verdict.error < trusted_error && have_same_materials(driver_->setup(), next->setup())) {
    next->start_from(state());
  }
  // Later solves keep these scales, so that the patches' parameters keep their meaning.
  input_.settings.scaling = with_scales(input_.settings.scaling, instance.problem, next->setup().scales);
  Outcome outcome;
  follow(*next, outcome, [&](double /*loss*/) { input_.deadline.pause(); });
  if (outcome.end == End::Diverged) {
    throw Divergence(outcome.divergence);
  }
  driver_ = std::move(next);
  return driver_->verdict();
}

std::vector<double> ForwardSolve::adjoint(std::span<const double> gradient) {
  TreeLinearisation& system = driver_->factored_rows();
  std::vector<double> response(gradient.size());
  std::vector<double> rows(system.jacobian().rows);
  system.solve(rows, gradient, response);
  system.multiply(response, rows);
  return rows;
}

// The same rows with the scalars as raw weights give the rows' slopes by them. They are never factored.
Points ForwardSolve::slopes() {
  const PatchSetup free(input_);
  if (!free.energy_sizes.empty() || !have_same_materials(free, driver_->setup())) {
    throw Unsupported("slopes by a scalar need a method with residuals, and interfaces that stay in place");
  }
  const std::size_t size = state().parameters.size();
  PatchState twin = state();
  twin.space = free.space_on({free.geometry, *state().space->engine.ansatz().patches, free.resources->pool});
  twin.parameters.resize(twin.space->size());
  PatchEngine& engine = twin.space->engine;
  const Blocks blocks = PatchRows(row_setting(free, free.problem, twin), *twin.space, twin.parameters).for_method();
  const Quantities quantities(free.problem, [&](const Functional& term) { return twin.space->integral(term); });
  Points found{static_cast<int>(free.problem.inferred_scalars.size())};
  for (std::size_t index = 0; index < free.problem.quantities.size(); ++index) {
    const std::vector<double> direct = quantities.gradient(index, engine, free.ansatz, twin.parameters);
    const std::vector<double> multipliers = adjoint(std::span(direct).first(size));
    if (multipliers.size() != count_rows(blocks)) {
      throw Unsupported("at these values a scalar makes a term vanish, and with it some of the rows");
    }
    const std::vector<double> indirect = engine.pull_back(blocks, twin.parameters, multipliers);
    for (int k = 0; k < found.columns; ++k) {
      const double per_raw_weight = sensitivity(free.ansatz.scalars[k], weight(k)).constant().value();
      found.values.push_back((direct[size + k] - indirect[size + k]) / per_raw_weight);
    }
  }
  return found;
}

} // namespace pwnn
