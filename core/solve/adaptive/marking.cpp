#include "solve/adaptive/marking.hpp"

#include "form/rows/source_terms.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

namespace pwnn {
namespace {

/// What a patch's past says of its future holds for about so many improvements.
constexpr int most_improvements = 3;
/// A round may multiply the parameters by this. All rounds together then take less than twice as long as the last.
constexpr double most_growth = 2;
/// Or by this, if that should be enough: it is cheaper than a further round.
constexpr double most_final_growth = 2.6;
/// A round aims no lower than this many times the error that all options together would leave.
constexpr double reach_margin = 2;
/// Small spaces cost nothing, and may gain this many parameters at once.
constexpr double free_parameters = 1000;
/// A patch's part in a step's time grows with this power of its features.
constexpr double work_exponent = 2;
/// A step's time grows with this power of its patches' work, for the joins above them.
constexpr double cost_exponent = 1.2;

/// A patch that holds a source, or touches one, is halved across it and keeps its shape. Its roughness is that of the
/// source's polynomial, and would lead to slivers.
std::vector<PatchChange::Split> splits_around_source(const PatchCell& cell, const CutGeometry& geometry) {
  std::vector<PatchChange::Split> splits;
  for (const Bounds& place : geometry.sources) {
    if (!splits.empty() || !touches(place, cell.box, geometry)) {
      continue;
    }
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
      if (place[axis].length() == 0 && cell.box[axis].length() > 2 * least_width(geometry, axis)) {
        splits.push_back({{axis, cell.box[axis].middle()}});
      }
    }
  }
  return splits;
}

double work_of(double features) {
  return std::pow(features, work_exponent);
}

PatchOptions::Option option_of(const PatchCell& cell, const Improvement& improvement, int outputs) {
  const auto before = static_cast<double>(cell.features());
  const auto each = static_cast<double>(PatchCell{cell.box, improvement.change.degree}.features());
  const double added = added_features(cell, improvement.change);
  return {improvement.left, outputs * added,
          (before + added) / each * work_of(outputs * each) - work_of(outputs * before)};
}

} // namespace

std::vector<int> choose_improvements(const std::vector<PatchOptions>& patches, double left) {
  std::vector<int> taken(patches.size());
  const auto next_of = [&](std::size_t patch) {
    const PatchOptions::Option before =
        taken[patch] > 0 ? patches[patch].options[taken[patch] - 1] : PatchOptions::Option{};
    const PatchOptions::Option& after = patches[patch].options[taken[patch]];
    return PatchOptions::Option{patches[patch].share * (before.left - after.left), after.added - before.added,
                                after.work - before.work};
  };
  std::priority_queue<std::pair<double, std::size_t>> waiting;
  const auto offer = [&](std::size_t patch) {
    if (taken[patch] < std::ssize(patches[patch].options)) {
      waiting.emplace(next_of(patch).left / std::max(next_of(patch).work, 1.0), patch);
    }
  };
  double size = 0;
  double reachable = 0;
  for (std::size_t patch = 0; patch < patches.size(); ++patch) {
    size += patches[patch].features;
    reachable += patches[patch].share * (patches[patch].options.empty() ? 1 : patches[patch].options.back().left);
    offer(patch);
  }
  // What no option removes must not drive the others to their limits.
  const bool may_be_final = left > reach_margin * reachable;
  const double goal = std::max(left, reach_margin * reachable < 1 ? reach_margin * reachable : (1 + reachable) / 2);
  const auto allowance = [&](double growth) { return std::max((growth - 1) * size, free_parameters); };
  std::vector<int> usual;
  double rest = 1;
  for (double added = 0; !waiting.empty() && rest > goal;) {
    if (added > allowance(most_growth) && usual.empty()) {
      usual = taken;
    }
    if (added > allowance(may_be_final ? most_final_growth : most_growth)) {
      return usual;
    }
    const std::size_t patch = waiting.top().second;
    waiting.pop();
    rest -= next_of(patch).left;
    added += next_of(patch).added;
    ++taken[patch];
    offer(patch);
  }
  return taken;
}

double mark_patches(const PatchSpace& space, std::span<const double> parameters, const FieldNorm& norm,
                    const std::vector<PatchEstimate>& patches, double left, DegreeRange degrees,
                    std::vector<PatchChange>& changes) {
  const CutGeometry& geometry = space.mesh.geometry();
  std::vector<std::vector<PatchChange>> possible(patches.size());
  std::vector<PatchOptions> offers(patches.size());
  space.engine.pool().run(patches.size(), [&](std::size_t index) {
    const PatchCell& cell = space.patch(index).cell;
    offers[index] = {patches[index].share, static_cast<double>(space.outputs() * cell.features())};
    const auto offer = [&](const Improvement& improvement) {
      offers[index].options.push_back(option_of(cell, improvement, space.outputs()));
      possible[index].push_back(improvement.change);
    };
    if (std::vector<PatchChange::Split> splits = splits_around_source(cell, geometry); !splits.empty()) {
      offer({{cell.degree, {}, std::move(splits), true}, 0.5});
      return;
    }
    const Roughness roughness = roughness_in(space, parameters, norm.inverse_sizes(), index);
    for (int times = 1; times <= most_improvements; ++times) {
      const Improvement next =
          improve(cell, patches[index].decay, roughness, degrees.in(space.patch(index).cut_cell, changes[index].waves),
                  least_widths(geometry), times);
      if (next.left < (times == 1 ? 1 : offers[index].options.back().left)) {
        offer(next);
      } else {
        break;
      }
    }
  });
  const std::vector<int> taken = choose_improvements(offers, left);
  double work = 0;
  double added = 0;
  for (std::size_t index = 0; index < patches.size(); ++index) {
    work += work_of(offers[index].features);
    if (taken[index] > 0) {
      changes[index].take(possible[index][taken[index] - 1]);
      changes[index].need = patches[index].share;
      added += offers[index].options[taken[index] - 1].work;
    }
  }
  return std::pow(1 + added / work, cost_exponent);
}

} // namespace pwnn
