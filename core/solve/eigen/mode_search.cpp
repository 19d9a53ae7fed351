#include "solve/eigen/mode_search.hpp"

#include "algebra/kernels/vectors.hpp"
#include "form/loss/terms.hpp"
#include "model/problem/places.hpp"
#include "model/problem/spread.hpp"
#include "solve/eigen/local_spectrum.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Further vectors make the wanted ones converge, and hold the rest of a repeated value.
constexpr std::size_t spare_modes = 4;
constexpr int most_shifts = 8;
constexpr std::size_t probe_count = 256;
/// The shift lies this share of the wanted values' range below the lowest. Nearer, a residual r would move that value
/// by r²/distance. Further, the values would be slow to part.
constexpr double best_distance = 0.2;
/// A cluster has next to no range, and so near a shift rounding would rule. This share of the spare modes' range
/// counts.
constexpr double least_range_share = 0.05;
/// From below a gap that is this many times the range of the values above it, those could hardly be told apart.
constexpr double wide_gap = 10;
/// The shift moves once that distance is off by this factor.
constexpr double distance_reach = 4;
/// In ranges of the wanted values: beyond all that the equations give no bound for.
constexpr double far_distance = 1000;
/// Each shift of the search for lower values lies this many times as deep as the last has cleared,
constexpr double rung_ratio = 4;
/// and clears this many times its own depth. A value in between is then nearer by a quarter than those in hand,
constexpr double rung_reach = 1.5;
/// so that it gains a factor of 1e4 on them in so many restarts.
constexpr int rung_restarts = 4;
/// Enough to move the shift by.
constexpr double settled_residual = 1e-2;
/// Values this near, compared with their distance from the shift, are one repeated value.
constexpr double repeated_share = 1e-5;

/// The size of the values at which a wave across the domain balances.
double typical_value(const Problem& problem, const Scales& scales) {
  double largest = 0;
  const auto read = [&](const std::vector<Equation>& equations, const Points& points) {
    for (const Equation& equation : equations) {
      if (const Expr mass = sensitivity(equation.residual, scalar(0)); !mass.is_zero()) {
        largest = std::max(largest, term_size(problem, scales, equation.residual, points) /
                                        term_size(problem, scales, mass, points));
      }
    }
  };
  read(problem.equations, spread_points(problem.domain, probe_count));
  Random random(0);
  for (const BoundaryCondition& condition : problem.conditions) {
    read(condition.equations,
         sample_parts(problem.domain, condition.parts, probe_count, *built_in_sampler("sobol"), random));
  }
  return largest > 0 ? largest : 1;
}

Vector residuals_of(const Problem& problem) {
  Vector residuals(problem.equations.size());
  std::ranges::transform(problem.equations, residuals.begin(), &Equation::residual);
  return residuals;
}

/// The finite values of all of these, at points all over the domain.
std::vector<double> probed(const Problem& problem, const Vector& all) {
  const Points points = spread_points(problem.domain, probe_count);
  std::vector<double> values = all.empty() ? std::vector<double>{} : evaluate(all, points, points.columns).values;
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  return values;
}

/// As in `ModeSearch`, if the signs of the coefficients tell.
double direction_of(const Problem& problem) {
  const std::vector<double> signs = probed(problem, short_wave_directions(residuals_of(problem)));
  const bool rises = std::ranges::any_of(signs, [](double sign) { return sign > 0; });
  const bool falls = std::ranges::any_of(signs, [](double sign) { return sign < 0; });
  return rises == falls ? 0 : rises ? 1 : -1;
}

double real_part(const Mode& mode) {
  return mode.value.real();
}

std::vector<double> ascending_values(const std::vector<Mode>& modes, double direction) {
  std::vector<double> values(modes.size());
  std::ranges::transform(modes, values.begin(), [&](const Mode& mode) { return direction * real_part(mode); });
  std::ranges::sort(values);
  return values;
}

