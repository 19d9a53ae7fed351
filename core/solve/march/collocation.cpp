#include "solve/march/collocation.hpp"

#include "algebra/kernels/product.hpp"
#include "algebra/kernels/vectors.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Earlier iterates that the mixing draws on.
constexpr std::size_t mixing_depth = 6;
/// An iterate whose correction is this nearly a mix of the others' would only bring in rounding.
constexpr double least_novelty = 1e-5;
/// A source may switch at the slab's very end, and the slab belongs to the time before.
constexpr double before_end = 1 - 1e-12;
/// A correction that grows by this factor over the least one so far is diverging.
constexpr double divergence = 30;

double dot(const Values& a, const Values& b) {
  static const ProductKernels<double> kernels = product_kernels<double>();
  double sum = 0;
  kernels.dots({1, a.size(), a.data(), 0, b.data(), &sum});
  return sum;
}

/// Anderson's mixing: of the affine combinations of the iterates, it takes the one whose correction is least.
class Mixer {
public:
  /// `next` is an iterate after its correction, which was `measured`. It becomes the mixed iterate.
  void mix(std::span<double> next, const Values& measured) {
    if (!last_next_.empty()) {
      add(plus(measured, -1, last_measured_), plus({next.begin(), next.end()}, -1, last_next_));
    }
    last_measured_ = measured;
    last_next_.assign(next.begin(), next.end());
    for (const auto& [direction, move] : pairs_) {
      const double share = dot(direction, measured);
      std::ranges::transform(next, move, next.begin(), [&](double value, double by) { return value - share * by; });
    }
  }

private:
  void add(Values direction, Values move) {
    if (pairs_.size() == mixing_depth) {
      pairs_.clear();
    }
    const double before = std::sqrt(dot(direction, direction));
    for (const auto& [other, other_move] : pairs_) {
      const double share = dot(other, direction);
      direction = plus(std::move(direction), -share, other);
      move = plus(std::move(move), -share, other_move);
    }
    if (const double length = std::sqrt(dot(direction, direction)); length > least_novelty * before) {
      std::ranges::for_each(direction, [&](double& value) { value /= length; });
      std::ranges::for_each(move, [&](double& value) { value /= length; });
      pairs_.emplace_back(std::move(direction), std::move(move));
    }
  }

  std::vector<std::pair<Values, Values>> pairs_; // Orthonormal changes of the correction, with those of the iterate.
  Values last_measured_;
  Values last_next_;
};

} // namespace

Collocation::Collocation(Semidiscrete& system, const Radau& radau, std::span<const double> weights,
                         const std::vector<bool>& algebraic)
    : system_(system), radau_(radau), weights_(weights), algebraic_(algebraic) {}

// A problem of higher order is the system uⱼ′ = uⱼ₊₁, F(t, u₀, u₁, ...) = 0. Eliminating the first equations at the
// factors' rate moves F's arguments, and leaves one solve for u₀.
Values Collocation::correction(const SlabPolynomials& slab, std::span<const double> shares,
                               std::span<const double> values, std::span<const double> slopes) const {
  const std::size_t size = system_.size();
  const std::size_t width = values.size() / shares.size();
  const double rate = system_.factored_rate();
  const double inverse_length = 1 / slab.time.length();
  Values moves(values.size());
  std::vector<Instant> instants(shares.size());
  for (std::size_t k = 0; k < shares.size(); ++k) {
    instants[k].time = std::min(slab.time.low + std::min(shares[k], before_end) * slab.time.length(),
                                std::nextafter(slab.time.high, -HUGE_VAL));
    Values& jet = instants[k].jet = Values(width + size);
    std::copy_n(&values[k * width], size, jet.begin());
    for (std::size_t j = 0; j < width; ++j) {
      const std::size_t at = k * width + j;
      jet[j + size] = slopes[at] * inverse_length + rate * moves[at];
      if (j + size < width) {
        moves[at + size] = jet[j + size] - values[at + size];
      }
    }
  }
  const Values solved = system_.corrections(instants);
  for (std::size_t first = 0; first < moves.size(); first += size) {
    const double power = std::pow(rate, static_cast<int>(first % width / size));
    const double* own = &solved[first / width * size];
    std::transform(own, own + size, &moves[first], &moves[first],
                   [&](double change, double move) { return power * change - move; });
  }
  return moves;
}

