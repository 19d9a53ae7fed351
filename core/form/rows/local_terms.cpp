#include "form/rows/local_terms.hpp"

#include "pwnn/method.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr std::size_t probe_count = 11;
/// A coefficient that vanishes at rest, as in u·∂u, is also read with the fields moved by this share of their size.
constexpr double nudge = 0.1;
/// Rows are scaled for a patch's longest side, since a residual in a thin patch acts on its neighbours at that length.
/// Past this ratio of the sides they would outweigh the ties too far, and the short side begins to count.
constexpr double greatest_aspect = 30;

/// In this many of its thicknesses a layer falls to 1e-7, and the first degree already follows it roughly.
constexpr double layer_depth = 16;

/// Calls visit(patch, top, lower) for each term of an equation's highest order that is even and along one axis, with
/// each lower term in the same field.
template <class Visit>
void for_each_balance(const Problem& problem, LocalTerms& terms, PatchSpace& space, std::span<const double> parameters,
                      const Visit& visit) {
  std::map<Label, Vector> equations;
  for (int index = 0; index < static_cast<int>(space.patches()); ++index) {
    const Patch& patch = space.patch(index);
    Vector& own = equations[patch.cut_cell.label];
    while (own.size() < problem.equations.size()) {
      own.push_back(
          space.mesh.geometry().materials.within(problem.equations[own.size()].residual, patch.cut_cell.material));
    }
    for (const Expr& equation : own) {
      const std::vector<LocalTerms::Term> found =
          terms.terms(equation, space, parameters, index, patch.fit.volume.points);
      for (const LocalTerms::Term& top : found) {
        const Derivative& along = top.leaf.derivative();
        const auto is_higher = [&](const auto& other) { return other.leaf.derivative().size() > along.size(); };
        if (along.empty() || along.size() % 2 == 1 || along.front() != along.back() ||
            std::ranges::any_of(found, is_higher)) {
          continue;
        }
        for (const LocalTerms::Term& lower : found) {
          if (lower.leaf.index() == top.leaf.index() && lower.leaf.derivative().size() < along.size()) {
            visit(index, top, lower);
          }
        }
      }
    }
  }
}

} // namespace

Resolution::Resolution(const PatchCell& cell) : least(HUGE_VAL) {
  for (const Interval& side : cell.box) {
    least = std::min(least, cell.degree / side.length());
  }
  for (std::size_t axis = 0; axis < cell.box.size(); ++axis) {
    along[axis] = std::max(least, cell.degree / cell.box[axis].length() / greatest_aspect);
  }
}

const LocalTerms::Linearised& LocalTerms::linearised(const Expr& e) {
  if (const auto found = known_.find(e.id()); found != known_.end()) {
    return found->second;
  }
  Linearised made{e};
  Vector rows;
  for (const Expr& leaf : collect({expand(e)}, Op::Field)) {
    check_deadline();
    const Expr coefficient = sensitivity(e, leaf);
    const double value = coefficient.constant().value_or(0);
    made.terms.push_back({leaf, value, std::abs(value)});
    rows.push_back(coefficient);
    rows.push_back(substitute(coefficient, [&](const Expr& own) -> std::optional<Expr> {
      if (own.op() != Op::Field) {
        return std::nullopt;
      }
      return own + nudge * sizes_[own.index()] / std::pow(length_, own.derivative().size());
    }));
  }
  if (!std::ranges::all_of(rows, [](const Expr& row) { return row.constant().has_value(); })) {
    made.form = pointwise_form("coefficients", rows);
  }
  return known_.emplace(e.id(), std::move(made)).first->second;
}

std::vector<LocalTerms::Term> LocalTerms::terms(const Expr& e, PatchSpace& space, std::span<const double> parameters,
                                                int patch, const Points& points) {
  check_deadline();
  const Linearised& known = linearised(e);
  std::vector<Term> found = known.terms;
  if (!known.form) {
    return found;
  }
  const std::size_t count = std::min(probe_count, points.size());
  Points probes{points.columns};
  for (std::size_t k = 0; k < count; ++k) {
    // The golden ratio, since an even stride would follow one line of a grid.
    const double* point = points[static_cast<std::size_t>(std::fmod(0.5 + 0.618034 * k, 1) * points.size())];
    probes.values.insert(probes.values.end(), point, point + points.columns);
  }
  const Points values{
      known.form->rows,
      space.engine.rows_in({known.form, {probes}, std::vector<double>(count, 1), 0, {patch}}, parameters)};
  for (std::size_t j = 0; j < found.size(); ++j) {
    std::array<double, 2> squares = {};
    found[j].mean = 0;
    for (std::size_t k = 0; k < 2 * count; ++k) {
      const double value = values[k / 2][2 * j + k % 2];
      squares[k % 2] += std::isfinite(value) ? value * value / count : 0;
      found[j].mean += std::isfinite(value) && k % 2 == 0 ? value / count : 0;
    }
    found[j].size = std::sqrt(std::max(squares[0], squares[1]));
  }
  return found;
}

