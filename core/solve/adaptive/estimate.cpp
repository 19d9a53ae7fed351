#include "solve/adaptive/estimate.hpp"

#include "algebra/kernels/vectors.hpp"
#include "base/text.hpp"
#include "form/rows/rows.hpp"
#include "form/rows/source_terms.hpp"
#include "pwnn/log.hpp"
#include "solve/adaptive/scalar_motions.hpp"
#include "solve/optimise/optimiser.hpp"
#include "space/patches/modes.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

using Values = std::vector<double>;

/// Rounding alone leaves this.
constexpr double least_error = 1e-15;
/// A residual that keeps this share of itself when the degree rises is no lack of resolution, and may hide any error.
constexpr double stagnant_decay = 0.9;
/// Scaled residuals below this are rounding.
constexpr double rounding_residual = 1e-10;
/// A true motion of the problem is about as stiff at the lower degree. A free one is held by discretisation alone.
constexpr double free_motion_ratio = 3;

/// Of a tie's residual, this much goes to its two patches by their own residuals, and the rest evenly.
constexpr double blamed_share = 0.8;
/// The patches' parts of a goal's error differ in sign. They are trusted to cancel down to this share of their sum.
constexpr double least_goal_share = 0.1;

double length_of(std::span<const double> values) {
  return std::sqrt(inner(values, values));
}

Values product(Values a, const Values& b) {
  std::ranges::transform(a, b, a.begin(), std::multiplies<>());
  return a;
}

Values joined(const std::vector<Values>& parts) {
  Values all;
  all.reserve(parts.size() * parts.front().size());
  std::ranges::for_each(parts, [&](const Values& part) { all.insert(all.end(), part.begin(), part.end()); });
  return all;
}

std::vector<Values> apart(const Values& all, std::size_t count) {
  std::vector<Values> parts;
  for (const double* first = all.data(); parts.size() < count; first += all.size() / count) {
    parts.emplace_back(first, first + all.size() / count);
  }
  return parts;
}

/// What the estimate needs from the two factorisations.
struct Responses {
  Values unsettled;     ///< The step that is still open.
  Values check_step;    ///< The direction that the check's rows ask for.
  Values residual = {}; ///< After the open step.
  Values change = {};   ///< To the solution without the spare features.
  Values change_rows = {};
  Values motion = {}; ///< The weakest, by inverse iteration, with a relative size of 1.
  Values motion_rows = {};
  double coarse_stiffness = 0;
  std::vector<Values> influences =
      {}; ///< The rows of each goal's adjoint, fine less coarse. The last goal is ‖change‖.
};

/// Sorts the squares of rows by patch. A tie goes mostly to the patch whose own rows are worse: that one is its cause.
class PatchNorms {
public:
  PatchNorms(const TreeMatrix& pattern, std::span<const double> residual, std::size_t data_rows)
      : pattern_(pattern), counted_(pattern.rows - data_rows), sharers_(pattern.rows),
        blame_(pattern.leaves.size(), 1e-300), total_blame_(pattern.rows) {
    for (const TreeMatrix::Leaf& leaf : pattern.leaves) {
      std::ranges::for_each(leaf.rows, [&](std::size_t row) { ++sharers_[row]; });
    }
    for (std::size_t patch = 0; patch < blame_.size(); ++patch) {
      for (const std::size_t row : pattern.leaves[patch].rows) {
        blame_[patch] += sharers_[row] == 1 && row < counted_ ? residual[row] * residual[row] : 0;
      }
      std::ranges::for_each(pattern.leaves[patch].rows, [&](std::size_t row) { total_blame_[row] += blame_[patch]; });
    }
  }

  [[nodiscard]] Values operator()(std::span<const double> rows) const {
    Values norms(blame_.size());
    for (std::size_t patch = 0; patch < norms.size(); ++patch) {
      for (const std::size_t row : pattern_.leaves[patch].rows) {
        const double share = blamed_share * blame_[patch] / total_blame_[row] + (1 - blamed_share) / sharers_[row];
        norms[patch] += row < counted_ ? share * rows[row] * rows[row] : 0;
      }
      norms[patch] = std::sqrt(norms[patch]);
    }
    return norms;
  }

private:
  const TreeMatrix& pattern_;
  std::size_t counted_;
  std::vector<unsigned> sharers_;
  Values blame_;
  Values total_blame_;
};

class Estimator {
public:
  explicit Estimator(const SolvedSystem& solved)
      : solved_(solved), space_(solved.space), pool_(space_.engine.pool()), jacobian_(solved.system.jacobian()),
        fine_(solved.system.factors()),
        own_coarse_(solved.coarse == nullptr ? solved.system.factors_without_spare() : std::nullopt),
        coarse_(solved.coarse == nullptr ? own_coarse_ : *solved.coarse),
        check_rows_(solved.check_rows.begin(), solved.check_rows.end()) {
    if (solved.check != nullptr && check_rows_.empty()) {
      check_rows_ = rows_of(space_.engine, *solved.check, solved.parameters);
    }
  }

