#include "form/rows/nonlocal_rows.hpp"

#include "base/wording.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

namespace pwnn {
namespace {

/// Each piece is this share of the last one's distance from a singular place.
constexpr double grading = 0.2;
/// Of the range. Much nearer, rounding would spoil a kernel like (t - s)^(-1/2).
constexpr double nearest_share = 1e-7;
/// A kernel whose power of distance is this near a whole number is smooth on the scale of the range.
constexpr double smooth_power = 1e-5;

Vector outputs_for(const NonlocalTerm& term) {
  Vector outputs = term.place;
  // Any values of the fields show where the kernel is singular.
  outputs.push_back(substitute(term.integrand, [](const Expr& leaf) { return is_trainable(leaf) ? Expr(0.7) : leaf; }));
  outputs.insert(outputs.end(), term.limits.begin(), term.limits.end());
  return outputs;
}

Expr in_columns(const Expr& e) {
  return substitute(e, [](const Expr& leaf) { return leaf.op() == Op::Coordinate ? column(leaf.index()) : leaf; });
}

/// A place that the pieces shrink towards, from one side.
struct Singularity {
  double place = 0;
  double gap = 0;   ///< The signed length of the last piece.
  double power = 0; ///< The kernel goes as distance^-power.
};

} // namespace

NonlocalRows::NonlocalRows(const NonlocalTerm& term, const Problem& problem, const PatchSpace& space)
    : term_(term), space_(space), dimension_(problem.domain.frame().space),
      tape_(outputs_for(term)), integrands_{in_columns(term.integrand), in_columns(term.history.value_or(0))} {
  std::ranges::for_each(space.mesh.patches(),
                        [&](const auto& patch) { highest_degree_ = std::max(highest_degree_, patch->cell.degree); });
}

Points NonlocalRows::along(const double* node, std::span<const double> variables) {
  const std::size_t count = variables.size();
  const std::size_t width = dimension_ + 1 + term_.limits.size();
  std::vector<double> memory(count * (width + dimension_) + tape_.scratch_size(count));
  std::vector<double*> outputs(width);
  double* next = memory.data();
  std::ranges::generate(outputs, [&] { return std::exchange(next, next + count); });
  std::vector<const double*> inputs;
  for (const Expr& leaf : tape_.inputs()) {
    inputs.push_back(leaf.index() == dimension_ ? variables.data() : next);
    next = leaf.index() == dimension_ ? next : std::fill_n(next, count, node[leaf.index()]);
  }
  tape_.run(inputs, outputs, count, {next, memory.data() + memory.size()});
  Points values{static_cast<int>(width), std::vector<double>(count * width)};
  for (std::size_t i = 0; i < values.values.size(); ++i) {
    values.values[i] = outputs[i % width][i / width];
  }
  return values;
}

std::vector<double> NonlocalRows::crossings(const double* from, const double* to, Interval range) const {
  std::vector<double> found;
  for (const auto& patch : space_.mesh.patches()) {
    Interval inside{0, 1};
    for (int axis = 0; axis < dimension_; ++axis) {
      const Interval side = patch->cell.box[axis];
      const auto [first, last] = std::minmax(
          {(side.low - from[axis]) / (to[axis] - from[axis]), (side.high - from[axis]) / (to[axis] - from[axis])});
      inside = {std::max(inside.low, first), std::min(inside.high, last)};
    }
    if (inside.length() > 0) {
      found.insert(found.end(),
                   {std::lerp(range.low, range.high, inside.low), std::lerp(range.low, range.high, inside.high)});
    }
  }
  return found;
}

WeightedPoints NonlocalRows::rule_for(const double* node, const LineRule& gauss) {
  if (term_.limits.empty()) {
    return {{1, {0}}, {1}};
  }
  const Points limits = along(node, std::array{0.0});
  const double sign = limits[0][dimension_ + 2] < limits[0][dimension_ + 1] ? -1 : 1;
  const auto [low, high] = std::minmax(limits[0][dimension_ + 1], limits[0][dimension_ + 2]);
  const Points ends = along(node, std::array{low, high});
  std::vector<double> cuts = crossings(ends[0], ends[1], {low, high});
  const double nearest =
      std::max(nearest_share * (high - low), 1e4 * std::numeric_limits<double>::epsilon() * std::max(-low, high));
  std::vector<double> suspects = {low, high};
  for (int axis = 0; axis < dimension_; ++axis) {
    // Where the line passes the node. In K(x, s) with no unknown, that is at s = x.
    const double run = ends[1][axis] - ends[0][axis];
    const double passing = run == 0 ? node[axis] : std::lerp(low, high, (node[axis] - ends[0][axis]) / run);
    const bool counts = run != 0 || !contains(term_.integrand, Op::Field);
    suspects.insert(suspects.end(), counts && passing > low + 4 * nearest && passing < high - 4 * nearest ? 1 : 0,
                    passing);
  }
  cuts.insert(cuts.end(), suspects.begin(), suspects.end());
  std::vector<Singularity> singularities;
  for (std::size_t k = 0; k < 2 * suspects.size() && high - low > 4 * nearest; ++k) {
    const double place = suspects[k / 2];
    const double gap = (place + (k % 2 == 0 ? nearest : -nearest)) - place;
    const Points near = along(node, std::array{place + gap, place + 2 * gap});
    const double power = std::log2(std::abs(near[0][dimension_] / near[1][dimension_]));
    if (place + gap < low || place + gap > high ||
        !(std::abs(power - std::min(std::round(power), 0.0)) > smooth_power) || !std::isfinite(power)) {
      continue;
    }
    if (power > 1 - 10 * smooth_power) {
      throw InputError("the kernel of " + in_quotes(term_.text) + " goes as 1/s or worse near s = " + rounded(place) +
                       ", so its integral does not exist");
    }
    singularities.push_back({place, gap, power});
    for (int level = 0; std::abs(gap) < (high - low) * std::pow(grading, level); ++level) {
      cuts.push_back(std::clamp(place + gap / std::pow(grading, level), low, high));
    }
  }
  std::ranges::sort(cuts);
  WeightedPoints rule{{1}};

  for (std::size_t k = 1; k < cuts.size(); ++k) {
    const Interval piece{cuts[k - 1], cuts[k]};
    const auto covers = [&](const Singularity& own) {
      return (piece.middle() - own.place) / own.gap >= 0 && (piece.middle() - own.place) / own.gap < 1;
    };
    for (std::size_t i = 0; i < gauss.nodes.size() && piece.length() > 0 && std::ranges::none_of(singularities, covers);
         ++i) {
      rule.points.values.push_back(piece.middle() + gauss.nodes[i] * piece.length() / 2);
      rule.weights.push_back(sign * gauss.weights[i] * piece.length() / 2);
    }
  }
  for (const auto& [place, gap, power] : singularities) { // Gauss-Jacobi with one node.
    const double variable = rule.points.values.emplace_back(place + gap * (1 - power) / (2 - power));
    rule.weights.push_back(sign * std::abs(gap) / (1 - power) * std::pow((variable - place) / gap, power));
  }
  return rule;
}

Blocks NonlocalRows::at(int patch, const Points& nodes, int more) {
  const CutGeometry& geometry = space_.mesh.geometry();
  const LineRule gauss = gauss_legendre(highest_degree_ + 2 + more);
  Blocks blocks;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const WeightedPoints rule = rule_for(nodes[i], gauss);
    Points places = along(nodes[i], rule.points.values);
    for (std::size_t k = 0; k < places.values.size(); ++k) {
      const auto axis = static_cast<int>(k % places.columns);
      if (axis < dimension_ && geometry.domain.is_periodic(axis)) {
        const Interval side = geometry.bounds[axis];
        places.values[k] -= side.length() * std::floor((places.values[k] - side.low) / side.length());
      }
    }
    const std::vector<int> cells = space_.engine.ansatz().patches->locate(places);
    std::map<int, WeightedPoints> by_cell; // The history has -1.
    for (std::size_t k = 0; k < cells.size(); ++k) {
      const bool is_past = term_.history && places[k][dimension_ - 1] < geometry.bounds.back().low;
      WeightedPoints& own =
          by_cell.try_emplace(is_past ? -1 : cells[k], WeightedPoints{{2 * dimension_ + 1}}).first->second;
      const double* place = is_past ? nodes[i] : places[k];
      own.points.values.insert(own.points.values.end(), place, place + dimension_);
      own.points.values.insert(own.points.values.end(), nodes[i], nodes[i] + dimension_);
      own.points.values.push_back(rule.points.values[k]);
      own.weights.push_back(-rule.weights[k]);
    }
    auto form = std::make_shared<Form>(Form{"definition", 1, {{1, {{field(term_.unknown)}}}}});
    Block& block = blocks.emplace_back(Block{form, {{dimension_, {nodes[i], nodes[i] + dimension_}}}, {}, 0, {patch}});
    for (auto& [cell, own] : by_cell) {
      form->sets.push_back({static_cast<int>(own.weights.size()), {{integrands_[cell < 0 ? 1 : 0], 0, own.weights}}});
      block.points.push_back(std::move(own.points));
      block.cells.push_back(cell < 0 ? patch : cell);
    }
  }
  return blocks;
}

} // namespace pwnn
