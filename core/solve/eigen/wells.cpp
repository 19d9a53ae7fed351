#include "solve/eigen/wells.hpp"

#include "algebra/kernels/vectors.hpp"
#include "form/rows/source_terms.hpp"
#include "model/problem/enclosure.hpp"
#include "model/problem/sources.hpp"
#include "solve/eigen/local_spectrum.hpp"
#include "space/patches/connected_patches.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <numbers>
#include <utility>

namespace pwnn {
namespace {

/// The Legendre coefficients of exp(-k x) on a side h fall as exp(-degree²/(k h)). This is the exponent that shows it.
constexpr double least_decay_exponent = 4;
/// A tail is followed through so many of its own lengths.
constexpr double tail_lengths = 3;
/// Where walls or sheets meet, a mode lies deeper than at one: by this much in a wedge of 30 degrees.
constexpr double corner_depth = 16;
/// A mode whose square is below this share of its mean does not lie in a patch.
constexpr double vacant_density = 1e-3;

/// A dip between the nodes matters from this strength on. At 1 it binds a mode that is about as wide as the patch.
constexpr double least_binding = 0.3;
/// For each patch. A dip takes a few for each halving of its width.
constexpr std::size_t most_enclosures = 400;

/// One equation in one patch.
struct Well {
  int order = 2;
  double inertia = 0; ///< The greatest.
  double floor = HUGE_VAL;

  [[nodiscard]] double wave_for(double depth) const { return depth > 0 ? std::pow(depth * inertia, 1.0 / order) : 0; }
};

/// Whether interval arithmetic finds a dip of the potential below `seen` that could bind a mode.
bool hides_well(const Expr& potential, const Bounds& whole, double seen, const Well& well) {
  const Vector axes = collect({potential}, Op::Coordinate);
  if (axes.empty() || contains(potential, Op::External)) {
    return false;
  }
  const Enclosure enclosure(potential);
  std::deque<Bounds> waiting{whole};
  for (std::size_t count = 0; !waiting.empty() && count < most_enclosures; ++count, waiting.pop_front()) {
    const Bounds box = waiting.front();
    const int axis = std::ranges::max(axes, {}, [&](const Expr& x) { return box[x.index()].length(); }).index();
    const double width = box[axis].length();
    // Along one axis a dip binds by its integral, however narrow it is.
    const double strength =
        well.inertia * width * std::pow(axes.size() == 1 ? whole[axis].length() : width, well.order - 1);
    const Interval range = enclosure.over(box);
    if ((seen - range.high) * strength > least_binding) {
      return true;
    }
    if ((seen - range.low) * strength > least_binding) {
      waiting.emplace_back(box)[axis].high = box[axis].middle();
      waiting.emplace_back(box)[axis].low = box[axis].middle();
    }
  }
  return false;
}

/// The greatest part that a set's normals have along each axis. They follow the coordinates.
Position normal_parts(const Points& nodes, int dimension) {
  Position parts = {};
  for (std::size_t i = 0; i < nodes.size() * dimension; ++i) {
    parts[i % dimension] = std::max(parts[i % dimension], std::abs(nodes[i / dimension][dimension + i % dimension]));
  }
  return parts;
}

class WellSurvey {
public:
  WellSurvey(const Problem& problem, const PatchSpace& space, double direction, double top, Wells& found)
      : problem_(problem), space_(space), geometry_(space.mesh.geometry()), dimension_(geometry_.dimension()),
        top_(top), found_(found), wells_(space.patches(), std::vector<Well>(problem.equations.size())),
        clinging_(space.patches()) {
    for (const auto& patch : space.mesh.patches()) {
      if (!spectra_.contains(patch->cut_cell.label)) {
        Vector residuals;
        for (const Equation& equation : problem.equations) {
          residuals.push_back(geometry_.materials.within(equation.residual, patch->cut_cell.material));
        }
        spectra_[patch->cut_cell.label] = local_spectra(residuals, direction);
      }
    }
  }

  void run() {
    for (const BoundaryCondition& condition : problem_.conditions) {
      read_walls(condition);
    }
    std::ranges::for_each(space_.mesh.faces(), [&](const PatchMesh::Face& face) { read_sheets(face); });
    for (int patch = 0; patch < std::ssize(wells_); ++patch) {
      const LocalSpectra& spectra = spectra_in(patch);
      found_.is_bounded = found_.is_bounded && spectra.is_complete;
      std::ranges::for_each(spectra.equations, [&](const LocalSpectrum& own) { read_potential(patch, own); });
    }
    for (std::size_t equation = 0; equation < problem_.equations.size(); ++equation) {
      follow_tails(equation);
    }
  }

private:
  [[nodiscard]] const LocalSpectra& spectra_in(int patch) const {
    return spectra_.at(space_.patch(patch).cut_cell.label);
  }