double LocalTerms::size(const Expr& e, PatchSpace& space, std::span<const double> parameters, int patch,
                        const Points& points, int first_field) {
  const Resolution resolution(space.patch(patch).cell);
  double size = 0;
  for (const Term& term : terms(e, space, parameters, patch, points)) {
    double amplitude = term.leaf.index() < first_field ? 0 : term.size * sizes_[term.leaf.index()];
    std::ranges::for_each(term.leaf.derivative(), [&](int axis) { amplitude *= resolution.along[axis]; });
    size = std::hypot(size, amplitude);
  }
  return std::isnormal(size) ? std::exp2(std::round(std::log2(size))) : 0;
}

std::vector<std::vector<double>> free_waves(const Problem& problem, LocalTerms& terms, PatchSpace& space,
                                            std::span<const double> parameters) {
  std::vector<std::vector<double>> waves(space.patches(), std::vector<double>(space.mesh.geometry().dimension()));
  for_each_balance(
      problem, terms, space, parameters, [&](int patch, const LocalTerms::Term& top, const LocalTerms::Term& lower) {
        // c + a (ik)ⁿ = 0
        const Derivative& along = top.leaf.derivative();
        const double power = (along.size() == 2 ? 1 : -1) * lower.mean / top.mean;
        if (lower.leaf.derivative().empty() && power > 0 && std::isfinite(power)) {
          waves[patch][along.front()] = std::max(waves[patch][along.front()], std::pow(power, 1.0 / along.size()));
        }
      });
  return waves;
}

std::vector<std::optional<Cut>> layer_cuts(const Problem& problem, LocalTerms& terms, PatchSpace& space,
                                           std::span<const double> parameters) {
  std::vector<std::optional<Cut>> cuts(space.patches());
  const CutGeometry& geometry = space.mesh.geometry();
  for_each_balance(problem, terms, space, parameters,
                   [&](int index, const LocalTerms::Term& top, const LocalTerms::Term& lower) {
                     const Patch& patch = space.patch(index);
                     const int axis = top.leaf.derivative().front();
                     const bool convects = lower.leaf.derivative() == Derivative{axis};
                     // a λ² + b λ = 0, or a λ² + c = 0.
                     const double rate = convects ? -lower.mean / top.mean : std::sqrt(-lower.mean / top.mean);
                     const double depth = layer_depth / std::abs(rate);
                     if (top.leaf.derivative().size() != 2 || (!convects && !lower.leaf.derivative().empty()) ||
                         !(2 * depth < patch.cell.box[axis].length() && depth > least_width(geometry, axis))) {
                       return;
                     }
                     for (const auto& [part, wall] : patch.fit.walls) {
                       const double outwards = wall.points[0][geometry.dimension() + axis];
                       if (std::abs(outwards) == 1 && (!convects || outwards * rate > 0)) {
                         cuts[index] = {axis, (outwards > 0 ? patch.cell.box[axis].high : patch.cell.box[axis].low) -
                                                  outwards * depth};
                       }
                     }
                   });
  return cuts;
}

double peclet_number(const Problem& problem, LocalTerms& terms, PatchSpace& space, std::span<const double> parameters) {
  double largest = 0;
  for_each_balance(
      problem, terms, space, parameters, [&](int patch, const LocalTerms::Term& top, const LocalTerms::Term& lower) {
        const int axis = top.leaf.derivative().front();
        if (top.leaf.derivative().size() == 2 && lower.leaf.derivative() == Derivative{axis} && top.size > 0) {
          const PatchCell& cell = space.patch(patch).cell;
          largest = std::max(largest, lower.size / top.size * cell.box[axis].length() / cell.degree);
        }
      });
  return largest;
}

} // namespace pwnn
