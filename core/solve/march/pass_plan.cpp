#include "solve/march/pass_plan.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace pwnn {
namespace {

/// A number that rises with the digits that are asked for.
struct Rise {
  double first = 0;
  double per_digit = 0;
  double most = 0;

  [[nodiscard]] int at(double accuracy) const {
    return static_cast<int>(std::clamp(first - per_digit * std::log10(accuracy), first, most));
  }
};

/// High orders pay where the solution is smooth, since ties between patches and passes over the factors cost most.
/// These arrays go by the dimension of space.
constexpr std::array<Rise, 4> usual_degrees = {{{}, {13, 1.2, 24}, {9, 0.9, 16}, {7, 0.8, 12}}};
constexpr std::array<Rise, 4> usual_stages = {{{3, 0.4, 8}, {5.5, 0.45, 8}, {3, 0.45, 7}, {3, 0.45, 7}}};
/// A shock fills its patch at any order.
constexpr Rise degree_at_shocks = {7, 0.6, 12};
constexpr Rise stages_at_shocks = {2.5, 0.2, 4};
constexpr std::array<double, 4> first_accuracies = {1e-5, 1e-3, 3e-3, 1e-2};
/// Rounding allows no better.
constexpr std::array<double, 4> best_accuracies = {1e-14, 1e-12, 1e-11, 1e-10};
/// The power of the accuracy with which a pass's time grows, until two passes show it.
constexpr std::array<double, 4> cost_powers = {0.12, 0.25, 0.55, 0.8};
/// Rough initial values whose waves never die make it this steep.
constexpr double steepest_cost_power = 1.5;
/// A shock of half the width takes twice the slabs and some more patches, and in the plane twice the patches too.
constexpr double shock_cost_power = 1.35;
/// A shock is spread over this many times the accuracy, as a share of the domain.
constexpr double shock_width_per_accuracy = 30;
/// The error of a spread shock goes as the root of its width, and that of a face as the fourth root.
constexpr double shock_error_power = 0.35;
/// Errors are only roughly in proportion to the accuracy.
constexpr double safety = 3;
/// On the ratio of two passes' errors, which is taken to be no less than this share of the ratio of their accuracies.
constexpr double margin = 2;
constexpr double least_share_of_leap = 0.1;
/// A slab's own error is read where it is greatest. Its mean is about this share of that.
constexpr double level_share = 0.5;
/// By how much errors may have grown, where no two passes show it.
constexpr double unknown_growth = 100;
/// About this much of a slab's error is still there at its end.
constexpr double lasting_share = 0.1;
/// Rounding adds about this much to every accuracy.
constexpr double rounding_accuracy = 3e-12;
/// Passes that lie this far apart have lost each other.
constexpr double lost_distance = 0.3;
/// A pass is finer than the last by a factor between these. A longer leap would make its cost a guess.
constexpr double least_leap = 3;
constexpr double last_leap = 1.25; // Where cost rises steeply, as at shocks, even this gains.
constexpr double usual_leap = 10;
constexpr double greatest_leap = 1000;
/// A pass is planned to take this share of what is left, since one that does not finish is lost.
constexpr double planned_share = 0.55;
/// The first pass has no other to compare its pace with, so it is watched for this share of the budget.
constexpr double first_trial_share = 0.15;
constexpr double least_trial_seconds = 0.5;
/// A part of the time at a fair accuracy is worth more than all of it at a worse one than this.
constexpr double worst_accuracy = 0.03;

} // namespace

PassPlan PassPlan::for_accuracy(double accuracy, int dimension, int order, bool has_shocks) {
  const Rise& stages = has_shocks ? stages_at_shocks : usual_stages[dimension];
  const int degree = (has_shocks ? degree_at_shocks : usual_degrees[dimension]).at(accuracy);
  return {accuracy, stages.at(accuracy), degree + (order > 2 && dimension > 1 ? 2 : 0),
          shock_width_per_accuracy * accuracy};
}

