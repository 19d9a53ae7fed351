#include "solve/march/slab_space.hpp"

#include "model/problem/breaks.hpp"
#include "pwnn/error.hpp"
#include "pwnn/store.hpp"
#include "solve/adaptive/adaptive_loop.hpp"
#include "solve/adaptive/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

namespace pwnn {
namespace {

/// What is lost beyond the highest degree is about this share of what the last two hold.
constexpr double lost_share = 0.3;
/// A patch smaller than this share of the domain counts by its part in the mean square, and a larger one pointwise.
constexpr double small_share = 0.01;
/// When one patch has to be split, so are those this near their limit, so that the new factors last.
constexpr double nearly_due = 0.3;
/// A merged patch must lie this far below its limit, and its parts must have done so since the last merge.
constexpr double merged_excess = 0.15;
/// Slabs between merges, at first. The wait grows by this factor whenever one has to be undone.
constexpr double first_patience = 4;
constexpr double patience_growth = 1.3;
/// Enough to have the slab taken again.
constexpr double blind_excess = 10;
constexpr int most_levels_at_once = 4;

double key_of(const Bounds& box) {
  double key = 0;
  std::ranges::for_each(box, [&](Interval side) { key = 3.14159 * (2.71828 * key + side.low) + side.high; });
  return key;
}

double volume_of(const Patch& patch) {
  return std::reduce(patch.fit.volume.weights.begin(), patch.fit.volume.weights.end());
}

/// For each patch of `next`, its value in `before` if it was there, or else `otherwise`.
Values inherited(const PatchSpace& before, const Values& values, const PatchSpace& next, double otherwise) {
  std::unordered_map<const Patch*, double> known;
  for (std::size_t index = 0; index < values.size(); ++index) {
    known[&before.patch(index)] = values[index];
  }
  Values found(next.patches());
  std::ranges::transform(next.mesh.patches(), found.begin(), [&](const auto& patch) {
    return known.contains(patch.get()) ? known[patch.get()] : otherwise;
  });
  return found;
}

} // namespace

SlabSpace::SlabSpace(const MarchSetup& setup, int degree, double finest_share)
    : setup_(setup), usual_{degree}, patience_(first_patience) {
  const CutGeometry& geometry = *setup.geometry;
  usual_.basis = &setup.basis;
  for (int axis = 0; axis < geometry.dimension(); ++axis) {
    usual_.waves.push_back(2 / geometry.bounds[axis].length());
    finest_[axis] = std::max(finest_share * geometry.bounds[axis].length(), least_width(geometry, axis));
  }
}

std::shared_ptr<PatchSpace> SlabSpace::space_on(PatchMesh mesh) const {
  Ansatz ansatz{setup_.evolution.instant.domain.frame()};
  return std::make_shared<PatchSpace>(std::move(mesh), ansatz, setup_.evolution.unknowns(), setup_.resources);
}

Values SlabSpace::whitened(std::span<const double> values) const {
  Values result(values.size());
  const std::vector<std::size_t>& offsets = space_->engine.offsets();
  const double whole = setup_.problem.domain.volume();
  space_->engine.pool().run(space_->patches(), [&](std::size_t index) {
    const double root = std::sqrt(volume_of(space_->patch(index)) / whole);
    const std::size_t length = offsets[index + 1] - offsets[index];
    for (std::size_t first = offsets[index]; first < values.size(); first += offsets.back()) {
      space_->patch(index).whiten(values.subspan(first, length), &result[first]);
      std::for_each(&result[first], &result[first] + length, [&](double& value) { value *= root; });
    }
  });
  return result;
}

Values SlabSpace::excesses(const PatchSpace& space, std::span<const double> values, const SpaceDemand& demand,
                           double& level) const {
  Values found(space.patches());
  Values whitened;
  level = 0;
  for (std::size_t index = 0; index < found.size(); ++index) {
    const Patch& patch = space.patch(index);
    const std::size_t features = patch.cell.features();
    const std::size_t lower = PatchCell{patch.cell.box, patch.cell.degree - degree_gap}.features();
    whitened.resize(features * space.outputs());
    patch.whiten(values.subspan(space.engine.offsets()[index], whitened.size()), whitened.data());
    double lost = 0;
    for (int output = 0; output < space.outputs(); ++output) {
      const double* own = &whitened[output * features];
      lost = std::max(lost, lost_share * demand.weights[output] *
                                std::sqrt(std::inner_product(own + lower, own + features, own + lower, 0.0)));
    }
    const double share = volume_of(patch) / setup_.problem.domain.volume();
    level = std::hypot(level, lost * std::sqrt(share));
    found[index] = lost * std::sqrt(std::min(share / small_share, 1.0)) / demand.tolerance;
  }
  return found;
}

bool SlabSpace::is_finest(const Bounds& box) const {
  return std::ranges::equal(box, std::span(finest_).first(box.size()),
                            [](Interval side, double least) { return side.length() < 2 * least; });
}

double SlabSpace::excess(std::span<const double> values, const SpaceDemand& demand, double& level) {
  excesses_ = excesses(*space_, values, demand, level);
  for (std::size_t index = 0; index < blind_.size() && blind_.size() == excesses_.size(); ++index) {
    if (blind_[index]) {
      excesses_[index] = std::max(excesses_[index], blind_excess);
      // One that cannot be split may have any error.
      level = std::max(level, is_finest(space_->patch(index).cell.box) ? trusted_error : 0);
    }
  }
  blind_.clear();
  rough_.assign(values.begin(), values.end());
  peaks_.resize(excesses_.size());
  std::ranges::transform(peaks_, excesses_, peaks_.begin(), [](double a, double b) { return std::max(a, b); });
  double worst = 0;
  for (std::size_t index = 0; index < excesses_.size(); ++index) {
    const bool can_split = !is_finest(space_->patch(index).cell.box);
    const bool is_rounding = excesses_[index] * demand.tolerance * std::sqrt(small_share) <= rounding_error;
    worst = std::max(worst, can_split && !is_rounding ? excesses_[index] : 0);
    has_met_jump_ = has_met_jump_ || (!can_split && excesses_[index] > 1);
  }
  return worst;
}

int SlabSpace::axis_towards_narrow_box(const Bounds& box, Interval times) const {
  for (const Bounds& narrow_box : setup_.narrow_boxes) {
    bool meets = narrow_box.back().low <= times.high && narrow_box.back().high >= times.low;
    for (std::size_t axis = 0; meets && axis < box.size(); ++axis) {
      meets = narrow_box[axis].low < box[axis].high && narrow_box[axis].high > box[axis].low;
    }
    for (std::size_t axis = 0; meets && axis < box.size(); ++axis) {
      if (box[axis].length() >
          2 * std::max(narrow_box[axis].length(), least_width(*setup_.geometry, static_cast<int>(axis)))) {
        return static_cast<int>(axis);
      }
    }
  }
  return -1;
}

std::vector<PatchChange> SlabSpace::splits(const SpaceDemand& demand, std::span<const Cut> cuts,
                                           const Position& finest) const {
  std::vector<PatchChange> changes(space_->patches(), usual_);
  const double limit = !excesses_.empty() && std::ranges::max(excesses_) > 1 ? nearly_due : HUGE_VAL;
  for (std::size_t index = 0; index < changes.size(); ++index) {
    const PatchCell& cell = space_->patch(index).cell;
    PatchChange& change = changes[index];
    change.need = excesses_.empty() ? 0 : excesses_[index];
    const auto cut = std::ranges::find_if(cuts, [&](const Cut& one) {
      return std::abs(one.position - cell.box[one.axis].middle()) <
             cell.box[one.axis].length() / 2 - least_width(*setup_.geometry, one.axis);
    });
    if (const int axis = axis_towards_narrow_box(cell.box, demand.ahead); axis >= 0) {
      change.splits = {{{axis, cell.box[axis].middle()}}};
    } else if (change.need > limit && cut != cuts.end()) {
      change.splits = {{*cut}};
    } else if (change.need > limit) {
      change.splits = splits_for(cell, roughness_in(*space_, rough_, demand.weights, index), false, finest);
    }
    change.is_wanted = !change.splits.empty();
  }
  return changes;
}

/// The adaptive loop at one instant. Its solve is given, and leaves the excesses of its result, if it has a new one.
class SlabSpace::Refinement final : public AdaptiveProblem {
public:
  Refinement(SlabSpace& patches, const SpaceDemand& demand, double most_parameters, Values& carried)
      : finest(patches.finest_), patches_(patches), demand_(demand), most_parameters_(most_parameters),
        carried_(carried) {}

