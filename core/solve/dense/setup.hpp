#pragma once

#include "form/loss/loss.hpp"
#include "form/loss/singularities.hpp"
#include "solve/driver/settings.hpp"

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
  [[nodiscard]] Options scaling() const { return with_scales(settings.scaling, problem, scales); }
  [[nodiscard]] bool wraps_periodic_axes() const { return settings.network.text("periodic") == "exact"; }
  /// The stream for one purpose in this window.
  [[nodiscard]] Random random(std::uint64_t purpose) const {
    return Random(settings.seed).stream(window).stream(purpose);
  }
  /// The bytes that Gauss-Newton's matrices may take.
  [[nodiscard]] double memory() const { return settings.limits.number("memory") * 0x1p30; }
  [[nodiscard]] bool fits_gauss_newton(std::size_t rows, std::size_t parameters, Linearisation::Gram gram) const;
};

} // namespace pwnn
