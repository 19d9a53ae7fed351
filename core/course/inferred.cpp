#include "course/inferred.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {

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

std::vector<InferredValue> inferred_values(const Problem& problem, const Ansatz& ansatz,
                                           std::span<const double> parameters, std::span<const double> deviations) {
  const std::span<const double> weights = parameters.last(ansatz.weights);
  const auto value_of = [&](const Expr& e) {
    const Expr folded = substitute(e, [&](const Expr& leaf) {
      return leaf.op() == Op::Weight ? std::optional<Expr>(weights[leaf.index()]) : std::nullopt;
    });
    return folded.constant().value_or(NAN);
  };
  std::vector<InferredValue> values;
  for (int i = 0; i < ansatz.weights; ++i) {
    values.push_back({problem.inferred_scalars[i].name, value_of(ansatz.scalars[i])});
    if (!deviations.empty()) {
      values.back().standard_error =
          deviations.last(ansatz.weights)[i] * std::abs(value_of(sensitivity(ansatz.scalars[i], weight(i))));
    }
  }
  return values;
}

} // namespace pwnn
