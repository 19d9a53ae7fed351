#include "solve/driver/misfit.hpp"

#include "algebra/kernels/vectors.hpp"
#include "base/text.hpp"
#include "solve/driver/structure.hpp"

#include <cmath>

namespace pwnn {
namespace {

// A fit may miss its data by this many times their stated noise, and more where there are few.
constexpr double noise_allowance = 1.5;
constexpr double chance_allowance = 3;
constexpr double unexplained_share = 0.5;   // with no stated noise, only a fit that explains little can be told apart
constexpr double solver_allowance = 1e-4;   // of a field's size: even clean data are met only that well
constexpr double undetermined_spread = 0.5; // a field that noise moves by more is not known at all

std::vector<double> misses_of(const Measurements& data, Engine& engine, std::span<const double> parameters) {
  return plus(evaluate(engine, parameters, {field(data.field)}, data.points).values, -1, data.values);
}

double root_mean_square(std::span<const double> values) {
  return std::sqrt(inner(values, values) / static_cast<double>(values.size()));
}

} // namespace

double miss_of(const Measurements& data, Engine& engine, std::span<const double> parameters) {
  return root_mean_square(misses_of(data, engine, parameters));
}

std::string find_misfit(const Problem& problem, std::span<const double> sizes, Engine& engine,
                        std::span<const double> parameters, double allowed) {
  for (const Measurements& data : problem.data) {
    const std::vector<double> misses = misses_of(data, engine, parameters);
    const double miss = root_mean_square(misses);
    const std::string start =
        "The fit misses '" + problem.names().fields[data.field] + "' in '" + data.name + "' by " + brief(miss);
    const std::optional<Structure> structure = find_structure(data.points, misses, problem.domain.bounds());
    if (structure && structure->size > allowed * sizes[data.field]) {
      return start + ", and that is not noise: neighbouring sensors share " + brief(structure->size) +
             " of it. The fit lies " + brief(std::abs(structure->peak)) + (structure->peak > 0 ? " above" : " below") +
             " them near " + describe_point(problem.domain, structure->place.data()) + ".";
    }
    const auto count = static_cast<double>(data.values.size());
    const double plausible = data.noise ? *data.noise * (noise_allowance + chance_allowance / std::sqrt(count))
                                        : unexplained_share * sizes[data.field];
    if (miss > plausible + std::max(allowed, solver_allowance) * sizes[data.field]) {
      return start +
             (data.noise ? ", and their noise is given as " + brief(*data.noise) : ", over half of their variation") +
             ".";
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