  Estimate run() {
    if (!coarse_) {
      return {HUGE_VAL,
              0,
              0,
              0,
              true,
              std::vector<PatchEstimate>(space_.patches(), {1.0 / space_.patches(), 1, 1}),
              Values(solved_.goals.size(), HUGE_VAL)};
    }
    const Responses found = respond();
    const auto& [unsettled, residual, change, change_rows] =
        std::tie(found.unsettled, found.residual, found.change, found.change_rows);
    const double size_of_change = size_of(change);
    const PatchNorms by_patch(jacobian_, residual, solved_.data_rows);
    const Values own = by_patch(residual);
    const Values coarse = by_patch(plus(residual, -1, change_rows));
    const Values moved = by_patch(change_rows);
    Values worst = own;
    const Values correction =
        solved_.check != nullptr ? correct_on_other_nodes(found.check_step, worst) : Values(space_.size());

    // The error of the coarser solution in a goal is Σ moved · influence. That of this one is Σ residual · influence.
    const auto left_of = [&](const Values& influence) {
      return sum_of(product(worst, influence)) / (sum_of(product(moved, influence)) + 1e-300);
    };
    const Values influence = by_patch(found.influences.back());
    const double left = left_of(influence);

    Estimate estimate{0, size_of(unsettled)};
    describe_weakest(found, estimate);
    const Values motion = by_patch(found.motion_rows);
    Values shares = product(worst, influence);
    double stagnant = 0;
    double local = 0;
    const double length = typical_length(space_.mesh.geometry().domain);
    // Where little is gained by degree, as at a singularity, the error falls more slowly than the residual.
    const double resolved = left * (1 + std::min(left, 1.0)) * size_of_change;
    const double scale = resolved / (sum_of(shares) + 1e-300);
    for (std::size_t patch = 0; patch < shares.size(); ++patch) {
      // On a line, a contradiction shrinks to a spike, which a method with few test functions can hide from its rows.
      const double kept = solved_.may_leak ? worst[patch] : own[patch];
      const bool is_stagnant = kept > stagnant_decay * coarse[patch] && own[patch] > rounding_residual;
      const double wave = Resolution(space_.patch(patch).cell).least * length;
      // On a line, a source costs the less the smaller its patch is, so a false constraint could buy itself one.
      const double leak = solved_.may_leak ? std::sqrt(wave) / weight_of_mode(0) : 0;
      const double hidden = is_stagnant ? kept * std::max(motion[patch] / std::pow(estimate.stiffness, 2), leak) : 0;
      // What the fit's nodes miss has no influence that they could show, but it does act where it lies.
      const double missed = std::max(std::max(worst[patch] - 2 * own[patch], 0.0) / wave, hidden_peak(patch));
      stagnant += hidden;
      local = std::hypot(local, missed);
      shares[patch] = std::max({scale * shares[patch], hidden, missed});
    }
    const double corrected = size_of(correction);
    log_message(LogLevel::Debug, "residual " + brief(length_of(own)) + "; error by degree " + brief(size_of_change) +
                                     " × " + brief(left) + ", on other nodes " + brief(corrected) + " and " +
                                     brief(local) + ", stagnant " + brief(stagnant) + ", unsettled " +
                                     brief(estimate.unsettled) + "; stiffness " + brief(estimate.stiffness));
    estimate.error = std::max({resolved, corrected, local, stagnant, least_error}) + estimate.unsettled;
    estimate.coarse_residual = length_of(moved);
    estimate.stagnant = stagnant;
    estimate.left = left;
    normalise(shares, 1);
    for (const Goal& goal : solved_.goals) {
      const Values own_influence = by_patch(found.influences[estimate.goal_errors.size()]);
      const double lost =
          std::max(std::abs(inner(goal.gradient, change)), least_goal_share * sum_of(product(moved, own_influence)));
      const double error = estimate.goal_errors.emplace_back(
          std::max(2 * left_of(own_influence) * lost, std::abs(inner(goal.gradient, correction))) +
          std::abs(inner(goal.gradient, unsettled)) + least_error * std::abs(goal.value));
      // A goal that should vanish has no relative error, and must not draw all refinement to itself.
      Values own_shares = product(worst, own_influence);
      normalise(estimate.goal_shares.emplace_back(own_shares), 1);
      normalise(own_shares,
                goal.draws_refinement ? std::min(error / (std::abs(goal.value) * estimate.error + 1e-300), 1.0) : 0);
      shares = plus(shares, 1, own_shares);
    }
    normalise(shares, 1);
    const Values errors = solved_.norm.by_patch(change);
    for (std::size_t patch = 0; patch < shares.size(); ++patch) {
      const double decay = worst[patch] / (std::max(coarse[patch], own[patch]) + 1e-300);
      estimate.patches.push_back({shares[patch],
                                  worst[patch] > 3 * own[patch] ? decay : own[patch] / (coarse[patch] + 1e-300),
                                  errors[patch] * estimate.error / (size_of_change + 1e-300)});
    }
    estimate.error =
        estimate.is_undetermined || !std::isfinite(estimate.error) ? std::max(1.0, estimate.error) : estimate.error;
    return estimate;
  }

private:
  static void normalise(Values& values, double sum) {
    const double present = sum_of(values);
    std::ranges::for_each(values, [&](double& value) {
      value = std::isnormal(present) ? value / present * sum : sum / static_cast<double>(values.size());
    });
  }

