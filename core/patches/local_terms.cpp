#include "patches/local_terms.hpp"

#include "patches/knob.hpp"
#include "pwnn/method.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr std::size_t probe_count = 11;
/// A coefficient that vanishes at rest, as in u·∂u, is also read with the fields moved by this share of their size.
constexpr double nudge = 0.1;
/// Rows are scaled for a site's longest side, since a residual in a thin site acts on its neighbours at that length.
/// Past this ratio of the sides they would outweigh the ties too far, and the short side begins to count.
constexpr double greatest_aspect = 30;

} // namespace

Resolution::Resolution(const PatchCell& cell) : least(HUGE_VAL) {
  for (const Interval& side : cell.box) {
    least = std::min(least, knob("KAPPA", 1) * cell.degree / side.length());
  }
  for (std::size_t axis = 0; axis < cell.box.size(); ++axis) {
    along[axis] =
        std::max(least, knob("KAPPA", 1) * cell.degree / cell.box[axis].length() / knob("ASPECT", greatest_aspect));
  }
}

const LocalTerms::Linearised& LocalTerms::linearised(const Expr& e) {
  if (const auto found = known_.find(e.id()); found != known_.end()) {
    return found->second;
  }
  Linearised made{e};
  Vector rows;
  for (const Expr& leaf : collect({expand(e)}, Op::Field)) {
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
                                                int site, const Points& points) {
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
      space.engine.rows_in({known.form, {probes}, std::vector<double>(count, 1), 0, {site}}, parameters)};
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

double LocalTerms::size(const Expr& e, PatchSpace& space, std::span<const double> parameters, int site,
                        const Points& points) {
  const Resolution resolution(space.site(site).cell);
  double size = 0;
  for (const Term& term : terms(e, space, parameters, site, points)) {
    double amplitude = term.size * sizes_[term.leaf.index()];
    std::ranges::for_each(term.leaf.derivative(), [&](int axis) { amplitude *= resolution.along[axis]; });
    size = std::hypot(size, amplitude);
  }
  return std::isnormal(size) ? std::exp2(std::round(std::log2(size))) : 0;
}

std::vector<std::vector<double>> free_waves(const Problem& problem, LocalTerms& terms, PatchSpace& space,
                                            std::span<const double> parameters) {
  const Terrain& terrain = space.tiling.terrain();
  std::map<Label, Vector> equations;
  std::vector<std::vector<double>> waves(space.sites(), std::vector<double>(terrain.dimension()));
  for (int index = 0; index < std::ssize(waves); ++index) {
    const Site& site = space.site(index);
    Vector& own = equations[site.fragment.label];
    while (own.size() < problem.equations.size()) {
      own.push_back(terrain.materials.within(problem.equations[own.size()].residual, site.fragment.material));
    }
    for (const Expr& equation : own) {
      const std::vector<LocalTerms::Term> found =
          terms.terms(equation, space, parameters, index, site.fit.volume.points);
      for (const LocalTerms::Term& top : found) {
        // c + a (ik)ⁿ = 0 for the highest derivative along one axis.
        const Derivative& along = top.leaf.derivative();
        const auto is_higher = [&](const auto& other) { return other.leaf.derivative().size() > along.size(); };
        const auto plain =
            std::ranges::find(found, field(top.leaf.index()).id(), [](const auto& t) { return t.leaf.id(); });
        if (along.empty() || along.size() % 2 == 1 || along.front() != along.back() || plain == found.end() ||
            std::ranges::any_of(found, is_higher)) {
          continue;
        }
        const double power = (along.size() == 2 ? 1 : -1) * plain->mean / top.mean;
        double& wave = waves[index][along.front()];
        wave = power > 0 && std::isfinite(power) ? std::max(wave, std::pow(power, 1.0 / along.size())) : wave;
      }
    }
  }
  return waves;
}

} // namespace pwnn
