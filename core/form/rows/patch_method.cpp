#include "form/rows/patch_method.hpp"

#include "space/cutting/cut_cell_shape.hpp"
#include "space/engine/blocks.hpp"
#include "space/patches/modes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace pwnn {
namespace {

/// Scattered points need to be this many times the Gauss nodes, to determine a patch's features as well. By dimension.
constexpr std::array<std::size_t, 3> oversampling = {4, 2, 2};
/// A cut cell that so many times the points do not fill is a sliver, and keeps its Gauss nodes.
constexpr std::size_t most_surplus = 64;

void scale_to_mean_one(std::vector<double>& weights) {
  const double mean = std::reduce(weights.begin(), weights.end()) / static_cast<double>(weights.size());
  std::ranges::for_each(weights, [&](double& weight) { weight /= mean; });
}

/// The sampler's points in the cell, or none. They are moved to Chebyshev's density and weighted back, since evenly
/// spread points would leave a high degree free to swing near the rim.
std::optional<WeightedPoints> sampled_points(const Domain& cell, std::size_t count, const Sampler& sampler,
                                             Random& random) {
  const std::vector<Interval>& box = cell.bounds();
  for (std::size_t drawn = count; drawn <= most_surplus * count; drawn *= 2) {
    Points points = sampler.draw(drawn, static_cast<int>(box.size()), random);
    std::vector<std::pair<std::size_t, double>> inside;
    for (std::size_t i = 0; i < drawn; ++i) {
      double weight = 1;
      for (std::size_t axis = 0; axis < box.size(); ++axis) {
        const double angle = std::numbers::pi * points[i][axis];
        points[i][axis] = box[axis].middle() - std::cos(angle) * box[axis].length() / 2;
        weight *= std::sin(angle);
      }
      if (cell.is_box() || cell.clearance(points[i]) > 0) {
        inside.emplace_back(i, weight);
      }
    }
    if (inside.size() >= count) {
      WeightedPoints chosen{{points.columns}};
      for (std::size_t k = 0; k < count; ++k) {
        // Any of them may go, so that no pattern in the sampler's order leaves a part of the cell bare.
        std::swap(inside[k], inside[k + (inside.size() > count ? random.below(inside.size() - k) : 0)]);
        chosen.points.values.insert(chosen.points.values.end(), points[inside[k].first], points[inside[k].first + 1]);
        chosen.weights.push_back(inside[k].second);
      }
      scale_to_mean_one(chosen.weights);
      return chosen;
    }
  }
  return std::nullopt;
}

/// Whether the method's options name any sampler but the patches' own.
bool names_sampler(const Selection& method, Registry& registry) {
  return std::ranges::any_of(registry.find(Kind::Method, method.name).options, [&](const Option& option) {
    return is_patch_sampler(option) && method.options.has(option.name) &&
           method.options.text(option.name) != gauss_sampler;
  });
}

/// Exactly `count` points, with weights whose mean is 1: the patch's nodes, and as many of the sampler's as it takes.
WeightedPoints points_in(const Patch& patch, std::size_t count, const Sampler& sampler, Random& random) {
  const WeightedPoints& rule = patch.fit.volume;
  const std::size_t nodes = rule.weights.size();
  const Points picks = sampler.draw(count == nodes ? 0 : count % nodes + count / nodes * nodes, 2, random);
  WeightedPoints chosen{{rule.points.columns}};
  for (std::size_t i = 0; i < count; ++i) {
    const bool is_node = i < nodes && count >= nodes;
    // Nodes that follow one another mostly lie on one line, so a point between two is mostly in the patch as well.
    const std::size_t node =
        is_node ? i : std::min(static_cast<std::size_t>(picks[i][0] * static_cast<double>(nodes)), nodes - 1);
    const double* next = rule.points[std::min(node + 1, nodes - 1)];
    const double share = is_node || !patch.cut_cell.fills_box ? 0 : picks[i][1];
    std::transform(rule.points[node], rule.points[node + 1], next, std::back_inserter(chosen.points.values),
                   [&](double a, double b) { return std::lerp(a, b, share); });
    chosen.weights.push_back(rule.weights[node] * (is_node || count < nodes ? 1 : 0.1));
  }
  scale_to_mean_one(chosen.weights);
  return chosen;
}

} // namespace

std::pair<Blocks, Coverage> draw_in_patch(const Selection& selection, Problem& problem, Task& task,
                                          const CutGeometry& geometry, const Patch& patch, Random random) {
  problem.domain = cut_cell_domain(geometry, patch.cut_cell, patch.fit);
  task.patch_degree = patch.cell.degree;
  task.length = std::ranges::min(patch.cell.box, {}, &Interval::length).length() / patch.cell.degree;
  const std::unique_ptr<Method> method = task.registry.create<Method>(selection);
  const Coverage coverage = method->prepare(task);

  WeightedPoints chosen;
  const std::vector<double>& weights = chosen.weights;
  const bool is_sampled = names_sampler(selection, task.registry);
  const std::size_t nodes =
      patch.fit.volume.weights.size() * (is_sampled ? oversampling.at(patch.cell.box.size() - 1) : 1);
  // A method that takes one row for each equation asks for rows / equations + 1 points.
  Draw request{random, 1, std::max<std::size_t>(nodes - 1, 1) * task.equations.size()};
  request.interior = [&](std::size_t count, double /*margin*/, const Sampler& sampler) {
    // No margin is kept: the network and the material's expressions go on smoothly past the patch's rim.
    std::optional<WeightedPoints> sampled =
        is_sampled ? sampled_points(problem.domain, count, sampler, random) : std::nullopt;
    chosen = sampled ? std::move(*sampled) : points_in(patch, count, sampler, random);
    return chosen.points;
  };
  request.holds_box = [&](const double* centre, const std::vector<double>& half_widths) {
    double reach = 0;
    for (std::size_t axis = 0; axis < half_widths.size(); ++axis) {
      reach = std::hypot(reach, half_widths[axis]);
      if (std::abs(centre[axis] - patch.cell.box[axis].middle()) + half_widths[axis] >
          patch.cell.box[axis].length() / 2) {
        return false;
      }
    }
    return patch.cut_cell.fills_box || problem.domain.clearance(centre) >= reach;
  };
  Blocks blocks = method->draw(request);
  // One that takes more rows at each point still needs all the nodes.
  if (weights.size() > 1 && weights.size() < nodes) {
    const auto rows_per_point =
        std::lround(static_cast<double>(request.rows) / static_cast<double>(weights.size() - 1) - 0.25);
    request.rows = nodes * static_cast<std::size_t>(std::max(rows_per_point, 1L));
    blocks = method->draw(request);
  }
  for (Block& block : blocks) {
    // Patches know no top-K, so the mean runs over all groups.
    if (drops_groups(block)) {
      const double factor = std::sqrt(static_cast<double>(block.keep) / static_cast<double>(block.groups()));
      std::ranges::for_each(block.weights, [&](double& weight) { weight *= factor; });
    }
    block.keep = 0;
    if (block.groups() == weights.size() && block.form->reduction == Form::Reduction::Squared) {
      block.emphasis =
          weights.size() == nodes && !is_sampled ? patch.fit_emphases.volume : emphasis_on(chosen, geometry);
    }
    for (std::size_t group = 0; block.groups() == weights.size() && group < weights.size(); ++group) {
      block.weights[group] *=
          block.form->reduction == Form::Reduction::Summed ? weights[group] : std::sqrt(weights[group]);
    }
  }
  return {std::move(blocks), coverage};
}

} // namespace pwnn
