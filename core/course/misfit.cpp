#include "course/misfit.hpp"

#include "base/text.hpp"
#include "optimise/vectors.hpp"

#include <cmath>

namespace pwnn {
namespace {

// A fit may miss its data by this many times their stated noise, and more where there are few.
constexpr double noise_allowance = 1.5;
constexpr double chance_allowance = 3;
constexpr double unexplained_share = 0.5;   // with no stated noise, only a fit that explains little can be told apart
constexpr double solver_allowance = 1e-4;   // of a field's size: even clean data are met only that well
constexpr double undetermined_spread = 0.5; // a field that noise moves by more is not known at all

} // namespace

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
    const double allowed = data.noise ? *data.noise * (noise_allowance + chance_allowance / std::sqrt(count))
                                      : unexplained_share * sizes[data.field];
    if (miss > allowed + solver_allowance * sizes[data.field]) {
      return "The fit misses '" + data.name + "' by " + brief(miss) +
             (data.noise ? ", and its noise is " + brief(*data.noise) : ", over half of its variation") +
             ": check the equations, the guesses and the noise.";
    }
  }
  return {};
}

void describe_uncertainty(const Problem& problem, std::span<const double> spreads, Verdict& verdict) {
  const std::vector<std::string> names = problem.names().fields;
  for (int field = 0; field < problem.field_count(); ++field) {
    const double spread = spreads[field];
    if (spread > undetermined_spread && verdict.misfit.empty()) {
      verdict.misfit =
          "The equations and measurements do not determine '" + names[field] + "': add conditions or sensors.";
    }
    verdict.uncertainty += (field == 0 ? " That leaves out the noise, which makes '" : ", '") + names[field] +
                           (field == 0 ? "' uncertain by about " : "' by ") + brief(spread) +
                           (field + 1 == problem.field_count() ? "." : "");
  }
}

} // namespace pwnn
