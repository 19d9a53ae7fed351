#include "solve/adaptive/patch_setup.hpp"

#include "algebra/kernels/vectors.hpp"
#include "algebra/parallel/ranks.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "form/rows/measurements.hpp"
#include "form/rows/smoothness.hpp"
#include "model/problem/expressions.hpp"
#include "model/problem/homotopy.hpp"
#include "model/problem/orders.hpp"
#include "pwnn/error.hpp"
#include "solve/driver/budget.hpp"
#include "solve/driver/inferred.hpp"
#include "solve/driver/settings.hpp"
#include "solve/optimise/optimiser.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// About what a parameter takes in the plane, in the Jacobian and both factors, with room for one refinement.
constexpr double bytes_per_parameter = 16000;
/// Nonlinear terms may have no slope at rest, as |∇u| has none, so the fields start this far from it.
constexpr double starting_noise = 1e-3;

DegreeRange degrees_for(const Problem& problem, const Options& network) {
  const int space = problem.domain.frame().space;
  if (network.has("degree")) {
    return {network.integer("degree"), network.integer("degree")};
  }
  return DegreeRange::usual(space,
                            std::ranges::max(derivative_orders(problem.equations, problem.unknowns.size(), 0, space)),
                            problem.field_count());
}

Ansatz ansatz_for(const SingularParts& singular, const Scales& scales) {
  const Problem& problem = singular.problem;
  Ansatz ansatz{problem.domain.frame()};
  for (int index = 0; index < problem.field_count(); ++index) {
    if (index < std::ssize(problem.unknowns)) {
      ansatz.fields.push_back(scales.offsets[index] + scales.sizes[index] * output(index) + singular.known[index]);
    } else {
      const Inferred& inferred = problem.inferred_fields[index - problem.unknowns.size()];
      ansatz.fields.push_back(bounded(
          inferred, (inferred.guess == 0 ? 1 : scales.sizes[index] / std::abs(inferred.guess)) * output(index)));
    }
  }
  for (const Inferred& inferred : problem.inferred_scalars) {
    ansatz.scalars.push_back(bounded(inferred, weight(ansatz.weights++)));
  }
  return ansatz;
}

PatchChange halved(const PatchCell& cell) {
  const auto axis = static_cast<int>(std::ranges::max_element(cell.box, {}, &Interval::length) - cell.box.begin());
  return {cell.degree, {}, {{{axis, cell.box[axis].middle()}}}, true};
}

std::shared_ptr<PatchEngine::Resources> resources_for(const Problem& problem, const EngineSettings& engine) {
  // The search for modes takes each solve as exact, and reads the whole Jacobian.
  if (problem.spectrum) {
    return std::make_shared<PatchEngine::Resources>(engine.threads);
  }
  return std::make_shared<PatchEngine::Resources>(engine.threads, engine.distributed ? ranks::team() : Team{},
                                                  TreeFactors::Way::Quickest);
}

} // namespace

std::vector<double> try_method(const DriverInput& input, const Scales& scales) {
  const Problem& problem = input.problem;
  const int axes = std::max(problem.domain.frame().space, 1);
  Task task{problem, input.registry, {}, axes, typical_length(problem.domain), scales.sizes};
  task.patch_degree = 1;
  Random fixed(0);
  const Points probes = problem.domain.sample(512, 0, *input.registry.create<Sampler>({"sobol"}), fixed);
  Scales whole = scales;
  std::fill_n(whole.wave_numbers.begin(), axes, 1 / task.length);
  std::vector<double> sizes;
  for (const Equation& equation : problem.equations) {
    const double size = sizes.emplace_back(term_size(problem, whole, equation.residual, probes));
    const FluxForm weak = flux_form(equation.residual, axes);
    task.equations.push_back({equation.residual / size, {1 / size * weak.flux, weak.source / size}, size});
  }
  const bool is_energy = input.registry.create<Method>(input.settings.method)->prepare(task).energy;
  if (is_energy &&
      (has_sources(problem) || !problem.nonlocal.empty() || problem.spectrum || !problem.inferred_fields.empty())) {
    throw Unsupported("on patches, a method that minimises an energy takes no delta, delay, integral along a variable, "
                      "eigenvalue or inferred field");
  }
  return is_energy ? sizes : std::vector<double>{};
}

double step_bytes(PatchSpace& space, const Blocks& blocks) {
  const TreeMatrix pattern = space.engine.pattern(blocks);
  std::size_t numbers = 0;
  for (const TreeMatrix::Leaf& leaf : pattern.leaves) {
    numbers += leaf.rows.size() * (leaf.columns / pattern.team.size + 1);
  }
  for (const Block& block : blocks) {
    std::ranges::for_each(block.points, [&](const Points& points) { numbers += points.values.size(); });
    numbers += block.emphasis.size();
  }
  numbers += pattern.is_dense() ? pattern.rows * pattern.columns() : 0;
  const TreeFactors factors(pattern.is_dense() ? pattern.merged_shape() : pattern, space.engine.spare());
  return factors.bytes() + static_cast<double>(sizeof(double) * numbers);
}