double share_of_later(const PassRecord& earlier, const PassRecord& later, PassDistance distance) {
  const double finer = later.accuracy / earlier.accuracy;
  if (later.has_shocks) {
    const double ratio = std::min(std::pow(finer, shock_error_power), 0.9);
    return ratio / (1 - ratio);
  }
  // The slabs' own errors foretell the ratio best, but they may be small by chance.
  const double levels = later.level / (earlier.level + 1e-300);
  const double ratio =
      std::max({levels, std::sqrt(levels * finer), least_share_of_leap * finer}) + rounding_accuracy / earlier.accuracy;
  return distance.largest > lost_distance ? 1 : std::min(margin * ratio, 1.0);
}

double likely_error(const PassRecord& pass) {
  return pass.error.value_or(unknown_growth * pass.level);
}

double least_error_after(const PassRecord& earlier, const PassRecord& later) {
  const double finer = later.accuracy / earlier.accuracy;
  const bool are_alike = finer * least_leap > 1.01 && !later.has_shocks;
  return std::max(are_alike ? finer * likely_error(earlier) : 0, level_share * later.level);
}

double first_accuracy(int dimension) {
  return first_accuracies[dimension];
}

std::optional<double> coarser_start(double accuracy, int dimension, double share, double spent, double seconds_left) {
  const double forecast = spent / share;
  const bool is_known = spent > std::max(least_trial_seconds, first_trial_share * (spent + seconds_left));
  if (!is_known || forecast - spent < seconds_left || accuracy >= worst_accuracy) {
    return std::nullopt;
  }
  const double needed =
      accuracy * std::pow(forecast / (planned_share * std::max(seconds_left, 0.0)), 1 / cost_powers[dimension]);
  const double coarser = std::min(needed, worst_accuracy);
  return forecast * std::pow(accuracy / coarser, cost_powers[dimension]) < seconds_left ? std::optional(coarser)
                                                                                        : std::nullopt;
}

std::optional<double> next_accuracy(std::span<const PassRecord> passes, int dimension, double aim, double seconds_left,
                                    AbandonedPass too_fine) {
  const PassRecord& last = passes.back();
  double power = last.has_shocks ? shock_cost_power * dimension : cost_powers[dimension];
  if (const PassRecord& before = passes[passes.size() - std::min<std::size_t>(passes.size(), 2)]; &before != &last) {
    const double seen = std::log(last.seconds / before.seconds) / std::log(before.accuracy / last.accuracy);
    power = std::clamp(std::isfinite(seen) ? seen : power, 0.7 * power, std::max(2 * power, steepest_cost_power));
  }
  if (too_fine.accuracy > 0) {
    power = std::max(power, std::log(too_fine.seconds / last.seconds) / std::log(last.accuracy / too_fine.accuracy));
  }
  // Before the growth of errors is known, it is taken to be tenfold, or else that a part of each slab's stays.
  const double growth = std::max(usual_leap, lasting_share * last.slabs);
  const double wanted = aim > 0 ? last.error.value_or(growth * last.accuracy) / aim * safety : HUGE_VAL;
  const double most = last.has_shocks ? least_leap
                      : last.error    ? greatest_leap
                      : aim > 0       ? greatest_leap
                                      : 3 * usual_leap;
  double leap = std::min(std::max(wanted, usual_leap), most);
  // If no further pass would fit after it, this one takes all that there is.
  const double affordable = std::pow(planned_share * std::max(seconds_left, 0.0) / last.seconds, 1 / power);
  if (affordable < leap * least_leap * 2 && wanted > leap) {
    leap = std::min(affordable, wanted);
  }
  leap = std::min({leap, affordable, last.accuracy / best_accuracies[dimension]});
  if (too_fine.accuracy > 0) {
    // With no estimate yet, the second try must not fail too.
    leap = std::min(leap, std::pow(last.accuracy / too_fine.accuracy, last.error ? 0.5 : 0.25));
  }
  // Without a second pass there is no estimate, so one is tried in any case.
  if (leap < (last.has_shocks || too_fine.accuracy > 0 ? last_leap : least_leap) && last.error) {
    return std::nullopt;
  }
  return last.accuracy / std::max(leap, last_leap);
}

} // namespace pwnn
