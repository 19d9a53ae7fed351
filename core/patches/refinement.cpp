#include "patches/refinement.hpp"

#include "patches/source_terms.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

/// At a singularity rᵃ, two degrees more leave about (1 - 2/p)²ᵃ of the residual. A smooth solution loses far more.
constexpr double smooth_decay = 0.4;
/// An axis is split if it is at least this rough, compared with the roughest.
constexpr double rough_share = 0.25;
/// Roughness that lies this far towards one end comes from a singularity or a layer there.
constexpr double lopsided = 0.6;
/// Towards those, sites shrink by this factor at a time. Each is then a third of its width from the singularity.
constexpr double grading = 0.25;
/// A wave of c radians on half a side needs a degree above c, and each further degree gains a factor of about three.
constexpr double degrees_per_radian = 1.5;
constexpr int degrees_past_wave = 6;
/// A round may multiply the parameters by this. The last one then takes about half of the run.
constexpr double most_growth = 1.8;
/// Small spaces cost nothing, and may gain this many parameters at once.
constexpr double free_parameters = 1000;

/// A site that holds a source, or touches one, is halved across it and keeps its shape. Its roughness is that of the
/// source's polynomial, and would lead to slivers.
std::vector<SiteChange::Split> splits_around_source(const PatchCell& cell, const Terrain& terrain) {
  std::vector<SiteChange::Split> splits;
  for (const Bounds& place : terrain.sources) {

    if (!splits.empty() || !touches(place, cell.box, terrain)) {
      continue;
    }
    for (int axis = 0; axis < terrain.dimension(); ++axis) {
      if (place[axis].length() == 0 && cell.box[axis].length() > 2 * least_width(terrain, axis)) {
        splits.push_back({{axis, cell.box[axis].middle()}});
      }
    }
  }
  return splits;
}

} // namespace

DegreeRange DegreeRange::usual(int dimension, int order) {
  // A site's cost grows with the cube of its features, and theirs with the degree to the power of the dimension.
  const DegreeRange second_order = dimension <= 1   ? DegreeRange{12, 24}
                                   : dimension == 2 ? DegreeRange{8, 18}
                                                    : DegreeRange{6, 10};
  const int more = order > 2 ? degree_gap : 0;
  return {second_order.first + more, second_order.highest + more};
}