Values Collocation::correction(const SlabPolynomials& slab) const {
  const std::size_t width = slab.values.size() / (radau_.stages + 1);
  // Slopes of differences, since the values may be far larger than their change over the slab.
  Values changes = slab.values;
  for (std::size_t first = 0; first < changes.size(); first += width) {
    std::transform(&changes[first], &changes[first] + width, slab.values.begin(), &changes[first], std::minus<>());
  }
  return correction(slab, std::span(radau_.nodes).subspan(1), std::span(slab.values).subspan(width),
                    radau_.slopes.times(changes));
}

Values Collocation::measured(std::span<const double> changes, std::size_t times) const {
  Values measures = system_.whitened(changes);
  const std::vector<int>& owners = system_.owners();
  const std::size_t width = changes.size() / times;
  for (std::size_t first = 0; first < measures.size(); first += owners.size()) {
    const double factor =
        std::pow(system_.factored_rate(), -static_cast<int>(first % width / owners.size())) / std::sqrt(times);
    std::transform(owners.begin(), owners.end(), &measures[first], &measures[first],
                   [&](int owner, double value) { return factor * weights_[owner] * value; });
  }
  return measures;
}

void Collocation::free_algebraic_start(SlabPolynomials& slab) const {
  const std::vector<int>& owners = system_.owners();
  const std::size_t width = slab.values.size() / (radau_.stages + 1);
  for (std::size_t j = 0; j < owners.size(); ++j) {
    if (algebraic_[owners[j]]) {
      slab.values[j] = 0;
      for (std::size_t stage = 0; stage < radau_.stages; ++stage) {
        slab.values[j] += radau_.back[stage] * slab.values[(stage + 1) * width + j];
      }
    }
  }
}

int Collocation::solve(SlabPolynomials& slab, double tolerance, double at_rounding, int most_iterations) const {
  const std::span stages = std::span(slab.values).subspan(slab.values.size() / (radau_.stages + 1));
  const double slow_factor = system_.factored_rate() * slab.time.length();
  Mixer mixer;
  double least = HUGE_VAL;
  for (int iteration = 2; iteration <= most_iterations; iteration += 2) {
    Values total = radau_.integral.times(correction(slab));
    std::ranges::for_each(total, [&](double& value) { value *= slow_factor; });
    std::ranges::transform(stages, total, stages.begin(), std::minus<>());
    const Values stiff = correction(slab);
    std::ranges::transform(stages, stiff, stages.begin(), std::minus<>());
    const Values measures = measured(plus(std::move(total), 1, stiff), radau_.stages);
    const double size = std::sqrt(dot(measures, measures));
    if (!(size < divergence * least)) {
      return 0;
    }
    // What is left is about the last correction times the contraction.
    const bool is_done = size * std::min(size / least + (iteration == 2 ? 1 : 0), 1.0) <= tolerance ||
                         (size > least / 2 && size < at_rounding);
    least = std::min(least, size);
    mixer.mix(stages, measures);
    if (is_done) {
      free_algebraic_start(slab);
      return iteration;
    }
  }
  return 0;
}

double Collocation::error(const SlabPolynomials& slab) const {
  const std::vector<double>& nodes = radau_.nodes;
  const std::array shares = {nodes[1] / 2, (nodes[radau_.stages / 2] + nodes[radau_.stages / 2 + 1]) / 2};
  const Values measures = measured(
      correction(slab, shares, radau_.at(shares).times(slab.values), radau_.at(shares, true).times(slab.values)),
      shares.size());
  // Factors for a shorter slab shrink the corrections of slow motions, and those for a longer one swell them.
  const double mismatch = system_.factored_rate() * slab.time.length() / radau_.rate;
  const double size = std::sqrt(dot(measures, measures)) * std::max(mismatch, std::sqrt(mismatch));
  return std::isfinite(size) ? size : HUGE_VAL;
}

Instant Collocation::instant(const SlabPolynomials& slab, double share) const {
  Instant at{slab.time.low + std::min(share, before_end) * slab.time.length(),
             radau_.at({&share, 1}).times(slab.values)};
  const Values slopes = radau_.at({&share, 1}, true).times(slab.values);
  std::ranges::transform(std::span(slopes).last(system_.size()), std::back_inserter(at.jet),
                         [&](double slope) { return slope / slab.time.length(); });
  return at;
}

} // namespace pwnn
