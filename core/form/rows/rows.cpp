#include "form/rows/rows.hpp"

#include "algebra/kernels/vectors.hpp"
#include "form/rows/continuity.hpp"
#include "form/rows/nonlocal_rows.hpp"
#include "form/rows/patch_method.hpp"
#include "form/rows/smoothness.hpp"
#include "form/rows/source_terms.hpp"
#include "model/problem/uniform_fields.hpp"
#include "space/patches/connected_patches.hpp"
#include "space/patches/modes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

/// A penalty shifts an energy's minimum by the inverse of its square. A stiffer one would pin curved walls too hard.
constexpr double energy_penalty = 1e3;

/// A material's rows weigh at most this much more, or less, than usual. Greater differences would cost digits.
constexpr double most_stiffness = 1e4;
/// Below this ratio of stiffnesses, two patches count as one material.
constexpr double least_contrast = 1.5;

/// Much of a singular source lies nearer to its place than any node. The check has this many times the nodes there, to
/// see a fair share of what the fit misses. By dimension.
constexpr std::array<int, 3> nodes_at_singular_source = {16, 4, 2};

const std::string tie_name = "no jump";
const std::string piece_tie_name = "the same integrals in all pieces";

/// Rows at single nodes, each with its own factor, whose squares add up to `weight` times their mean.
Block mean_rows(const std::string& name, const Vector& rows, const std::vector<double>& factors,
                const WeightedPoints& rule, const std::vector<double>& emphasis, double weight, int patch) {
  NodeSet set;
  for (int row = 0; row < std::ssize(rows); ++row) {
    set.integrands.push_back({rows[row], row, {factors[row]}});
  }
  Block block{std::make_shared<Form>(Form{name, static_cast<int>(rows.size()), {set}}),
              {rule.points},
              rule.weights,
              0,
              {patch}};
  const double measure = sum_of(rule.weights);
  std::ranges::for_each(block.weights, [&](double& own) { own = std::sqrt(weight * own / measure); });
  block.emphasis = emphasis;
  return block;
}

std::size_t order_of(const std::vector<LocalTerms::Term>& terms) {
  std::size_t order = 0;
  std::ranges::for_each(terms, [&](const auto& term) { order = std::max(order, term.leaf.derivative().size()); });
  return order;
}

} // namespace

double typical_length(const Domain& domain) {
  return std::pow(domain.volume(), 1.0 / std::max(domain.frame().space, 1));
}

PatchRows::PatchRows(const RowSetting& setting, PatchSpace& space, std::span<const double> parameters)
    : setting_(setting), problem_(setting.problem), space_(space), parameters_(parameters),
      dimension_(problem_.domain.frame().space), length_(typical_length(problem_.domain)),
      terms_(setting.sizes, length_), condition_of_(problem_.domain.parts().size()) {
  for (std::size_t index = 0; index < problem_.conditions.size(); ++index) {
    std::ranges::for_each(problem_.conditions[index].parts, [&](int part) { condition_of_[part] = index; });
  }
  for (int patch = 0; patch < static_cast<int>(space.patches()); ++patch) {
    patch_factors_.push_back(setting.first_rate > 0 ? slab_factor(patch) : 1);
  }
  if (setting.first_rate == 0 && !space.mesh.geometry().materials.switches().empty()) {
    weigh_by_stiffness();
  }
}

