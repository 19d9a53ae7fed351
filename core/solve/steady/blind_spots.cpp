#include "solve/steady/blind_spots.hpp"

#include "algebra/kernels/vectors.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// A cut towards a singular place takes a quarter or less, so a patch within this many least widths gets no more.
constexpr double last_grading = 8;

bool is_guarded_in(const PatchSetup& setup, const PatchState& state, const PoleGuard& guard, int index) {
  const Patch& patch = state.space->patch(index);
  Expr any = 0;
  for (const Equation& equation : setup.problem.equations) {
    any = any + guard.is_active(setup.geometry.materials.within(equation.residual, patch.cut_cell.material));
  }
  const WeightedPoints& nodes = patch.check.volume;
  return !any.is_zero() && !lies_at_singular_place(patch.cell.box, setup.geometry) &&
         sum_of(state.space->engine.rows_in({pointwise_form("guard", {any}), {nodes.points}, nodes.weights, 0, {index}},
                                            state.parameters)) > 0;
}

std::vector<PatchChange::Split> halves_of(const Bounds& box, const CutGeometry& geometry) {
  std::vector<PatchChange::Split> splits;
  for (int axis = 0; axis < geometry.dimension(); ++axis) {
    if (box[axis].length() > 2 * least_width(geometry, axis)) {
      splits.push_back({{axis, box[axis].middle()}});
    }
  }
  return splits;
}

bool is_least_at_singular_source(const PatchSpace& space, std::size_t index) {
  const CutGeometry& geometry = space.mesh.geometry();
  const Bounds& box = space.patch(index).cell.box;
  for (int axis = 0; axis < geometry.dimension(); ++axis) {
    if (box[axis].length() < last_grading * least_width(geometry, axis)) {
      return geometry.has_singular_source(box);
    }
  }
  return false;
}

} // namespace

bool has_unresolved_singular_source(const PatchSpace& space) {
  for (std::size_t index = 0; index < space.patches(); ++index) {
    if (is_least_at_singular_source(space, index)) {
      return true;
    }
  }
  return false;
}

bool is_held_by_singular_source(const PatchSpace& space, const Estimate& estimate) {
  const auto worst = std::ranges::max_element(estimate.patches, {}, &PatchEstimate::share);
  return worst != estimate.patches.end() && is_least_at_singular_source(space, worst - estimate.patches.begin());
}

BlindSpots find_blind_spots(const PatchSetup& setup, const PatchState& state, ValueSamples& values,
                            const PoleGuard& guard) {
  PatchSpace& space = *state.space;
  const ValueSamples::Findings findings = values.inspect(space, {&state.parameters, 1});
  BlindSpots found{std::vector<std::vector<PatchChange::Split>>(space.patches()), {}, findings.has_pole};
  // Between two layers the equations may leave a constant all but free, which shows only once both are resolved. On a
  // line that costs nothing.
  LocalTerms terms(state.sizes, typical_length(setup.problem.domain));
  const std::vector<std::optional<Cut>> layers =
      setup.geometry.dimension() == 1 && setup.grows() && setup.is_linear && setup.problem.data.empty()
          ? layer_cuts(setup.problem, terms, space, state.parameters)
          : std::vector<std::optional<Cut>>(space.patches());
  for (int index = 0; index < std::ssize(found.splits); ++index) {
    const Bounds& box = space.patch(index).cell.box;
    const bool is_guarded = guard.share > 0 && is_guarded_in(setup, state, guard, index);
    found.leans_on_guard = found.leans_on_guard || is_guarded;
    const auto place = [&] { return describe_point(setup.problem.domain, center_of(box).data()); };
    if (is_guarded || findings.hides[index]) {
      found.splits[index] = halves_of(box, setup.geometry);
      found.doubt = is_guarded || findings.has_pole
                        ? "The solution runs into a pole of the equations near " + place() + "."
                        : "Near " + place() +
                              ", the solution passes a narrow peak or window of the equations between two nodes. Widen "
                              "that, or try a larger budget.";
    } else if (layers[index]) {
      found.splits[index] = {{*layers[index]}};
      found.doubt = found.doubt.empty()
                        ? "A boundary layer near " + place() + " is not resolved yet. Try a larger budget."
                        : found.doubt;
    }
  }
  if (found.doubt.empty() && findings.has_pole) {
    found.doubt = "The solution passes through a pole of the equations.";
  }
  return found;
}

} // namespace pwnn
