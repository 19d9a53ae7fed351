#include "solve/eigen/mode_search.hpp"

#include "algebra/kernels/vectors.hpp"
#include "form/loss/terms.hpp"
#include "model/problem/places.hpp"
#include "model/problem/spread.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Further vectors make the wanted ones converge, and hold the rest of a repeated value.
constexpr std::size_t spare_modes = 4;
constexpr int most_shifts = 8;
/// The shift lies this share of the wanted values' range below the lowest. Nearer, a residual r would move that value
/// by r²/distance. Further, the values would be slow to part.
constexpr double best_distance = 0.2;
/// The shift moves once that distance is off by this factor.
constexpr double distance_reach = 4;
/// In ranges of the wanted values.
constexpr std::array<double, 2> far_looks = {30, 1000};
/// A value that stands apart shows this soon.
constexpr int far_restarts = 3;
/// Values this near, compared with their distance from the shift, are one repeated value.
constexpr double repeated_share = 1e-5;

/// The size of the values at which a wave across the domain balances.
double typical_value(const Problem& problem, const Scales& scales) {
  constexpr std::size_t probe_count = 256;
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

double real_part(const Mode& mode) {
  return mode.value.real();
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
  // Off zero and off the user's guess, either of which may be a value.
  return {problem.spectrum.value().near.value_or(0) - 0.0123 * scale, scale};
}

std::unique_ptr<Pencil> ModeSearch::run(const RowSetting& setting, PatchSpace& space, double accuracy,
                                        std::vector<Mode>& modes) {
  const Spectrum spectrum = setting.problem.spectrum.value();
  const std::size_t kept = spectrum.count + 1;
  // Around a shift that is not quite at `near`, more are needed to be sure of the nearest.
  const std::size_t wanted = kept + (spectrum.near ? 2 : 0);
  std::unique_ptr<Pencil> pencil;
  for (int attempt = 0; attempt < most_shifts; ++attempt) {
    pencil = std::make_unique<Pencil>(setting, space, shift, scale);
    modes = pencil->modes(modes, wanted + spare_modes + wanted / 4, wanted, accuracy);
    if (modes.size() < wanted) {
      modes.clear();
      return pencil;
    }
    if (direction == 0 && !spectrum.near) {
      // Far beyond all values, those of the side where they have no end are the only ones in reach.
      const auto reach = [&](double side) {
        const std::vector<Mode> seen =
            Pencil(setting, space, shift + side * far_looks.back() * scale, scale).modes({}, 2, 1, 0, 1);
        return seen.empty() ? HUGE_VAL : side * (shift - real_part(seen.front()));
      };
      direction = reach(1) <= reach(-1) ? 1 : -1;
      continue;
    }
    modes.resize(wanted);
    const double nearest = std::abs(modes.front().value - shift);
    std::ranges::stable_sort(modes, {}, [&](const Mode& mode) {
      return spectrum.near ? std::abs(real_part(mode) - *spectrum.near) : direction * real_part(mode);
    });
    const double range = std::abs(modes.back().value - modes.front().value);
    scale = std::max(range, 1e-3 * scale);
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

bool ModeSearch::finds_lower(const RowSetting& setting, PatchSpace& space, const std::vector<Mode>& modes) {
  if (setting.problem.spectrum.value().near) {
    return false;
  }
  for (const double distance : far_looks) {
    for (const Mode& seen :
         Pencil(setting, space, shift - direction * distance * scale, scale).modes({}, 2, 1, 1e-3, far_restarts)) {
      const auto lies_above = [&](const Mode& mode) {
        return direction * (real_part(mode) - real_part(seen)) > best_distance * scale;
      };
      if (std::ranges::all_of(modes, lies_above) && seen.residual < 1e-2) {
        shift = real_part(seen) - direction * best_distance * std::abs(real_part(seen) - shift);
        return true;
      }
    }
  }
  return false;
}

} // namespace pwnn