// A residual's energy is in proportion to the material's stiffness. With equal weights, a good conductor would take up
// misfits at singular corners that shift it as a whole against its poor neighbours.
void PatchRows::weigh_by_stiffness() {
  std::vector<double> logs(space_.patches());
  for (const Equation& equation : problem_.equations) {
    std::vector<double> own;
    double mean = 0;
    for (int patch = 0; patch < std::ssize(logs); ++patch) {
      const WeightedPoints& rule = space_.patch(patch).fit.volume;
      const auto terms = terms_.terms(in_material(equation.residual, patch), space_, parameters_, patch, rule.points);
      const std::size_t order = std::max<std::size_t>(order_of(terms), 2);
      double stiffness = 0;
      std::ranges::for_each(
          terms, [&](const auto& term) { stiffness += term.leaf.derivative().size() == order ? term.size : 0; });
      mean += own.emplace_back(std::log(stiffness)) * sum_of(rule.weights) / problem_.domain.volume();
    }
    for (std::size_t patch = 0; patch < logs.size() && std::isfinite(mean); ++patch) {
      logs[patch] = std::abs(own[patch] - mean) > std::abs(logs[patch]) ? own[patch] - mean : logs[patch];
    }
  }
  std::ranges::transform(logs, patch_factors_.begin(),
                         [](double own) { return std::clamp(std::exp(own), 1 / most_stiffness, most_stiffness); });
}

const Expr& PatchRows::in_material(const Expr& e, int patch) {
  const CutCell& cut_cell = space_.patch(patch).cut_cell;
  const auto [entry, is_new] = in_materials_.try_emplace({e.id(), cut_cell.label});
  if (is_new) {
    entry->second = {e, space_.mesh.geometry().materials.within(e, cut_cell.material)};
  }
  return entry->second.second;
}

Expr PatchRows::residual_in(const Equation& equation, int patch, bool is_on_wall) {
  return in_material(equation.residual, patch) +
         point_sources(equation, is_on_wall, space_.patch(patch), space_.mesh.geometry());
}

double PatchRows::weight_of(double measure, int axes, int patch) const {
  const double wave = Resolution(space_.patch(patch).cell).least * length_;
  return patch_factors_[patch] * measure / std::pow(length_, axes) * std::pow(wave, axes + 2 - dimension_);
}

double PatchRows::slab_factor(int patch) {
  double stiffness = 1;
  for (const Equation& equation : problem_.equations) {
    const Expr& residual = in_material(equation.residual, patch);
    const Points& points = space_.patch(patch).fit.volume.points;
    const double inertia = terms_.size(residual, space_, parameters_, patch, points, setting_.first_rate);
    stiffness =
        std::max(stiffness, inertia > 0 ? terms_.size(residual, space_, parameters_, patch, points) / inertia : 0);
  }
  return stiffness / std::pow(Resolution(space_.patch(patch).cell).least * length_, 2);
}

std::vector<ScaledEquation> PatchRows::scaled_equations(int patch) {
  std::vector<ScaledEquation> equations;
  for (const Equation& equation : problem_.equations) {
    const Expr residual = residual_in(equation, patch);
    double size = setting_.energy_sizes.empty()
                      ? terms_.size(residual, space_, parameters_, patch, space_.patch(patch).fit.volume.points)
                      : setting_.energy_sizes[equations.size()];
    size = size > 0 ? size : 1;
    const auto [entry, is_new] = scaled_.try_emplace({residual.id(), size});
    if (is_new) {
      const FluxForm weak = flux_form(residual, dimension_);
      entry->second = {residual, {residual / size, {1 / size * weak.flux, weak.source / size}, size}};
    }
    equations.push_back(entry->second.second);
  }
  return equations;
}