/// How many values lie below the first wide gap among the `wanted` ones. 0 if there is none.
std::size_t count_apart(const std::vector<double>& values, std::size_t wanted) {
  for (std::size_t k = 1; k < wanted; ++k) {
    if (values[k] - values[k - 1] > wide_gap * (values.back() - values[k])) {
      return k;
    }
  }
  return 0;
}

/// The middle of the widest gap beside `near`.
double shift_beside(double near, std::vector<Mode> modes, double scale) {
  std::ranges::sort(modes, {}, real_part);
  double best = real_part(modes.front()) - best_distance * scale;
  double score = 0;
  for (std::size_t k = 1; k < modes.size(); ++k) {
    const Interval gap{real_part(modes[k - 1]), real_part(modes[k])};
    const double own = gap.length() / (gap.length() + 4 * std::abs(gap.middle() - near) + 1e-300);
    best = own > score ? gap.middle() : best;
    score = std::max(score, own);
  }
  return best;
}

/// Makes the modes of a repeated value orthogonal.
void part_repeated(const Pencil& pencil, std::vector<Mode>& modes) {
  std::vector<Measured> same;
  for (std::size_t k = 0; k < modes.size(); ++k) {
    const double value = real_part(modes[k]);
    if (k > 0 && std::abs(modes[k].value - modes[k - 1].value) > repeated_share * std::abs(value - pencil.shift())) {
      same.clear();
    }
    Measured own = pencil.measured(modes[k].parameters);
    modes[k].residual = own.orthonormalise(same) ? modes[k].residual : 1;
    modes[k].parameters = same.emplace_back(std::move(own)).values;
    modes[k].parameters.back() = value;
  }
}

} // namespace

ModeSearch ModeSearch::for_problem(const Problem& problem, const Scales& scales) {
  const double scale = typical_value(problem, scales);
  const double direction = direction_of(problem);
  // From amid the values, as 0 is for a waveguide, the shift would have a long way to the lowest.
  Vector formulas;
  std::ranges::transform(local_spectra(residuals_of(problem), direction).equations, std::back_inserter(formulas),
                         &LocalSpectrum::potential);
  const std::vector<double> potentials = probed(problem, formulas);
  const double start =
      problem.spectrum.value().near.value_or(potentials.empty() ? 0 : direction * std::ranges::min(potentials));
  // Off the potential and off the user's guess, either of which may be a value.
  return {start - (direction < 0 ? -1 : 1) * 0.0123 * scale, scale, direction};
}

std::unique_ptr<Pencil> ModeSearch::run(const RowSetting& setting, PatchSpace& space, double accuracy,
                                        std::vector<Mode>& modes) {
  const Spectrum spectrum = setting.problem.spectrum.value();
  const std::size_t kept = spectrum.count + 1 - passed;
  // Around a shift that is not quite at `near`, more are needed to be sure of the nearest.
  const std::size_t wanted = kept + (spectrum.near ? 2 : 0);
  std::unique_ptr<Pencil> pencil;
  for (int attempt = 0; attempt < most_shifts; ++attempt) {
    pencil = std::make_unique<Pencil>(setting, space, shift, scale);
    modes = pencil->modes(modes, wanted + spare_modes + wanted / 4, wanted, accuracy);
    std::erase_if(modes, [&](const Mode& mode) { return direction * real_part(mode) < barrier; });
    if (modes.size() < wanted) {
      modes.clear();
      return pencil;
    }
    if (direction == 0 && !spectrum.near) {
      // Far beyond all values, those of the side where they have no end are the only ones in reach.
      const auto reach = [&](double side) {
        const std::vector<Mode> seen =
            Pencil(setting, space, shift + side * far_distance * scale, scale).modes({}, 2, 1, 0, 1);
        return seen.empty() ? HUGE_VAL : side * (shift - real_part(seen.front()));
      };
      direction = reach(1) <= reach(-1) ? 1 : -1;
      continue;
    }
    const std::vector<double> values = ascending_values(modes, direction);
    apart = spectrum.near ? 0 : count_apart(values, kept - 1);
    const double spare_range = std::abs(modes.back().value - modes.front().value);
    modes.resize(wanted);
    const double nearest = std::abs(modes.front().value - shift);
    std::ranges::stable_sort(modes, {}, [&](const Mode& mode) {
      return spectrum.near ? std::abs(real_part(mode) - *spectrum.near) : direction * real_part(mode);
    });
    const double range = std::abs(modes.back().value - modes.front().value);
    scale = std::max({range, least_range_share * spare_range, 1e-3 * scale});
    const double better = spectrum.near ? shift_beside(*spectrum.near, modes, scale)
                                        : real_part(modes.front()) - direction * best_distance * scale;
    const double distance = spectrum.near ? nearest : direction * (real_part(modes.front()) - shift);
    const double ideal = std::abs(better - real_part(std::ranges::min(modes, {}, [&](const Mode& mode) {
                                    return std::abs(mode.value - better);
                                  })));
    const bool is_placed = distance > ideal / distance_reach &&
                           (spectrum.near ? std::abs(shift - better) < scale / 2 : distance < ideal * distance_reach);
    modes.resize(kept);
    if (is_placed || attempt + 1 == most_shifts) {
      break;
    }
    shift = better;
  }
  std::ranges::stable_sort(modes.begin(), modes.end() - 1, {}, real_part);
  part_repeated(*pencil, modes);
  return pencil;
}

