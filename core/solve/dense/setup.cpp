#include "solve/dense/setup.hpp"

#include "solve/optimise/optimiser.hpp"

namespace pwnn {

Setup::Setup(Problem own_problem, Settings own_settings, Registry& own_registry, int own_window)
    : problem(std::move(own_problem)), settings(std::move(own_settings)), registry(own_registry), window(own_window),
      sampler(registry.create<Sampler>({"sobol"})), interfaces(problem, *sampler),
      singularities(settings.network.boolean("singular_inputs") ? find_singularities(problem, *sampler)
                                                                : Singularities{}),
      scales(choose_scales(problem, settings.scaling, *sampler)),
      loss(problem, interfaces, scales, settings.method, settings.loss,
           {settings.scaling.boolean("automatic"), !wraps_periodic_axes(), settings.engine.single_precision,
            singularities.weight},
           registry) {}

bool Setup::fits_gauss_newton(std::size_t rows, std::size_t parameters, Linearisation::Gram gram) const {
  return gauss_newton_bytes(rows, parameters, gram) <= memory();
}

} // namespace pwnn