  [[nodiscard]] Values times(const Values& step) const { return jacobian_.times(step, pool_); }

  [[nodiscard]] std::vector<Values> times(const std::vector<Values>& steps) const {
    return apart(jacobian_.times(joined(steps), pool_), steps.size());
  }

  [[nodiscard]] std::vector<Values> solve(const TreeFactors& factors, const std::vector<Values>& rights) const {
    Values all = joined(rights);
    factors.solve(all, pool_);
    return apart(all, rights.size());
  }

  [[nodiscard]] double size_of(const Values& change) const {
    double size = solved_.norm.of(change);
    for (std::size_t k = 0; k < solved_.scalar_slopes.size(); ++k) {
      size = std::max(size, std::abs(change[space_.engine.offsets().back() + k]) * solved_.scalar_slopes[k]);
    }
    return size;
  }

  /// Around a source on a point, the field is off by about as much as it curves within the patch.
  [[nodiscard]] double hidden_peak(std::size_t patch) const {
    const CutGeometry& geometry = space_.mesh.geometry();
    if (std::ranges::none_of(geometry.sources, [&](const Bounds& place) {
          return touches(place, space_.patch(patch).cell.box, geometry);
        })) {
      return 0;
    }
    const std::vector<int> degrees = space_.engine.degrees();
    Values curved(space_.size());
    for (std::size_t j = space_.engine.offsets()[patch]; j < space_.engine.offsets()[patch + 1]; ++j) {
      curved[j] = degrees[j] >= 2 ? solved_.parameters[j] : 0;
    }
    return solved_.norm.of(curved);
  }

  [[nodiscard]] Values to_unit(Values motion) const {
    const double size = solved_.norm.of(motion);
    std::ranges::for_each(motion, [&](double& value) { value /= size; });
    return motion;
  }

  [[nodiscard]] Values first_motion() const {
    Values motion(space_.size());
    Random random(0);
    std::ranges::transform(space_.engine.degrees(), motion.begin(),
                           [&](int degree) { return degree == 0 ? 1 + random.normal() : 0; });
    return motion;
  }

  /// The gradient of the size of a change.
  [[nodiscard]] Values pull_of(const Values& change) const {
    Values pull = solved_.norm.pull(change);
    for (std::size_t k = 0; k < solved_.scalar_slopes.size(); ++k) {
      const std::size_t j = space_.engine.offsets().back() + k;
      pull[j] = change[j] * std::pow(solved_.scalar_slopes[k], 2);
    }
    const double together = std::sqrt(inner(pull, change)) + 1e-300;
    std::ranges::for_each(pull, [&](double& value) { value /= together; });
    return pull;
  }

  [[nodiscard]] Values without_data(Values rows) const {
    std::ranges::fill(std::span(rows).last(solved_.data_rows), 0);
    return rows;
  }