Roughness roughness_in(const PatchSpace& space, std::span<const double> parameters, std::span<const double> weights,
                       std::size_t index) {
  const Site& site = space.site(index);
  const WeightedPoints& rule = site.fit.volume;
  const int order = std::min(4, site.cell.degree - 2);
  FeatureTable table;
  table.tabulate(site.cell, rule.points, {order, order, order});
  Roughness roughness;
  std::vector<double> values(rule.weights.size());
  for (int axis = 0; axis < rule.points.columns; ++axis) {
    const Interval side = site.cell.box[axis];
    double moment = 0;
    for (int output = 0; output < space.outputs(); ++output) {
      table.combine(Derivative(order, axis), &parameters[space.engine.offsets()[index] + output * site.cell.features()],
                    values.data());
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

std::vector<SiteChange::Split> splits_for(const PatchCell& cell, const Roughness& roughness, bool is_graded,
                                          const Position& least_widths) {
  std::vector<SiteChange::Split> splits;
  for (int axis = 0; axis < std::ssize(cell.box); ++axis) {
    const Interval side = cell.box[axis];
    const int end = !is_graded || std::abs(roughness.centre[axis]) < lopsided ? 0 : roughness.centre[axis] < 0 ? -1 : 1;
    if (roughness.size[axis] >= rough_share * std::ranges::max(roughness.size) &&
        side.length() * (end == 0 ? 0.5 : grading) >= least_widths[axis]) {
      splits.push_back({{axis, side.middle() + end * (0.5 - grading) * side.length()}, end});
    }
  }
  // Even splits go first, since a graded one leaves its far part whole.
  std::ranges::stable_sort(splits, {}, [](const SiteChange::Split& split) { return std::abs(split.next); });
  return splits;
}

SiteChange improve(const PatchCell& cell, double decay, const Roughness& roughness, DegreeRange degrees,
                   const Position& least_widths) {
  SiteChange change{cell.degree};
  const bool can_rise = cell.degree + degree_gap <= degrees.highest;
  if (!can_rise || decay > smooth_decay) {
    change.splits = splits_for(cell, roughness, decay > smooth_decay, least_widths);
  }
  if (change.splits.empty() && can_rise) {
    change.degree += degree_gap;
  } else if (!can_rise && change.splits.size() == cell.box.size()) {
    change.degree = std::max(cell.degree - degree_gap, degrees.first);
  }
  change.is_wanted = change.degree != cell.degree || !change.splits.empty();
  return change;
}

SiteChange resolve_waves(const PatchCell& cell, std::span<const double> waves, DegreeRange degrees) {
  SiteChange change{cell.degree};
  int wanted = 0;
  for (int axis = 0; axis < std::ssize(cell.box); ++axis) {
    const double radians = waves[axis] * cell.box[axis].length() / 2;
    const double degree = degrees_per_radian * radians + degrees_past_wave;
    // Room is left for the degree to rise.
    if (degree > std::max(degrees.highest - degree_gap, degrees_past_wave + 2)) {
      change.splits.push_back({{axis, cell.box[axis].middle()}});
    } else if (radians > 1) {
      wanted = std::max(wanted, degree_gap * static_cast<int>(std::ceil(degree / degree_gap)));
    }
  }
  change.degree =
      change.splits.empty() ? std::clamp(wanted, cell.degree, std::max(cell.degree, degrees.highest)) : cell.degree;
  change.is_wanted = change.degree != cell.degree || !change.splits.empty();
  return change;
}

double added_features(const PatchCell& cell, const SiteChange& change) {
  double parts = 1;
  for (auto split = change.splits.rbegin(); split != change.splits.rend(); ++split) {
    parts = split->next == 0 ? 2 * parts : parts + 1;
  }
  return parts * static_cast<double>(PatchCell{cell.box, change.degree}.features()) -
         static_cast<double>(cell.features());
}

std::vector<std::size_t> worst_sites(const std::vector<SiteEstimate>& sites, double left) {
  std::vector<std::size_t> order(sites.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater<>(), [&](std::size_t site) { return sites[site].share; });
  std::size_t count = 0;
  for (double rest = 1; count < order.size() && rest > left; ++count) {
    rest -= sites[order[count]].share;
  }
  order.resize(count);
  return order;
}

Position least_widths(const Terrain& terrain) {
  Position widths = {};
  for (int axis = 0; axis < terrain.dimension(); ++axis) {
    widths[axis] = least_width(terrain, axis);
  }
  return widths;
}

double mark(const PatchSpace& space, std::span<const double> parameters, const FieldNorm& norm,
            const std::vector<SiteEstimate>& sites, double left, DegreeRange degrees,
            std::vector<SiteChange>& changes) {
  const auto size = static_cast<double>(space.size());
  double added = 0;
  for (const std::size_t index : worst_sites(sites, left)) {
    if (added > std::max((most_growth - 1) * size, free_parameters)) {
      break;
    }
    const PatchCell& cell = space.site(index).cell;
    changes[index].take(improve(cell, sites[index].decay, roughness_in(space, parameters, norm.inverse_sizes(), index),
                                degrees, least_widths(space.tiling.terrain())));
    if (std::vector<SiteChange::Split> splits = splits_around_source(cell, space.tiling.terrain()); !splits.empty()) {
      changes[index].take({cell.degree, {}, std::move(splits), true});
    }
    changes[index].need = sites[index].share;
    added += space.outputs() * std::max(added_features(cell, changes[index]), 0.0);
  }
  return 1 + added / size;
}

} // namespace pwnn