  /// The patch must follow a decay at that wave number, times these parts along the axes.
  void require(int patch, double wave, const Position& parts) {
    const PatchCell& cell = space_.patch(patch).cell;
    std::vector<int>& axes = found_.coarse_axes[patch];
    for (int axis = 0; axis < dimension_; ++axis) {
      if (wave * parts[axis] * cell.box[axis].length() * least_decay_exponent > cell.degree * cell.degree &&
          std::ranges::count(axes, axis) == 0) {
        axes.push_back(axis);
      }
    }
  }

  void cling(int patch, const Vector& waves, const Points& nodes) {
    double most = 0;
    for (const double wave : waves.empty() ? std::vector<double>{} : evaluate(waves, nodes, dimension_).values) {
      most = std::isfinite(wave) ? std::max(most, wave) : most;
    }
    clinging_[patch] = std::max(clinging_[patch], most);
    require(patch, most, normal_parts(nodes, dimension_));
  }

  void read_walls(const BoundaryCondition& condition) {
    std::map<Label, Vector> waves;
    for (int patch = 0; patch < std::ssize(wells_); ++patch) {
      const CutCell& cut_cell = space_.patch(patch).cut_cell;
      const auto [own, is_new] = waves.try_emplace(cut_cell.label);
      for (std::size_t e = 0; is_new && e < condition.equations.size(); ++e) {
        const Expr residual = geometry_.materials.within(condition.equations[e].residual, cut_cell.material);
        std::ranges::copy(clinging_waves(residual), std::back_inserter(own->second));
        found_.is_bounded = found_.is_bounded && is_covered(condition.equations[e]);
      }
      for (const auto& [part, wall] : space_.patch(patch).fit.walls) {
        if (std::ranges::count(condition.parts, part) > 0) {
          cling(patch, own->second, wall.points);
        }
      }
    }
  }

  /// Whether a condition is free of the value, of sources, and of one field's value beside another's derivative.
  static bool is_covered(const Equation& condition) {
    const Vector leaves = collect({expand(condition.residual)}, Op::Field);
    const auto couples = [&](const Expr& leaf) {
      return std::ranges::any_of(leaves, [&](const Expr& other) {
        return leaf.derivative().empty() && !other.derivative().empty() && other.index() != leaf.index();
      });
    };
    return condition.sources.empty() && !contains(condition.residual, Op::Scalar) &&
           std::ranges::none_of(leaves, couples);
  }

  void read_sheets(const PatchMesh::Face& face) {
    for (const int side : {0, 1}) {
      const Points& nodes = face.face_rule->nodes[side];
      for (const LocalSpectrum& own : spectra_in(face.patches[side]).equations) {
        const Expr jump = flux_jump(problem_.equations[own.equation],
                                    {&space_.patch(face.patches[0]), &space_.patch(face.patches[1])},
                                    face.face_rule->nodes[0][0], geometry_);
        if (!jump.is_zero()) {
          const Expr strength = geometry_.materials.within(coefficient_at(jump, field(own.field), 0),
                                                           space_.patch(face.patches[side]).cut_cell.material);
          cling(face.patches[side], {pow(max(-strength / own.stiffness / 2, 0), 1.0 / (own.order - 1))}, nodes);
        }
      }
    }
  }

  void read_potential(int patch, const LocalSpectrum& spectrum) {
    const WeightedPoints& rule = space_.patch(patch).fit.volume;
    const Points values = evaluate({spectrum.potential, spectrum.inertia}, rule.points, dimension_);
    Well& well = wells_[patch][spectrum.equation] = {spectrum.order};
    std::vector<double> potentials;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (std::isfinite(values[i][0]) && values[i][1] > 0 && std::isfinite(values[i][1])) {
        potentials.push_back(values[i][0]);
        well.inertia = std::max(well.inertia, values[i][1]);
      }
    }
    found_.is_bounded = found_.is_bounded && potentials.size() == values.size();
    if (potentials.empty()) {
      return;
    }
    std::ranges::sort(potentials);
    const double depth = std::pow(clinging_[patch], well.order) / well.inertia;
    well.floor = potentials.front() - depth;
    found_.floor = std::min(found_.floor, potentials.front() - corner_depth * depth);
    Position varies = {};
    std::ranges::for_each(collect({spectrum.potential}, Op::Coordinate), [&](const Expr& x) { varies[x.index()] = 1; });
    if (hides_well(spectrum.potential, space_.patch(patch).cell.box, std::min(potentials.front(), top_), well)) {
      require(patch, std::numeric_limits<double>::max(), varies);
    }
    if (well.floor < top_) {
      found_.room[patch] +=
          sum_of(rule.weights) * std::pow(well.wave_for(top_ - well.floor) / std::numbers::pi, dimension_);
      require(patch, well.wave_for(potentials[potentials.size() / 2] - potentials.front()), varies);
    }
  }

