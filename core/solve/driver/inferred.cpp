#include "solve/driver/inferred.hpp"

#include "algebra/kernels/vectors.hpp"
#include "base/wording.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace pwnn {

namespace {

/// A scalar that is near zero has its changes compared with this share of its guess.
constexpr double least_share_of_guess = 1e-3;
/// Beyond this, a pair of scalars is worth a remark.
constexpr double strong_correlation = 0.99;
/// A scalar takes part in the least determined combination if it moves by this share of the one that moves most.
constexpr double taking_part = 0.1;

/// Its value, and its slope by the raw weight.
std::array<double, 2> value_at(const Inferred& inferred, double raw) {
  const Expr value = bounded(inferred, coordinate(0));
  const Points both = evaluate({value, diff(value, 0)}, {1, {raw}}, 1);
  return {both.values[0], both.values[1]};
}

/// The direction of the greatest variance, with the length of its standard deviation. By power iteration.
std::vector<double> widest_direction(const Points& covariance, std::span<const double> units) {
  constexpr int iterations = 40;
  std::vector<double> direction(units.size());
  std::ranges::generate(direction, [turn = 0.0]() mutable { return std::cos(++turn); });
  double variance = 0;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    std::vector<double> image(units.size());
    for (std::size_t i = 0; i < covariance.values.size(); ++i) {
      const std::size_t row = i / units.size();
      image[row] += units[row] * covariance.values[i] * units[i % units.size()] * direction[i % units.size()];
    }
    variance = std::sqrt(inner(image, image));
    direction = plus(std::vector<double>(units.size()), 1 / (variance + 1e-300), image);
  }
  return plus(std::vector<double>(units.size()), std::sqrt(variance), direction);
}

std::string undetermined_scalars(const Problem& problem, const std::vector<InferredValue>& values,
                                 std::span<const double> raw, const Points& covariance, bool is_singular) {
  std::vector<double> units;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Inferred& inferred = problem.inferred_scalars[i];
    units.push_back(value_at(inferred, raw[i])[1] /
                    std::max(std::abs(values[i].value), inferred.guess == 0 ? 1 : std::abs(inferred.guess)));
  }
  const std::vector<double> direction = widest_direction(covariance, units);
  const double most = std::abs(std::ranges::max(direction, {}, [](double own) { return std::abs(own); }));
  std::vector<std::string> names;
  for (std::size_t i = 0; i < values.size() && (is_singular || most > 1); ++i) {
    names.insert(names.end(), std::abs(direction[i]) > taking_part * most ? 1 : 0, in_quotes(values[i].name));
  }
  if (names.size() < 2) {
    return names.empty() ? ""
                         : "The data do not determine " + names[0] + ": give it a value, or measure where it matters.";
  }
  return "The data cannot tell " + joined(names, " and ") +
         " apart: a change in one can make up for a change in another. Give one of them a value, or measure more.";
}

} // namespace

Expr bounded(const Inferred& inferred, const Expr& raw) {
  const double guess = inferred.guess;
  if (inferred.minimum && inferred.maximum) {
    const double half = (*inferred.maximum - *inferred.minimum) / 2;
    const double start = std::clamp((guess - *inferred.minimum) / half - 1, -0.999, 0.999);
    return *inferred.minimum + half * (1 + tanh(raw / 2 + std::atanh(start)));
  }
  if (const std::optional<double> bound = inferred.minimum ? inferred.minimum : inferred.maximum) {
    const double gap = guess == *bound ? (inferred.minimum ? 1 : -1) : guess - *bound;
    return *bound + gap * exp(raw);
  }
  return guess + (guess == 0 ? 1 : std::abs(guess)) * raw;
}

double raw_for(const Inferred& inferred, double factor) {
  if (inferred.minimum || inferred.maximum) {
    return std::log(std::abs(factor));
  }
  return inferred.guess == 0 ? factor : std::copysign(1, inferred.guess) * (factor - 1);
}

std::vector<double> relative_slopes(const Problem& problem, std::span<const double> parameters) {
  std::vector<double> slopes;
  for (const Inferred& inferred : problem.inferred_scalars) {
    const auto [value, slope] = value_at(inferred, parameters.last(problem.inferred_scalars.size())[slopes.size()]);
    slopes.push_back(
        std::abs(slope) /
        std::max(std::abs(value), inferred.guess == 0 ? 1 : least_share_of_guess * std::abs(inferred.guess)));
  }
  return slopes;
}

void describe_scalars(const Problem& problem, std::span<const double> parameters, const Points& covariance,
                      bool is_singular, Verdict& verdict) {
  const std::span<const double> raw = parameters.last(problem.inferred_scalars.size());
  std::vector<InferredValue>& values = verdict.inferred = {};
  std::vector<double> slopes;
  for (const Inferred& inferred : problem.inferred_scalars) {
    const auto [value, slope] = value_at(inferred, raw[values.size()]);
    values.push_back({inferred.name, value});
    slopes.push_back(slope);
  }
  if (covariance.values.empty()) {
    return;
  }
  std::string pairs;
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i].standard_error = std::sqrt(covariance[i][i]) * std::abs(slopes[i]);
    for (std::size_t j = 0; j < values.size(); ++j) {
      const double scale =
          std::sqrt(covariance[i][i]) * std::sqrt(covariance[j][j]) * std::copysign(1, slopes[i] * slopes[j]);
      const double correlation =
          values[i].correlations.emplace_back(std::clamp((covariance[i][j] + covariance[j][i]) / 2 / scale, -1.0, 1.0));
      if (j > i && std::abs(correlation) > strong_correlation) {
        pairs += " The data can hardly tell " + in_quotes(values[i].name) + " from " + in_quotes(values[j].name) +
                 ": their correlation is " + rounded(correlation) + ".";
      }
    }
  }
  if (std::string open = undetermined_scalars(problem, values, raw, covariance, is_singular); !open.empty()) {
    verdict.misfit = std::move(open);
  } else {
    verdict.uncertainty += pairs;
  }
}

} // namespace pwnn
