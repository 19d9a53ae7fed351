#include "solve/adaptive/refinement.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// At a singularity rᵃ, two degrees more leave about (1 - 2/p)²ᵃ of the residual. A smooth solution loses far more.
constexpr double smooth_decay = 0.4;
/// An axis is split if it is at least this rough, compared with the roughest.
constexpr double rough_share = 0.25;
/// Roughness that lies this far towards one end comes from a singularity or a layer there.
constexpr double lopsided = 0.45;
/// Towards those, patches shrink by this factor at a time. Each is then a third of its width from the singularity.
constexpr double grading = 0.25;
/// Of a patch's error, about this much is left after a split: a quarter of the way to a corner rᵃ leaves 4⁻ᵃ or less.
constexpr double left_by_rough_split = 0.3;
/// Where the solution is smooth, compared with what two degrees more would leave.
constexpr double left_by_smooth_split = 0.3;
/// A residual that fell faster than this will hardly go on so.
constexpr double least_decay = 0.03;
/// A patch with more parameters costs more than its parts would, for the same waves.
constexpr std::size_t most_parameters = 600;
constexpr int highest_degree = 32;
/// Where the degree is set lower than this, waves halve the patches no further than they would at this.
constexpr int least_wave_degree = 8;

} // namespace

DegreeRange DegreeRange::usual(int dimension, int order, int fields) {
  // A patch's cost grows with the cube of its features, and theirs with the degree to the power of the dimension.
  const DegreeRange second_order = dimension <= 1   ? DegreeRange{12, 24}
                                   : dimension == 2 ? DegreeRange{8, 18}
                                                    : DegreeRange{6, 10};
  const int more = order > 2 ? degree_gap : 0;
  PatchCell largest{Bounds(dimension), highest_degree};
  while (largest.degree > second_order.highest && fields * largest.features() > most_parameters) {
    largest.degree -= degree_gap;
  }
  return {second_order.first + more, second_order.highest + more, largest.degree};
}

DegreeRange DegreeRange::in(const CutCell& cut_cell, std::span<const double> waves) const {
  return {first, cut_cell.fills_box
                     ? std::max(highest, std::min(degree_for_waves(waves, cut_cell.box), highest_for_waves))
                     : highest};
}

Roughness roughness_in(const PatchSpace& space, std::span<const double> parameters, std::span<const double> weights,
                       std::size_t index) {
  const Patch& patch = space.patch(index);
  const WeightedPoints& rule = patch.fit.volume;
  const int order = std::min(4, patch.cell.degree - 2);
  FeatureTable table;
  table.tabulate(patch.cell, rule.points, {order, order, order});
  Roughness roughness;
  std::vector<double> values(rule.weights.size());
  for (int axis = 0; axis < rule.points.columns; ++axis) {
    const Interval side = patch.cell.box[axis];
    double moment = 0;
    for (int output = 0; output < space.outputs(); ++output) {
      table.combine(Derivative(order, axis),
                    &parameters[space.engine.offsets()[index] + output * patch.cell.features()], values.data());
      for (std::size_t node = 0; node < values.size(); ++node) {
        const double square =
            rule.weights[node] * std::pow(weights[output] * values[node] * std::pow(side.length(), order), 2);
        roughness.size[axis] += square;
        moment += square * 2 * (rule.points[node][axis] - side.middle()) / side.length();
      }
    }
    roughness.centre[axis] = moment / (roughness.size[axis] + 1e-300);
    roughness.size[axis] = std::sqrt(roughness.size[axis]);
  }
  return roughness;
}

std::vector<PatchChange::Split> splits_for(const PatchCell& cell, const Roughness& roughness, bool is_graded,
                                           const Position& least_widths) {
  std::vector<PatchChange::Split> splits;
  for (int axis = 0; axis < std::ssize(cell.box); ++axis) {
    const Interval side = cell.box[axis];
    const int end = !is_graded || std::abs(roughness.centre[axis]) < lopsided ? 0 : roughness.centre[axis] < 0 ? -1 : 1;
    if (roughness.size[axis] >= rough_share * std::ranges::max(roughness.size) &&
        side.length() * (end == 0 ? 0.5 : grading) >= least_widths[axis]) {
      splits.push_back({{axis, side.middle() + end * (0.5 - grading) * side.length()}, end});
    }
  }
  // Even splits go first, since a graded one leaves its far part whole.
  std::ranges::stable_sort(splits, {}, [](const PatchChange::Split& split) { return std::abs(split.next); });
  return splits;
}

Improvement improve(const PatchCell& cell, double decay, const Roughness& roughness, DegreeRange degrees,
                    const Position& least_widths, int times) {
  Improvement made{{cell.degree}};
  PatchChange& change = made.change;
  const bool is_rough = decay > smooth_decay;
  PatchCell part = cell;
  for (int time = 0; time < times; ++time) {
    const bool can_rise = change.degree + degree_gap <= degrees.highest;
    std::vector<PatchChange::Split> splits;
    if (is_rough || (!can_rise && change.splits.empty())) {
      splits = splits_for(part, roughness, is_rough, least_widths);
    }
    if (!change.splits.empty()) {
      // It goes on only towards a singularity.
      std::erase_if(splits, [](const PatchChange::Split& split) { return split.next == 0; });
    }
    for (const auto& [cut, next] : splits) {
      (next < 0 ? part.box[cut.axis].high : part.box[cut.axis].low) = cut.position;
    }
    change.splits.insert(change.splits.end(), splits.begin(), splits.end());
    if (!splits.empty()) {
      made.left *= is_rough ? left_by_rough_split : decay * left_by_smooth_split;
      if (!can_rise && splits.size() == cell.box.size()) {
        change.degree = std::max(change.degree - degree_gap, degrees.first);
      }
    } else if (can_rise && (!is_rough || time == 0)) {
      change.degree += degree_gap;
      made.left *= std::clamp(decay, least_decay, 1 - least_decay);
    }
  }
  change.is_wanted = change.degree != cell.degree || !change.splits.empty();
  return made;
}

PatchChange resolve_waves(const PatchCell& cell, std::span<const double> waves, DegreeRange degrees, double digits) {
  PatchChange change{cell.degree};
  int wanted = 0;
  for (int axis = 0; axis < std::ssize(cell.box); ++axis) {
    // Many digits alone are no reason for small patches: those come where the estimate asks for them.
    if (degree_for_wave(waves[axis], cell.box[axis], std::min(digits, degrees.highest / 4.0)) >
        std::max(degrees.highest, least_wave_degree)) {
      change.splits.push_back({{axis, cell.box[axis].middle()}});
    }
    wanted = std::max(wanted, degree_for_wave(waves[axis], cell.box[axis], digits));
  }
  change.degree =
      change.splits.empty() ? std::clamp(wanted, cell.degree, std::max(cell.degree, degrees.highest)) : cell.degree;
  change.is_wanted = change.degree != cell.degree || !change.splits.empty();
  return change;
}

double added_features(const PatchCell& cell, const PatchChange& change) {
  double parts = 1;
  for (auto split = change.splits.rbegin(); split != change.splits.rend(); ++split) {
    parts = split->next == 0 ? 2 * parts : parts + 1;
  }
  return parts * static_cast<double>(PatchCell{cell.box, change.degree}.features()) -
         static_cast<double>(cell.features());
}

Position least_widths(const CutGeometry& geometry) {
  Position widths = {};
  for (int axis = 0; axis < geometry.dimension(); ++axis) {
    widths[axis] = least_width(geometry, axis);
  }
  return widths;
}

} // namespace pwnn
