#include "solve/steady/restarts.hpp"

#include "pwnn/random.hpp"
#include "solve/driver/inferred.hpp"

#include <array>

namespace pwnn {
namespace {

/// All guesses are first multiplied by these. Later starts draw each factor by itself, from the same range.
constexpr std::array<double, 6> first_factors = {1, 10, 0.1, 3, 0.3, 30};
/// A heavy start forgets the guesses, and a light one sees through noise. The starts take turns.
constexpr std::array<double, 5> weight_factors = {1, 1, 0.1, 10, 0.1};
constexpr double decades = 1.5;
constexpr double most_starts = 24;
/// So many starts that end in the same best fit make it likely that there is no better one.
constexpr double enough_repeats = 5;
constexpr double same_miss = 0.05;

} // namespace

bool Restarts::goes_on_after(double miss) {
  repeats = miss < (1 - same_miss) * least_miss ? 1 : repeats + (miss < (1 + same_miss) * least_miss ? 1 : 0);
  least_miss = std::min(least_miss, miss);
  is_over = ++starts >= most_starts || repeats >= enough_repeats ? 1 : 0;
  return is_over == 0;
}

std::vector<double> Restarts::guesses(const Problem& problem) const {
  const auto start = static_cast<std::size_t>(starts);
  Random random = Random(0).stream(start);
  std::vector<double> raw;
  for (const Inferred& inferred : problem.inferred_scalars) {
    const double drawn = std::pow(10, random.uniform(-decades, decades)) * (random.below(4) == 0 ? -1 : 1);
    raw.push_back(start == 0 ? 0 : raw_for(inferred, start < first_factors.size() ? first_factors[start] : drawn));
  }
  return raw;
}

double Restarts::weight_factor() const {
  return weight_factors[static_cast<std::size_t>(starts) % weight_factors.size()];
}

std::string Restarts::finding() const {
  const std::string tried = std::to_string(std::lround(starts));
  if (repeats >= enough_repeats) {
    return " Of " + tried + " starts from different guesses, " + std::to_string(std::lround(repeats)) +
           " ended in this fit and none in a better one. So the equations, the conditions or the noise are likely not "
           "those of the data.";
  }
  return " It is the best of " + tried + (starts == 1 ? " start" : " starts") +
         (is_over != 0 ? ": try better guesses." : ": try a larger budget, or better guesses.");
}

} // namespace pwnn