PatchRows::Covered PatchRows::add_method(int index, Blocks& blocks) {
  const Patch& patch = space_.patch(index);
  Problem own{{}, problem_.unknowns, problem_.inferred_fields, problem_.inferred_scalars};
  for (const Equation& equation : problem_.equations) {
    own.equations.push_back({residual_in(equation, index), equation.text});
  }
  own.energy = problem_.energy ? std::optional(in_material(*problem_.energy, index)) : std::nullopt;
  std::vector<std::size_t> conditions;
  int wall = 0;
  for (const auto& [part, nodes] : patch.fit.walls) {
    const std::size_t place = std::ranges::find(conditions, condition_of_[part]) - conditions.begin();
    if (place == conditions.size()) {
      BoundaryCondition& condition =
          own.conditions.emplace_back(problem_.conditions[conditions.emplace_back(condition_of_[part])]);
      condition.parts.clear();
      std::ranges::for_each(condition.equations, [&](Equation& e) { e = {residual_in(e, index, true), e.text}; });
    }
    own.conditions[place].parts.push_back(wall++);
  }
  Task task{own, setting_.registry, scaled_equations(index), dimension_, 1, setting_.sizes};
  auto [drawn, coverage] =
      draw_in_patch(setting_.method, own, task, space_.mesh.geometry(), patch, setting_.random.stream(index));
  const double volume = sum_of(patch.fit.volume.weights);
  const double weight = coverage.energy ? volume / problem_.domain.volume() : weight_of(volume, dimension_, index);
  for (Block& block : drawn) {
    const double factor = block.form->reduction == Form::Reduction::Summed ? weight : std::sqrt(weight);
    std::ranges::for_each(block.weights, [&](double& own_weight) { own_weight *= factor; });
    block.cells.assign(block.form->sets.size(), index);
    blocks.push_back(std::move(block));
  }
  Covered covered;
  for (const auto& [condition, equation] : coverage.conditions) {
    covered.emplace(conditions.at(condition), equation);
  }
  return covered;
}

void PatchRows::add_walls(int patch, const CutCellRule& rule, const RuleEmphases& emphases, const Covered& covered,
                          double weight, NamedBlocks& rows) {
  for (const auto& [part, nodes] : rule.walls) {
    const BoundaryCondition& condition = problem_.conditions[condition_of_[part]];
    const double measure = sum_of(nodes.weights);
    const double own_weight = weight_of(measure, dimension_ - 1, patch);
    // A value on a small wall acts by the wall's capacity, which in the plane does not shrink with it.
    const double capacity = dimension_ == 1 ? 0 : dimension_ == 2 ? 1 : std::sqrt(measure) / length_;
    Vector residuals;
    std::vector<double> factors;
    std::vector<const std::string*> names;
    for (std::size_t e = 0; e < condition.equations.size(); ++e) {
      if (covered.contains({condition_of_[part], e})) {
        continue;
      }
      const Expr& residual = residuals.emplace_back(residual_in(condition.equations[e], patch, true));
      const double size = terms_.size(residual, space_, parameters_, patch, nodes.points);
      const bool is_value = order_of(terms_.terms(residual, space_, parameters_, patch, nodes.points)) == 0;
      factors.push_back((is_value ? std::sqrt(std::max(patch_factors_[patch] * capacity / own_weight, 1.0)) : 1) /
                        (size > 0 ? size : 1));
      names.push_back(&condition.equations[e].text);
    }
    if (!residuals.empty() && measure > 0) {
      rows.blocks.push_back(mean_rows(condition.name, residuals, factors, nodes, emphases.walls.at(part),
                                      weight * weight * own_weight, patch));
      rows.names.push_back(std::move(names));
      rows.weights.push_back(weight * weight * own_weight);
    }
  }
}

