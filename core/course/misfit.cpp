#include "course/misfit.hpp"

#include "base/text.hpp"
#include "optimise/vectors.hpp"

#include <cmath>

namespace pwnn {

double miss_of(const Measurements& data, Engine& engine, std::span<const double> parameters) {
  const std::vector<double> misses =
      plus(evaluate(engine, parameters, {field(data.field)}, data.points).values, -1, data.values);
  return std::sqrt(inner(misses, misses) / static_cast<double>(misses.size()));
}

std::string find_misfit(const Problem& problem, std::span<const double> sizes, Engine& engine,
                        std::span<const double> parameters) {
  for (const Measurements& data : problem.data) {
    const double miss = miss_of(data, engine, parameters);
    const auto count = static_cast<double>(data.values.size());
    const double allowed = data.noise ? *data.noise * (1.5 + 3 / std::sqrt(count)) : 0.5 * sizes[data.field];
    if (miss > allowed + 1e-4 * sizes[data.field]) {
      return "The fit misses '" + data.name + "' by " + brief(miss) +
             (data.noise ? ", and its noise is " + brief(*data.noise) : ", over half of its variation") +
             ": check the equations, the guesses and the noise.";
    }
  }
  return {};
}

} // namespace pwnn
