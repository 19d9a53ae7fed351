#include "form/rows/value_samples.hpp"

#include "model/problem/expressions.hpp"
#include "pwnn/method.hpp"

#include <algorithm>

namespace pwnn {
namespace {

/// Of the domain's volume. Values that jump move the solution by this patch's size, which is still a thousandth.
constexpr double tiny_share = 1e-6;

} // namespace

bool lies_at_singular_place(const Bounds& box, const CutGeometry& geometry) {
  return box.size() > 1 && volume_of(box) < tiny_share * geometry.domain.volume() &&
         std::ranges::any_of(geometry.creases, [&](const Crease& crease) {
           return distance_to(crease.extent, center_of(box).data()) < diagonal(box);
         });
}

ValueSamples::ValueSamples(const std::vector<Equation>& equations, int first_rate)
    : residuals_(residuals_of(equations)), first_rate_(first_rate),
      is_idle_(ValueFeatures(residuals_, first_rate).variables().empty()) {}

const ValueSamples::InMaterial& ValueSamples::in_material(const PatchSpace& space, std::size_t patch) {
  const CutCell& cell = space.patch(patch).cut_cell;
  if (!known_.contains(cell.label)) {
    Vector own = residuals_;
    std::ranges::for_each(own, [&](Expr& e) { e = space.mesh.geometry().materials.within(e, cell.material); });
    ValueFeatures features(own, first_rate_);
    auto form = features.variables().empty() ? nullptr : pointwise_form("values", features.variables());
    known_.emplace(cell.label, InMaterial{std::move(features), std::move(form)});
  }
  return known_.at(cell.label);
}

ValueSamples::Findings ValueSamples::inspect(PatchSpace& space, std::span<const std::vector<double>> solutions) {
  Findings findings{std::vector<bool>(space.patches())};
  if (is_idle_) {
    return findings;
  }
  std::vector<Points> samples(space.patches());
  const auto append = [&](const std::shared_ptr<const Form>& form, int patch, const Points& nodes, Points& target) {
    for (std::size_t k = 0; form && k < solutions.size() && nodes.size() > 0; ++k) {
      const std::vector<double> values =
          space.engine.rows_in({form, {nodes}, std::vector<double>(nodes.size(), 1), 0, {patch}}, solutions[k]);
      target.columns = form->rows;
      target.values.insert(target.values.end(), values.begin(), values.end());
    }
  };
  const auto add = [&](int patch, const Points& nodes, int target) {
    append(in_material(space, patch).variables, patch, nodes, samples[target]);
  };
  for (int patch = 0; patch < std::ssize(samples); ++patch) {
    add(patch, space.patch(patch).fit.volume.points, patch);
    std::ranges::for_each(space.patch(patch).fit.walls,
                          [&](const auto& wall) { add(patch, wall.second.points, patch); });
  }
  // With the neighbour's values, nothing can hide in a jump between two patches.
  for (const auto& [patches, rule] : space.mesh.faces()) {
    const bool is_same = space.patch(patches[0]).cut_cell.label == space.patch(patches[1]).cut_cell.label;
    for (const int side : {0, 1}) {
      add(patches[side], rule->nodes[side], patches[is_same ? 1 - side : side]);
    }
  }
  for (std::size_t patch = 0; patch < samples.size(); ++patch) {
    if (samples[patch].values.empty() || lies_at_singular_place(space.patch(patch).cell.box, space.mesh.geometry())) {
      continue;
    }
    const ValueFeatures& features = in_material(space, patch).features;
    findings.hides[patch] = features.hides_between(samples[patch]);
    findings.has_pole = findings.has_pole || features.has_pole_between(samples[patch]);
  }
  // A solution may also get to the far side of a pole in a material that does not have it.
  for (const auto& [label, material] : known_) {
    if (known_.size() == 1 || !material.features.has_divisors()) {
      continue;
    }
    Points all{material.variables->rows};
    for (int patch = 0; patch < std::ssize(samples); ++patch) {
      if (!lies_at_singular_place(space.patch(patch).cell.box, space.mesh.geometry())) {
        append(material.variables, patch, space.patch(patch).fit.volume.points, all);
      }
    }
    findings.has_pole = findings.has_pole || material.features.has_pole_between(all);
  }
  return findings;
}

} // namespace pwnn