  [[nodiscard]] bool solve() override {
    if (solver) {
      solver();
    }
    return true;
  }

  // The error is that of the patches which can be split, and the aim is to bring the worst of them down to its limit.
  [[nodiscard]] Decision estimate(StoppingRule& rule) override {
    const PatchSpace& space = *patches_.space_;
    if (static_cast<double>(space.size()) >= most_parameters_) {
      return {End::Memory};
    }
    changes_ = patches_.splits(demand_, cuts, finest);
    double error = 0;
    double worst = 1;
    for (std::size_t index = 0; index < changes_.size(); ++index) {
      const Patch& patch = space.patch(index);
      if (patches_.axis_towards_narrow_box(patch.cell.box, demand_.ahead) >= 0) {
        return {End::Running, 0}; // No estimate has seen what lies there.
      }
      if (changes_[index].is_wanted) {
        const double share = volume_of(patch) / patches_.setup_.problem.domain.volume();
        error = std::hypot(error, changes_[index].need * demand_.tolerance * std::sqrt(std::max(share, small_share)));
        worst = std::max(worst, changes_[index].need);
      }
    }
    return rule.decide({error, error / worst, static_cast<double>(space.size())});
  }

  [[nodiscard]] Marking mark(double /*left*/) override { return {std::move(changes_)}; }

