#pragma once

#include "solve/march/march_setup.hpp"
#include "solve/march/pass_plan.hpp"

namespace pwnn {

/// Where every pass of a march is sampled.
struct SamplePlaces {
  explicit SamplePlaces(const MarchSetup& setup);

  Points probes;             ///< In space and time, by time.
  std::vector<double> times; ///< For the quantities' terms. None without quantities.
};

/// What a pass has given at those places so far.
struct PassSamples {
  /// Adds the probes up to the slab's end.
  void add_probes(const SamplePlaces& places, const Slab& slab);
  /// The root mean square of each output.
  [[nodiscard]] std::vector<double> sizes(std::size_t unknowns) const;
  /// The quantities over the times reached. Each term that names a time keeps its value from that time.
  [[nodiscard]] QuantitySeries series(const MarchSetup& setup, const SamplePlaces& places) const;

  std::vector<double> outputs; ///< [probe][unknown]
  std::vector<double> terms;   ///< [time][term]
};

/// Over the probes that both have reached, for the unknown that differs most. `parting` becomes the time from which
/// on they have nothing in common, if there is one.
PassDistance distance_between(const MarchSetup& setup, const SamplePlaces& places, const PassSamples& earlier,
                              const PassSamples& later, std::optional<double>& parting);

} // namespace pwnn