  // Memory bounds the time of a solve or a product, so all that can go together do.
  [[nodiscard]] Responses respond() const {
    const Values rows(solved_.rows.begin(), solved_.rows.end());
    const std::size_t goals = solved_.goals.size();
    std::vector<Values> rights(goals);
    std::ranges::transform(solved_.goals, rights.begin(), &Goal::gradient);
    const auto beside_goals = [&](std::initializer_list<Values> more) {
      std::vector<Values> all = rights;
      all.insert(all.end(), more);
      return all;
    };
    const Values check_pull = solved_.check != nullptr ? space_.engine.pull_back(*solved_.check, solved_.parameters,
                                                                                 without_data(check_rows_))
                                                       : Values(space_.size());
    const std::vector<Values> fine = solve(
        fine_, beside_goals({jacobian_.transposed_times(rows, pool_), check_pull, solved_.norm.pull(first_motion())}));
    Responses found{fine[goals], fine[goals + 1]};

    // The best solution without the spare features lacks those, and what the others do to make up for them.
    found.change = plus({solved_.parameters.begin(), solved_.parameters.end()}, -1, found.unsettled);
    std::ranges::transform(found.change, space_.engine.spare(), found.change.begin(),
                           [](double value, char is) { return is != 0 ? value : 0; });
    const std::vector<Values> first_rows = times({found.unsettled, found.change});
    found.residual = plus(rows, -1, first_rows[0]);
    const auto pull_after = [&](const Values& change_rows) {
      return jacobian_.transposed_times(plus(found.residual, -1, change_rows), pool_);
    };
    const std::vector<Values> coarse = solve(*coarse_, beside_goals({pull_after(first_rows[1])}));
    found.change = plus(found.change, 1, coarse.back());
    found.change = plus(found.change, 1, solve(*coarse_, {pull_after(times(found.change))}).front());

    const Values pull = pull_of(found.change);
    const std::vector<Values> fine_again = solve(fine_, {pull, solved_.norm.pull(to_unit(fine.back()))});
    found.motion = to_unit(fine_again[1]);
    const std::vector<Values> coarse_again = solve(*coarse_, {pull, solved_.norm.pull(found.motion)});
    std::vector<Values> moves;
    for (std::size_t k = 0; k < goals; ++k) {
      moves.push_back(plus(fine[k], -1, coarse[k]));
    }
    moves.insert(moves.end(),
                 {plus(fine_again[0], -1, coarse_again[0]), found.change, found.motion, to_unit(coarse_again[1])});
    found.influences = times(moves);
    found.change_rows = std::move(found.influences[goals + 1]);
    found.motion_rows = std::move(found.influences[goals + 2]);
    found.coarse_stiffness = length_of(found.influences.back());
    found.influences.resize(goals + 1);
    return found;
  }

  /// The step that the check's rows ask for. Raises each patch's residual to the one that they show.
  [[nodiscard]] Values correct_on_other_nodes(Values step, Values& worst) const {
    const Blocks& check = *solved_.check;
    const Values rows = without_data(check_rows_);
    const TreeMatrix pattern = space_.engine.pattern(check);
    std::ranges::transform(worst, PatchNorms(pattern, rows, solved_.data_rows)(rows), worst.begin(),
                           [](double a, double b) { return std::isfinite(b) ? std::max(a, b) : 1e3; });

    // The factors are those of other rows, so they give the direction only. A tiny step would drown in rounding.
    const double reach = 1e-6 / (solved_.norm.of(step) + 1e-300);
    const Values response =
        plus(rows_of(space_.engine, check, plus({solved_.parameters.begin(), solved_.parameters.end()}, reach, step)),
             -1, check_rows_);
    const double length = reach * inner(response, rows) / (inner(response, response) + 1e-300);
    std::ranges::for_each(step, [&](double& value) { value = std::isfinite(length) ? value * length : 0; });
    return step;
  }

  void describe_weakest(const Responses& found, Estimate& estimate) const {
    const auto is_held_by_damping = [&](const Values& own, const Values& rows) {
      return !(length_of(rows) > length_of(product(own, solved_.system.least_damping())));
    };
    estimate.stiffness = estimate.equation_stiffness = length_of(found.motion_rows);
    // Scalars that make up for one another move no field, so the iteration does not find them.
    const ScalarMotions scalars(space_, fine_);
    estimate.has_free_scalars =
        !solved_.scalar_slopes.empty() &&
        std::ranges::any_of(scalars.all(), [&](const Values& own) { return is_held_by_damping(own, times(own)); });
    estimate.weakest = found.motion;
    estimate.is_free = is_held_by_damping(found.motion, found.motion_rows);
    estimate.is_undetermined = estimate.is_free || estimate.has_free_scalars ||
                               !(found.coarse_stiffness < free_motion_ratio * estimate.stiffness);
    if (solved_.data_rows > 0) {
      const auto iterate = [&](const Values& from) {
        return scalars.held(to_unit(solve(fine_, {solved_.norm.pull(from)}).front()));
      };
      const Values rows = times(to_unit(iterate(iterate(first_motion()))));
      estimate.equation_stiffness = length_of(std::span(rows).first(rows.size() - solved_.data_rows));
    }
  }

  const SolvedSystem& solved_;
  PatchSpace& space_;
  ThreadPool& pool_;
  const TreeMatrix& jacobian_;
  const TreeFactors& fine_;

  std::optional<TreeFactors> own_coarse_;
  const std::optional<TreeFactors>& coarse_;
  Values check_rows_;
};

} // namespace

Estimate estimate_error(const SolvedSystem& solved) {
  return Estimator(solved).run();
}

} // namespace pwnn