void PatchRows::add_ties(bool with_flux, double weight, NamedBlocks& rows) {
  std::vector<Equation> equations = problem_.equations;
  std::ranges::for_each(problem_.nonlocal, [&](const NonlocalTerm& term) {
    std::ranges::for_each(collect({term.integrand}, Op::Field), [&](const Expr& leaf) { equations.push_back({leaf}); });
  });
  std::ranges::for_each(curvatures(problem_), [&](const Expr& curvature) { equations.push_back({curvature}); });
  std::map<int, std::vector<Tie>> continuous;
  for (const auto& [patches, face_rule] : space_.mesh.faces()) {
    if (!continuous.contains(face_rule->axis)) {
      continuous[face_rule->axis] = continuous_across(equations, dimension_, face_rule->axis, with_flux);
    }
    const auto nodes = static_cast<int>(face_rule->nodes[0].size());
    auto form = std::make_shared<Form>(Form{"between patches", 0, {{nodes}, {nodes}}});
    for (const auto& [quantity, equation] : continuous[face_rule->axis]) {
      const Expr jump = equation == nullptr
                            ? 0
                            : flux_jump(*equation, {&space_.patch(patches[0]), &space_.patch(patches[1])},
                                        face_rule->nodes[0][0], space_.mesh.geometry());
      // The side that feels a jump more sets its weight. Between materials, the one that gives way more easily does.
      const auto [soft, stiff] = std::minmax(patch_factors_[patches[0]], patch_factors_[patches[1]]);
      const bool gives_way = setting_.first_rate == 0 && stiff > least_contrast * soft;

      double factor = 0;
      for (const int side : {0, 1}) {
        const double size = terms_.size(in_material(quantity, patches[side]), space_, parameters_, patches[side],
                                        face_rule->nodes[side]);
        const double own =
            size > 0 ? std::sqrt(weight_of(face_rule->measure, dimension_ - 1, patches[side])) / size : 0;
        factor = gives_way && factor * own > 0 ? std::min(factor, own) : std::max(factor, own);
      }
      for (int side = 0; side < 2 && factor > 0; ++side) {
        Integrand& integrand = form->sets[side].integrands.emplace_back(Integrand{
            in_material(side == 0 ? quantity + jump : quantity, patches[side]), form->rows, face_rule->modes});
        std::ranges::for_each(integrand.weights, [&](double& own) { own *= side == 0 ? factor : -factor; });
      }
      form->rows += factor > 0 ? static_cast<int>(face_rule->modes.size()) / nodes : 0;
    }
    if (form->rows > 0) {
      rows.blocks.push_back({form, {face_rule->nodes[0], face_rule->nodes[1]}, {weight}, 0, {patches[0], patches[1]}});
      rows.names.push_back({&tie_name});
      rows.weights.push_back(weight * weight * weight_of(face_rule->measure, dimension_ - 1, patches[0]));
    }
  }
}

void PatchRows::add_constraints(double weight, NamedBlocks& rows) {
  for (const Constraint& constraint : problem_.constraints) {
    auto form = std::make_shared<Form>(Form{"constraint"});
    Block block{form};
    double size = 0;
    for (const Functional& term : constraint.terms) {
      for (Block& part : space_.integral(term)) {
        const Expr& integrand = part.form->sets[0].integrands[0].value;
        size += sum_of(part.weights) * terms_.size(integrand, space_, parameters_, part.cells[0], part.points[0]);
        form->sets.push_back({static_cast<int>(part.groups()), {{integrand, 0, std::move(part.weights)}}});
        block.points.push_back(std::move(part.points[0]));
        block.cells.push_back(part.cells[0]);
      }
    }
    form->sets.push_back({1, {{constraint.rest}}});
    block.points.push_back({dimension_, {block.points[0][0], block.points[0][0] + dimension_}});
    block.cells.push_back(block.cells.front());
    block.weights = {weight_of_mode(0, space_.mesh.geometry()) * weight / (size > 0 ? size : 1)};
    rows.blocks.push_back(std::move(block));
    rows.names.push_back({&constraint.text});
    rows.weights.push_back(weight * weight);
  }
}

void PatchRows::add_piece_ties(double weight, NamedBlocks& rows) {
  const std::vector<int> uniform = uniform_fields(problem_);
  if (uniform.empty()) {
    return;
  }
  const std::vector<std::vector<int>> pieces = connected_patches(space_.mesh, std::vector(space_.patches(), true));
  for (std::size_t k = 1; k < pieces.size(); ++k) {
    auto form = std::make_shared<Form>(Form{"between pieces", static_cast<int>(uniform.size())});
    Block block{form, {}, {weight_of_mode(0, space_.mesh.geometry()) * weight}};
    for (const std::size_t piece : {k - 1, k}) {
      const int patch =
          std::ranges::max(pieces[piece], {}, [&](int own) { return sum_of(space_.patch(own).fit.volume.weights); });
      const WeightedPoints& rule = space_.patch(patch).fit.volume;
      NodeSet& set = form->sets.emplace_back(NodeSet{static_cast<int>(rule.weights.size())});
      for (const int index : uniform) {
        const double factor = (piece == k ? 1 : -1) / (setting_.sizes[index] * sum_of(rule.weights));
        set.integrands.push_back({field(index), static_cast<int>(set.integrands.size()),
                                  plus(std::vector<double>(rule.weights.size()), factor, rule.weights)});
      }
      block.points.push_back(rule.points);
      block.cells.push_back(patch);
    }
    rows.blocks.push_back(std::move(block));
    rows.names.push_back({&piece_tie_name});
    rows.weights.push_back(weight * weight);
  }
}