  void refine(const std::vector<PatchChange>& changes) override {
    const PatchSpace& space = *patches_.space_;
    bool is_undone = false;
    for (std::size_t index = 0; index < changes.size(); ++index) {
      is_undone =
          (changes[index].is_wanted && patches_.merged_.erase(key_of(space.patch(index).cell.box)) > 0) || is_undone;
    }
    patches_.patience_ *= is_undone ? patience_growth : 1;
    patches_.move_to(patches_.space_on(space.mesh.refined(changes, space.engine.pool())), 1, carried_);
  }

  std::function<void()> solver;
  std::vector<Cut> cuts;
  Position finest;

private:
  SlabSpace& patches_;
  const SpaceDemand& demand_;
  double most_parameters_;
  Values& carried_;
  std::vector<PatchChange> changes_;
};

void SlabSpace::move_to(std::shared_ptr<PatchSpace> next, double new_peak, Values& carried) {
  if (!carried.empty()) {
    carried = next->transferred(*space_, carried);
  }
  peaks_.resize(space_->patches());
  peaks_ = inherited(*space_, peaks_, *next, new_peak);
  excesses_.clear();
  space_ = std::move(next);
}

// A patch's highest degrees say little about those of one twice its size, so each merge is tried out.
std::shared_ptr<PatchSpace> SlabSpace::merge(const SpaceDemand& demand, std::span<const double> values) {
  std::shared_ptr<PatchSpace> reached;
  Values peaks = peaks_;
  for (int level = 0; level < most_levels_at_once; ++level) {
    const PatchSpace& from = reached ? *reached : *space_;
    std::vector<Bounds> refused;
    const auto wants = [&](const Bounds& box, std::size_t first, std::size_t end) {
      const auto is_within = [&](const Bounds& patch) { return distance_to(box, center_of(patch).data()) == 0; };
      return std::all_of(&peaks[first], &peaks[first] + (end - first),
                         [](double peak) { return peak < merged_excess; }) &&
             axis_towards_narrow_box(box, demand.ahead) < 0 && std::ranges::none_of(refused, is_within);
    };
    std::shared_ptr<PatchSpace> trial = space_on(from.mesh.merged(wants, usual_, from.engine.pool()));
    if (trial->patches() == from.patches()) {
      break;
    }
    double unused = 0;
    const Values tried = excesses(*trial, trial->transferred(*space_, values), demand, unused);
    const Values before = inherited(from, peaks, *trial, -1);
    for (std::size_t index = 0; index < tried.size(); ++index) {
      refused.insert(refused.end(), before[index] < 0 && tried[index] > merged_excess ? 1 : 0,
                     trial->patch(index).cell.box);
    }
    trial = refused.empty() ? trial : space_on(from.mesh.merged(wants, usual_, from.engine.pool()));
    if (trial->patches() == from.patches()) {
      break;
    }
    // Only what has just been merged can be merged again.
    peaks = inherited(from, peaks, *trial, 0);
    reached = std::move(trial);
  }
  return reached;
}

bool SlabSpace::adapt(const SpaceDemand& demand, bool may_merge, double most_parameters, Values& carried) {
  const std::shared_ptr<PatchSpace> before = space_;
  Refinement refinement(*this, demand, most_parameters, carried);
  adapt_fully(refinement, setup_.deadline);
  excesses_.clear();
  // Merges wait for a split, which calls for new factors anyway, unless none comes for long.
  if (may_merge && ++calm_slabs_ >= (space_ != before ? 1 : 2) * patience_) {
    if (std::shared_ptr<PatchSpace> coarser = merge(demand, std::span(carried).first(space_->size()))) {
      const Values fresh = inherited(*space_, Values(space_->patches()), *coarser, 1);
      merged_.clear();
      for (std::size_t index = 0; index < fresh.size(); ++index) {
        if (fresh[index] > 0) {
          merged_.insert(key_of(coarser->patch(index).cell.box));
        }
      }
      move_to(std::move(coarser), 0, carried);
    } else {
      patience_ *= patience_growth;
    }
    calm_slabs_ = 0;
    peaks_.assign(space_->patches(), 0);
  }
  return space_ != before;
}

Values SlabSpace::fitted_start() const {
  const std::vector<std::optional<Expr>>& start = setup_.evolution.start;
  const std::size_t unknowns = setup_.units.size();
  Values values(start.size() / unknowns * space_->size());
  std::map<Label, Vector> outputs;
  for (std::size_t index = 0; index < space_->patches(); ++index) {
    const Patch& patch = space_->patch(index);
    Vector& own = outputs[patch.cut_cell.label];
    for (std::size_t j = own.size(); j < start.size(); ++j) {
      const Expr value = start[j] ? *start[j] - (j < unknowns ? setup_.offsets[j] : 0) : 0;
      own.push_back(setup_.geometry->materials.within(value / setup_.units[j % unknowns], patch.cut_cell.material));
    }
    const Points& nodes = patch.fit.volume.points;
    const Points by_node = evaluate(own, nodes, nodes.columns);
    Values by_output(by_node.values.size());
    for (std::size_t i = 0; i < by_output.size(); ++i) {
      by_output[i] = by_node[i % nodes.size()][i / nodes.size()];
      if (!std::isfinite(by_output[i])) {
        throw Divergence("the initial value of '" + setup_.evolution.instant.unknowns[i / nodes.size()] +
                         "' is not finite at " +
                         describe_point(setup_.evolution.instant.domain, nodes[i % nodes.size()]));
      }
    }
    const std::size_t length = patch.cell.features() * unknowns;
    Values fitted(patch.cell.features() * start.size());
    patch.fit_values(by_output, fitted);
    for (std::size_t first = 0; first < fitted.size(); first += length) {
      std::copy_n(&fitted[first], length, &values[first / length * space_->size() + space_->engine.offsets()[index]]);
    }
  }
  return values;
}

Values SlabSpace::start(const SpaceDemand& demand, double most_parameters) {
  const Domain& domain = setup_.evolution.instant.domain;
  space_ = space_on({*setup_.geometry, usual_, setup_.resources->pool});
  Values none;
  Refinement refinement(*this, demand, most_parameters, none);
  for (const std::optional<Expr>& value : setup_.evolution.start) {
    for (const Break& at : find_breaks(value.value_or(0), domain, space_->patch(0).fit.volume.points)) {
      refinement.cuts.push_back({at.axis, at.position});
      has_met_jump_ = has_met_jump_ || at.jumps;
    }
  }
  // No width would do for a jump along a curve.
  Position& finest = refinement.finest;
  const auto may_jump = [](const std::optional<Expr>& value) {
    return value && std::ranges::any_of(std::array{Op::Less, Op::LessEqual, Op::Sign, Op::Floor},
                                        [&](Op op) { return contains(*value, op); });
  };
  for (int axis = 0;
       axis < domain.frame().space && domain.frame().space > 1 && std::ranges::any_of(setup_.evolution.start, may_jump);
       ++axis) {
    finest[axis] = std::max(finest[axis], std::sqrt(demand.tolerance) / 4 * domain.bounds()[axis].length());
  }
  Values values;
  refinement.solver = [&] {
    values = fitted_start();
    // A rate of change counts by what it does in the problem's own time.
    Values together(values.begin(), values.begin() + static_cast<long>(space_->size()));
    for (std::size_t i = together.size(); i < values.size(); ++i) {
      together[i % together.size()] += values[i] * std::pow(setup_.time_scale, static_cast<int>(i / together.size()));
    }
    double unused = 0;
    std::ignore = excess(together, demand, unused);
  };
  adapt_fully(refinement, setup_.deadline);
  excesses_.clear();
  peaks_.clear();
  return values;
}

Archive SlabSpace::save() const {
  Archive saved{{{"peaks", peaks_},
                 {"calm_slabs", {calm_slabs_}},
                 {"patience", {patience_}},
                 {"merged", {merged_.begin(), merged_.end()}},
                 {"has_met_jump", {has_met_jump_ ? 1.0 : 0.0}}}};
  Ansatz ansatz = space_->engine.ansatz();
  ansatz.fields.assign(setup_.jets.begin(), setup_.jets.begin() + space_->outputs());
  const Names names{setup_.evolution.instant.domain.axis_names(), setup_.problem.unknowns};
  saved.add("tree", pack_model({names, {{0, ansatz, Values(space_->size())}}}));
  return saved;
}

void SlabSpace::restore(const Archive& saved) {
  const Ansatz ansatz = unpack_model(saved.part("tree"), "the checkpoint").windows.front().ansatz;
  if (!ansatz.patches || ansatz.frame.space != setup_.evolution.dimension() ||
      saved.array("peaks").size() > ansatz.patches->cells.size()) {
    throw InputError("the checkpoint holds no patches for this problem");
  }
  space_ = space_on({*setup_.geometry, *ansatz.patches, setup_.resources->pool});
  peaks_ = saved.array("peaks");
  calm_slabs_ = saved.number("calm_slabs");
  patience_ = saved.number("patience");
  merged_ = {saved.array("merged").begin(), saved.array("merged").end()};
  has_met_jump_ = saved.number("has_met_jump") != 0;
}

} // namespace pwnn