ModeSearch ModeSearch::beyond_gap(std::vector<Mode>& modes, std::vector<Mode>& below) const {
  std::ranges::stable_sort(modes, {}, [&](const Mode& mode) { return direction * real_part(mode); });
  const double above = direction * real_part(modes[apart]);
  const double gap = above - direction * real_part(modes[apart - 1]);
  below.assign(modes.begin(), modes.begin() + static_cast<long>(apart));
  modes.erase(modes.begin(), modes.begin() + static_cast<long>(apart));
  const double range = gap / wide_gap;
  return {direction * (above - best_distance * range), range, direction, passed + apart, above - gap / 2};
}

double ModeSearch::top_of(const std::vector<Mode>& modes) const {
  return std::max(direction * real_part(modes.front()), direction * real_part(modes[modes.size() - 2]));
}

// No value lies nearer to a shift than the one that the iteration finds there. So if that is the lowest one in hand,
// there is none down to twice its distance.
bool ModeSearch::excludes_lower(const RowSetting& setting, PatchSpace& space, const std::vector<Mode>& modes,
                                const Wells& wells, const LowerMode& on_lower) {
  const double lowest = std::min(direction * real_part(modes.front()), direction * real_part(modes[modes.size() - 2]));
  const double deepest = passed > 0 ? (lowest - barrier) / rung_reach
                                    : std::max(lowest - wells.floor, wells.is_bounded ? 0 : far_distance * scale);
  double cleared = lowest - direction * shift + std::abs(modes.back().value - shift);
  // A rough mode fades at a shift that is right beside it, so the last one lies well below the floor.
  const double last = passed > 0 || cleared >= deepest ? deepest : 2 * deepest;
  while (cleared < last) {
    const double distance = std::min(rung_ratio * std::max(cleared, best_distance * scale), last);
    const Pencil pencil(setting, space, direction * (lowest - distance), std::max(scale, distance));
    std::vector<Mode> seen = pencil.modes({}, 2, 1, 0, rung_restarts);
    const auto is_lower = [&] { return direction * real_part(seen.front()) < lowest - cleared / rung_ratio; };
    if (!seen.empty() && is_lower()) {
      seen = pencil.modes(seen, 2, 1, settled_residual * settled_residual);
    }
    if (seen.empty()) {
      return false;
    }
    if (is_lower()) {
      if (seen.front().residual < settled_residual) {
        on_lower(pencil, seen.front());
        shift = real_part(seen.front()) - direction * best_distance * std::abs(real_part(seen.front()) - shift);
      }
      return false;
    }
    cleared = rung_reach * distance;
  }
  return true;
}

} // namespace pwnn