  /// Hands each well's floor on from patch to patch, until a mode at that value has faded.
  void follow_tails(std::size_t equation) {
    struct Tail {
      double value = HUGE_VAL;
      double lengths = 0; ///< Behind it where it enters the patch.
    };
    std::vector<Tail> tails(wells_.size());
    for (bool has_moved = true; std::exchange(has_moved, false);) {
      for (std::size_t k = 0; k < 2 * space_.mesh.faces().size(); ++k) {
        const PatchMesh::Face& face = space_.mesh.faces()[k / 2];
        const int from = face.patches[k % 2];
        const int to = face.patches[1 - k % 2];
        const Well& own = wells_[from][equation];
        const Well& next = wells_[to][equation];
        const Bounds& box = space_.patch(from).cell.box;
        const double width = face.face_rule->axis < 0 ? diagonal(box) : box[face.face_rule->axis].length();
        const Tail passed{tails[from].value, tails[from].lengths + width * own.wave_for(own.floor - tails[from].value)};
        for (const Tail& tail : {Tail{own.floor}, passed}) {
          if (tail.value < std::min(top_, next.floor) && tail.lengths < tail_lengths && next.inertia > 0) {
            require(to, next.wave_for(next.floor - tail.value), normal_parts(face.face_rule->nodes[0], dimension_));
            has_moved = has_moved || tail.value < tails[to].value;
            tails[to] = tail.value < tails[to].value ? tail : tails[to];
          }
        }
      }
    }
  }

  const Problem& problem_;
  const PatchSpace& space_;
  const CutGeometry& geometry_;
  int dimension_;
  double top_;
  Wells& found_;
  std::map<Label, LocalSpectra> spectra_;
  std::vector<std::vector<Well>> wells_; ///< [patch][equation]
  std::vector<double> clinging_;         ///< For each patch, the greatest wave number at its walls and sheets.
};

/// Whether each source is a sheet whose strength holds one field's value, and not the eigenvalue.
bool has_plain_sheets(const Equation& equation) {
  return std::ranges::all_of(equation.sources, [](const Source& source) {
    const Vector leaves = collect({expand(source.strength)}, Op::Field);
    return is_sheet(source) && !contains(source.strength, Op::Scalar) && leaves.size() == 1 &&
           leaves[0].derivative().empty();
  });
}

} // namespace

Wells::Wells(const Problem& problem, const PatchSpace& space, double direction, double top)
    : is_bounded(problem.constraints.empty() && problem.nonlocal.empty() &&
                 std::ranges::all_of(problem.equations, has_plain_sheets)),
      room(space.patches()), coarse_axes(space.patches()) {
  WellSurvey(problem, space, direction, top, *this).run();
}

bool Wells::are_resolved() const {
  return std::ranges::all_of(coarse_axes, &std::vector<int>::empty);
}

void Wells::mark(const PatchSpace& space, std::vector<PatchChange>& changes) const {
  for (std::size_t patch = 0; patch < changes.size(); ++patch) {
    const PatchCell& cell = space.patch(patch).cell;
    std::vector<PatchChange::Split> splits;
    for (const int axis : coarse_axes[patch]) {
      if (cell.box[axis].length() > 2 * least_width(space.mesh.geometry(), axis)) {
        splits.push_back({{axis, cell.box[axis].middle()}});
      }
    }
    if (!splits.empty()) {
      changes[patch].take({cell.degree, {}, std::move(splits), true, 1});
    }
  }
}

std::vector<std::vector<int>> vacant_wells(const Wells& wells, const PatchSpace& space,
                                           std::span<const double> shares) {
  std::vector<bool> is_vacant(space.patches());
  for (std::size_t patch = 0; patch < is_vacant.size(); ++patch) {
    const double volume = sum_of(space.patch(patch).fit.volume.weights) / space.mesh.geometry().domain.volume();
    is_vacant[patch] = wells.room[patch] > 0 && shares[patch] < vacant_density * volume;
  }
  std::vector<bool> borders_mode(space.patches());
  for (const PatchMesh::Face& face : space.mesh.faces()) {
    for (const int side : {0, 1}) {
      const int other = face.patches[1 - side];
      borders_mode[face.patches[side]] =
          borders_mode[face.patches[side]] || (wells.room[other] > 0 && !is_vacant[other]);
    }
  }
  std::vector<std::vector<int>> groups = connected_patches(space.mesh, is_vacant);
  // A nook of a well that has its mode, as at a clamped corner, is no well of its own.
  std::erase_if(groups, [&](const std::vector<int>& group) {
    double room = 0;
    std::ranges::for_each(group, [&](int patch) { room += wells.room[patch]; });
    return room < 1 && std::ranges::any_of(group, [&](int patch) { return borders_mode[patch]; });
  });
  return groups;
}

} // namespace pwnn
