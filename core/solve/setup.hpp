#pragma once

#include "method/loss.hpp"
#include "method/singularities.hpp"
#include "pwnn/solve.hpp"

namespace pwnn {

/// What all networks that try one problem, or one time window of it, have in common.
class Setup {
public:
  /// `settings` has its defaults filled in. Throws Unsupported if the method cannot treat the problem.
  Setup(Problem problem, Settings settings, Registry& registry, int window = 0);

  const Problem problem;
  const Settings settings;
  Registry& registry;
  const int window;
  const std::unique_ptr<Sampler> sampler;
  const Interfaces interfaces;
  const Singularities singularities;
  const Scales scales;
  const Loss loss;

  /// The scales as [scaling] would give them.
  [[nodiscard]] Options scaling() const;
  [[nodiscard]] bool wraps_periodic_axes() const { return settings.network.text("periodic") == "exact"; }
  /// The stream for one purpose in this window.
  [[nodiscard]] Random random(std::uint64_t purpose) const {
    return Random(settings.seed).stream(window).stream(purpose);
  }
  [[nodiscard]] bool fits_gauss_newton(std::size_t rows, std::size_t parameters, Linearisation::Gram gram) const;
};

/// The scales that the problem suggests, with those that [scaling] gives in their place.
Scales choose_scales(const Problem& problem, const Options& scaling, const Sampler& sampler);

/// Checks the settings and fills in their defaults.
Settings complete(Settings settings, Registry& registry);

} // namespace pwnn