PatchSetup::PatchSetup(const DriverInput& input)
    : singular(with_singular_parts(with_constant_axes(input.problem))), settings(input.settings),
      registry(input.registry), deadline(input.deadline),
      scales(choose_scales(input.problem, settings.scaling, *registry.create<Sampler>({"sobol"}))),
      energy_sizes(try_method(input, scales)), is_linear(pwnn::is_linear(problem)),
      degrees(degrees_for(problem, settings.network)), basis(settings.network.component("features"), registry),
      geometry(problem), ansatz(ansatz_for(singular, scales)), resources(resources_for(problem, settings.engine)) {}

std::shared_ptr<PatchSpace> PatchSetup::space_on(PatchMesh mesh) const {
  return std::make_shared<PatchSpace>(std::move(mesh), ansatz, problem.field_count(), resources);
}

std::shared_ptr<PatchSpace> PatchSetup::refined(const PatchSpace& space,
                                                const std::vector<PatchChange>& changes) const {
  return space_on(space.mesh.refined(changes, resources->pool));
}

bool PatchSetup::has_memory_for(double bytes, bool is_first) const {
  const bool fits = bytes <= deadline.memory();
  if (!fits && is_first) {
    throw InputError("[run]: the first patches for this problem need " + brief(bytes / 0x1p30) +
                     " GiB, which is more than 'memory' allows or the machine has");
  }
  return fits;
}

FieldNorm PatchSetup::norm(PatchSpace& space, std::span<const double> parameters) const {
  FieldNorm norm(space, parameters, scales.offsets, scales.sizes);
  for (int index = 0; index < problem.field_count(); ++index) {
    // The outputs alone do not show how large such a field is.
    if (!singular.known[index].is_zero()) {
      const double square =
          sum_of(rows_of(space.engine, space.integral({Functional::Type::Mean, pow(field(index), 2)}), parameters));
      norm.compare_with(index, std::sqrt(square) / scales.sizes[index]);
    }
  }
  // An integral is a means to the solution, and may be far rougher than that.
  std::ranges::for_each(problem.nonlocal, [&](const NonlocalTerm& term) { norm.compare_with(term.unknown, HUGE_VAL); });
  return norm;
}

std::vector<double> PatchSetup::rest_in(const PatchSpace& space) const {
  std::vector<double> parameters(space.size());
  Random random(settings.seed);
  const std::vector<int> feature_degrees = space.engine.degrees();
  for (std::size_t j = 0; !is_linear && j < space.engine.offsets().back(); ++j) {
    parameters[j] = feature_degrees[j] <= 1 ? starting_noise * random.uniform(0.5, 1) : 0;
  }
  return parameters;
}

// The sines span the waves that the equations carry, and at least a radian across half of the domain.
std::vector<PatchChange> PatchSetup::unchanged_patches(const Problem& relaxed, PatchSpace& space,
                                                       std::span<const double> parameters,
                                                       const std::vector<double>& sizes) const {
  LocalTerms terms(sizes, typical_length(problem.domain));
  std::vector<PatchChange> changes;
  for (std::vector<double>& waves : free_waves(relaxed, terms, space, parameters)) {
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
      waves[axis] = std::max(waves[axis], 2 / geometry.bounds[axis].length());
    }
    changes.push_back({space.patch(changes.size()).cell.degree, waves});
    changes.back().basis = &basis;
    changes.back().calm_degree = degrees.highest;
  }
  return changes;
}

std::shared_ptr<PatchSpace> PatchSetup::first_space(const Problem& relaxed, double least_parameters) const {
  std::shared_ptr<PatchSpace> space =
      space_on({geometry, {degrees.first, std::vector<double>(geometry.dimension())}, resources->pool});
  const int halvings = std::max(settings.network.integer("halvings"),
                                grows() ? halvings_for_measurements(problem, space->patch(0).cell.features()) -
                                              static_cast<int>(std::log2(space->patches()))
                                        : 0);
  for (int pass = 0;; ++pass) {
    const std::vector<double> rest = rest_in(*space);
    std::vector<PatchChange> changes = unchanged_patches(relaxed, *space, rest, scales.sizes);
    LocalTerms terms(scales.sizes, typical_length(problem.domain));
    const std::vector<std::optional<Cut>> layers = layer_cuts(relaxed, terms, *space, rest);
    double parameters = 0;
    for (std::size_t index = 0; index < changes.size(); ++index) {
      const PatchCell& cell = space->patch(index).cell;
      PatchChange& change = changes[index];
      if (pass < halvings || static_cast<double>(space->size()) < least_parameters) {
        change.take(halved(cell));
      } else if (grows() && is_linear && layers[index]) {
        change.take({cell.degree, {}, {{*layers[index]}}, true});
      } else if (grows()) {
        change.take(resolve_waves(cell, change.waves, degrees.in(space->patch(index).cut_cell, change.waves),
                                  -std::log10(tolerance_of(settings))));
      }
      change.is_wanted = change.is_wanted || pass == 0; // Every patch gets its bands.
      parameters += problem.field_count() * (static_cast<double>(cell.features()) + added_features(cell, change));
    }
    if (std::ranges::none_of(changes, &PatchChange::is_wanted) ||
        (pass >= std::max(halvings, 1) && parameters * bytes_per_parameter > deadline.memory())) {
      return space;
    }
    if (parameters > limits::parameters) {
      throw InputError("[network]: the patches would exceed the limit of " + std::to_string(limits::parameters) +
                       " parameters");
    }
    space = refined(*space, changes);
  }
}

} // namespace pwnn
