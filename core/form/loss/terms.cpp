#include "form/loss/terms.hpp"

#include "base/deadline.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {

Points evaluate_with(const Problem& problem, const Vector& expressions, const Points& points,
                     const std::function<double(const Expr& leaf)>& value_of) {
  Vector filled;
  for (const Expr& e : expressions) {
    filled.push_back(substitute(expand(e), [&](const Expr& leaf) -> std::optional<Expr> {
      if (leaf.op() == Op::Scalar) {
        return problem.inferred_scalars[leaf.index()].guess;
      }
      return leaf.op() == Op::Field ? std::optional<Expr>(value_of(leaf)) : std::nullopt;
    }));
  }
  return evaluate(filled, points, problem.domain.frame().axes());
}

Vector scalar_guesses(const Problem& problem) {
  Vector guesses;
  for (const Inferred& scalar : problem.inferred_scalars) {
    guesses.emplace_back(scalar.guess);
  }
  return guesses;
}

Terms::Terms(const Problem& problem, const Scales& scales, const Expr& residual, const Points& points)
    : leaves_(collect({expand(residual)}, Op::Field)), squares_{static_cast<int>(leaves_.size())} {
  check_deadline();
  if (leaves_.empty()) {
    return;
  }
  const Expr expanded = expand(residual); // Once, and not again for each leaf.
  Vector coefficients;
  for (const Expr& leaf : leaves_) {
    coefficients.push_back(sensitivity(expanded, leaf));
  }
  squares_.values.resize(points.size() * leaves_.size());
  constexpr int states = 8;
  for (int state = 0; state < states; ++state) {
    const Points values = evaluate_with(problem, coefficients, points, [&](const Expr& leaf) {
      Random random = Random(state).stream(std::ranges::find(leaves_, leaf.id(), &Expr::id) - leaves_.begin());
      const double swing = scales.sizes[leaf.index()] * derivative_factor(scales, leaf) * random.uniform(-1.5, 1.5);
      return swing + (leaf.derivative().empty() ? scales.offsets[leaf.index()] : 0);
    });
    for (std::size_t i = 0; i < values.values.size(); ++i) {
      squares_.values[i] += std::isfinite(values.values[i]) ? values.values[i] * values.values[i] / states : 0;
    }
  }
}

std::vector<double> Terms::squared_sums(const std::function<double(const Expr& leaf)>& amplitude) const {
  std::vector<double> sums(squares_.size());
  for (std::size_t j = 0; j < leaves_.size(); ++j) {
    const double factor = std::pow(amplitude(leaves_[j]), 2);
    for (std::size_t i = 0; i < sums.size(); ++i) {
      sums[i] += factor * squares_[i][j];
    }
  }
  return sums;
}

double Terms::weak_size(const std::function<double(const Expr& leaf)>& amplitude) const {
  std::vector<double> sums = squared_sums(amplitude);
  std::erase(sums, 0.0);
  std::ranges::sort(sums);
  return sums.empty() ? 0 : std::sqrt(sums[sums.size() / 5]);
}

double Terms::size(const std::function<double(const Expr& leaf)>& amplitude) const {
  const std::vector<double> sums = squared_sums(amplitude);
  if (sums.empty() || std::ranges::max(sums) == 0) {
    return 0;
  }
  // The geometric mean, so that neither of two very different materials sets the size alone.
  const double floor = 1e-8 * std::ranges::max(sums);
  double logarithms = 0;
  for (const double sum : sums) {
    logarithms += std::log(std::max(sum, floor));
  }
  return std::exp(logarithms / static_cast<double>(2 * sums.size()));
}

double derivative_factor(const Scales& scales, const Expr& leaf) {
  double factor = 1;
  for (const int axis : leaf.derivative()) {
    factor *= scales.wave_numbers[axis];
  }
  return factor;
}

} // namespace pwnn