void PatchRows::add_nonlocal(CutCellRule const Patch::*rule, NamedBlocks& rows) {
  for (const NonlocalTerm& term : problem_.nonlocal) {
    NonlocalRows maker(term, problem_, space_);
    for (int patch = 0; patch < static_cast<int>(space_.patches()); ++patch) {
      const WeightedPoints& nodes = (space_.patch(patch).*rule).volume;
      // Rows that span patches cannot have their low modes stressed, so all weigh as much as those do.
      const double factor = weight_of_mode(2) / setting_.sizes[term.unknown];
      const double weight = weight_of(sum_of(nodes.weights), dimension_, patch) / sum_of(nodes.weights);
      std::size_t node = 0;
      for (Block& block : maker.at(patch, nodes.points, rule == &Patch::check ? 2 : 0)) {
        rows.weights.push_back(weight * nodes.weights[node++]);
        block.weights = {factor * std::sqrt(rows.weights.back())};
        rows.blocks.push_back(std::move(block));
        rows.names.push_back({&term.text});
      }
    }
  }
}

Blocks PatchRows::for_method() {
  const bool is_energy = !setting_.energy_sizes.empty();
  const double weight = is_energy ? energy_penalty : setting_.tie_weight;
  NamedBlocks rows;
  for (int patch = 0; patch < static_cast<int>(space_.patches()); ++patch) {
    const Covered covered = add_method(patch, rows.blocks);
    add_walls(patch, space_.patch(patch).fit, space_.patch(patch).fit_emphases, covered, weight, rows);
  }
  add_ties(!is_energy, weight, rows);
  add_constraints(weight, rows);
  add_piece_ties(weight, rows);
  add_nonlocal(&Patch::fit, rows);
  return std::move(rows.blocks);
}

NamedBlocks PatchRows::for_check() {
  NamedBlocks rows;
  for (int index = 0; index < static_cast<int>(space_.patches()); ++index) {
    const Patch& patch = space_.patch(index);
    Vector residuals;
    std::vector<double> factors;
    std::vector<const std::string*>& names = rows.names.emplace_back();
    for (const Equation& equation : problem_.equations) {
      const Expr& residual = residuals.emplace_back(residual_in(equation, index));
      const double size = terms_.size(residual, space_, parameters_, index, patch.fit.volume.points);
      factors.push_back(size > 0 ? 1 / size : 1);
      names.push_back(&equation.text);
    }
    const double weight = rows.weights.emplace_back(weight_of(sum_of(patch.fit.volume.weights), dimension_, index));
    const CutGeometry& geometry = space_.mesh.geometry();
    if (geometry.has_singular_source(patch.cell.box)) {
      const WeightedPoints fine =
          rule_in(geometry, patch.cut_cell, {nodes_at_singular_source[dimension_ - 1] * patch.cell.degree}).volume;
      rows.blocks.push_back(
          mean_rows("equation", residuals, factors, fine, emphasis_on(fine, geometry), weight, index));
    } else {
      rows.blocks.push_back(
          mean_rows("equation", residuals, factors, patch.check.volume, patch.check_emphases.volume, weight, index));
    }
    add_walls(index, patch.check, patch.check_emphases, {}, setting_.tie_weight, rows);
  }
  add_ties(true, setting_.tie_weight, rows);
  add_constraints(setting_.tie_weight, rows);
  add_piece_ties(setting_.tie_weight, rows);
  add_nonlocal(&Patch::check, rows);
  return rows;
}

} // namespace pwnn
