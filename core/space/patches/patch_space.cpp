#include "space/patches/patch_space.hpp"

#include "algebra/kernels/vectors.hpp"
#include "pwnn/method.hpp"
#include "space/cutting/integrand_rule.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

namespace pwnn {
namespace {

/// Within about this share of the domain from a jump of boundary values, a pressure counts less and less.
constexpr double jump_reach = 0.02;

/// An integrand that switches with the solution gets about 2 to the power of this many boxes, by dimension.
constexpr std::array<double, 3> halvings_for_moving_switch = {7, 8, 6};

Ansatz with_tree(Ansatz ansatz, PatchTree tree) {
  ansatz.patches = std::make_shared<PatchTree>(std::move(tree));
  return ansatz;
}

std::vector<bool> cut_patches(const PatchMesh& mesh) {
  std::vector<bool> marks(mesh.patches().size());
  std::transform(mesh.patches().begin(), mesh.patches().end(), marks.begin(),
                 [](const auto& patch) { return !patch->cut_cell.fills_box; });
  return marks;
}

} // namespace

PatchSpace::PatchSpace(PatchMesh own_mesh, Ansatz ansatz, int outputs,
                       std::shared_ptr<PatchEngine::Resources> resources)
    : mesh(std::move(own_mesh)),
      engine(with_tree(std::move(ansatz), mesh.tree(outputs)), std::move(resources), cut_patches(mesh)) {
  std::ranges::for_each(mesh.patches(), [&](const auto& one) { volume_ += sum_of(one->fit.volume.weights); });
}

std::vector<double> PatchSpace::shares_in(const Patch& own, int output) const {
  const WeightedPoints& rule = own.check.volume;
  std::vector<double> shares(rule.weights.size());
  std::ranges::transform(rule.weights, shares.begin(), [&](double weight) { return weight / volume_; });
  const double reach = jump_reach * std::pow(volume_, 1.0 / rule.points.columns);
  for (const ValueJump& jump : mesh.geometry().jumps) {
    for (std::size_t node = 0; std::ranges::count(jump.given, output) == 0 && node < shares.size(); ++node) {
      const double nearness = reach / distance_to(jump.place, rule.points[node]);
      shares[node] /= 1 + nearness * nearness;
    }
  }
  return shares;
}

template <class Whole, class AtNodes>
void PatchSpace::for_each_output(std::span<const double> parameters, const Whole& whole,
                                 const AtNodes& at_nodes) const {
  engine.for_own_cells([&](std::size_t index) {
    const Patch& own = patch(index);
    const std::size_t features = own.cell.features();
    for (int output = 0; output < outputs(); ++output) {
      const std::size_t first = engine.offsets()[index] + output * features;
      const auto is_given = [&](const ValueJump& jump) { return std::ranges::count(jump.given, output) > 0; };
      if (own.cut_cell.fills_box && std::ranges::all_of(mesh.geometry().jumps, is_given)) {
        whole(index, output, first, volume_of(own.cell.box) / volume_);
        continue;
      }
      std::vector<double> values(own.check.volume.weights.size());
      own.check_table().combine({}, &parameters[first], values.data());
      at_nodes(index, output, first, values, shares_in(own, output));
    }
  });
}

Points PatchSpace::squares(std::span<const double> parameters) const {
  Points found{outputs(), std::vector<double>(patches() * outputs())};
  for_each_output(
      parameters,
      [&](std::size_t index, int output, std::size_t first, double share) {
        const std::span own = parameters.subspan(first, patch(index).cell.features());
        found[index][output] = share * inner(own, own);
      },
      [&](std::size_t index, int output, std::size_t, std::vector<double>& values, const std::vector<double>& shares) {
        for (std::size_t node = 0; node < values.size(); ++node) {
          found[index][output] += shares[node] * values[node] * values[node];
        }
      });
  engine.team().sum(found.values);
  return found;
}

std::vector<double> PatchSpace::means(std::span<const double> parameters) const {
  std::vector<double> parts(patches() * outputs());
  for_each_output(
      parameters,
      [&](std::size_t index, int output, std::size_t first, double share) {
        const std::vector<double>& means = patch(index).feature_means();
        parts[index * outputs() + output] = share * inner(means, parameters.subspan(first, means.size()));
      },
      [&](std::size_t index, int output, std::size_t, std::vector<double>& values, const std::vector<double>& shares) {
        parts[index * outputs() + output] = inner(values, shares);
      });
  engine.team().sum(parts);
  std::vector<double> found(outputs());
  for (std::size_t i = 0; i < parts.size(); ++i) {
    found[i % found.size()] += parts[i];
  }
  return found;
}

std::vector<double> PatchSpace::mass_times(std::span<const double> parameters, std::span<const double> weights) const {
  std::vector<double> product(parameters.size());
  for_each_output(
      parameters,
      [&](std::size_t index, int output, std::size_t first, double share) {
        std::ranges::transform(parameters.subspan(first, patch(index).cell.features()), &product[first],
                               [&](double value) { return weights[output] * share * value; });
      },
      [&](std::size_t index, int output, std::size_t first, std::vector<double>& values,
          const std::vector<double>& shares) {
        for (std::size_t node = 0; node < values.size(); ++node) {
          values[node] *= weights[output] * shares[node];
        }
        patch(index).check_table().accumulate({}, values.data(), &product[first]);
      });
  engine.team().sum(product);
  return product;
}

std::vector<double> PatchSpace::transferred(const PatchSpace& from, std::span<const double> parameters) const {
  std::unordered_map<const Patch*, std::size_t> kept;
  for (std::size_t index = 0; index < from.patches(); ++index) {
    kept[&from.patch(index)] = index;
  }
  // All new nodes are located at once, since that has a cost for the whole tree.
  Points nodes{mesh.geometry().dimension()};
  std::vector<std::size_t> first_nodes;
  for (const auto& one : mesh.patches()) {
    first_nodes.push_back(nodes.size());
    if (!kept.contains(one.get())) {
      nodes.values.insert(nodes.values.end(), one->fit.volume.points.values.begin(),
                          one->fit.volume.points.values.end());
    }
  }
  const std::vector<int> sources = from.engine.ansatz().patches->locate(nodes);
  const std::size_t copies = parameters.size() / from.size();
  std::vector<double> result(copies * size());
  std::ranges::copy(parameters.last(engine.ansatz().weights), result.data() + engine.offsets().back());
  engine.pool().run(patches(), [&](std::size_t index) {
    const Patch& own = patch(index);
    const std::size_t length = own.cell.features() * outputs();
    const auto target = [&](std::size_t copy) { return &result[copy * size() + engine.offsets()[index]]; };
    const auto known = [&](std::size_t copy, std::size_t cell) {
      return &parameters[copy * from.size() + from.engine.offsets()[cell]];
    };
    if (const auto same = kept.find(&own); same != kept.end()) {
      for (std::size_t copy = 0; copy < copies; ++copy) {
        std::copy_n(known(copy, same->second), length, target(copy));
      }
      return;
    }
    const std::size_t count = own.fit.volume.weights.size();
    const int* source = sources.data() + first_nodes[index];
    std::vector<double> values(copies * outputs() * count);
    FeatureTable table;
    for (std::size_t first = 0, end = 0; first < count; first = end) {
      end = std::find_if(source + first, source + count, [&](int other) { return other != source[first]; }) - source;
      const PatchCell& cell = from.patch(source[first]).cell;
      table.tabulate(cell, {nodes.columns, {own.fit.volume.points[first], own.fit.volume.points[end]}});
      for (std::size_t k = 0; k < copies * outputs(); ++k) {
        table.combine({}, known(k / outputs(), source[first]) + k % outputs() * cell.features(),
                      &values[k * count + first]);
      }
    }
    std::vector<double> fitted(copies * length);
    own.fit_values(values, fitted);
    for (std::size_t copy = 0; copy < copies; ++copy) {
      std::copy_n(&fitted[copy * length], length, target(copy));
    }
  });
  return result;
}

Blocks PatchSpace::integral(const Functional& term, int more, int halvings) const {
  const CutGeometry& geometry = mesh.geometry();
  std::map<Label, std::shared_ptr<const Form>> forms;
  Blocks blocks;
  double measure = 0;
  const auto add = [&](int index, const WeightedPoints& rule) {
    if (rule.weights.empty()) {
      return;
    }
    const CutCell& cut_cell = patch(index).cut_cell;
    std::shared_ptr<const Form>& form = forms[cut_cell.label];
    if (!form) {
      form = pointwise_form("integral", {geometry.materials.within(term.integrand, cut_cell.material)},
                            Form::Reduction::Summed);
    }
    blocks.push_back({form, {rule.points}, rule.weights, 0, {index}});
    measure += sum_of(rule.weights);
  };
  if (term.type == Functional::Type::At) {
    const Points point{geometry.dimension(), {term.point.begin(), term.point.begin() + geometry.dimension()}};
    add(engine.ansatz().patches->locate(point).front(), {point, {1}});
    return blocks;
  }
  const auto is_wanted = [&](const auto& wall) { return std::ranges::count(term.parts, wall.first) > 0; };
  const bool moves = IntegrandRule::has_moving_switch(term.integrand);
  std::optional<IntegrandRule> own_rule;
  if (halvings > 0 || moves || !IntegrandRule::is_smooth(term.integrand, geometry)) {
    own_rule.emplace(geometry.domain, geometry.materials.switches(), term.integrand);
  }
  std::vector<CutCellRule> finer(patches());
  std::vector<const CutCellRule*> rules(patches());
  engine.pool().run(patches(), [&](std::size_t index) {
    const Patch& own = patch(index);
    if (term.parts.empty() || std::ranges::any_of(own.fit.walls, is_wanted)) {
      const double wanted = moves ? halvings_for_moving_switch.at(geometry.dimension() - 1) +
                                        std::log2(sum_of(own.fit.volume.weights) / volume_)
                                  : 0;
      finer[index] = own_rule   ? own_rule->within(own.cut_cell, own.cell.degree + 2 + more,
                                                   halvings + static_cast<int>(std::max(wanted, 0.0)))
                     : more > 0 ? rule_in(geometry, own.cut_cell, {own.nodes(more), true})
                                : CutCellRule{};
      rules[index] = own_rule || more > 0 ? &finer[index] : &own.exact_rule();
    }
  });
  for (int index = 0; index < std::ssize(rules); ++index) {
    if (term.parts.empty()) {
      add(index, rules[index]->volume);
    } else if (rules[index] != nullptr) {
      std::ranges::for_each(rules[index]->walls,
                            [&](const auto& wall) { is_wanted(wall) ? add(index, wall.second) : void(); });
    }
  }
  for (Block& block : blocks) {
    std::ranges::for_each(block.weights, [&](double& w) { w /= term.type == Functional::Type::Mean ? measure : 1; });
  }
  return blocks;
}

} // namespace pwnn
