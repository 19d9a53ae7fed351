#pragma once

#include "pwnn/expr.hpp"

namespace pwnn {

/// Widths are multiples of this, which fills the processor's vectors.
constexpr int width_step = 4;

/// What the choice of networks knows of a problem.
struct Traits {
  Frame frame;
  std::size_t unknowns = 1;
  bool infers_fields = false;
  double fastest_wave = 1;   ///< The largest wave number that the data show in space.
  double intrinsic_wave = 0; ///< The one at which the equations' own terms balance.
};

/// A kind of network, before it is given a size.
struct Design {
  std::string activation;
  int depth = 1;
  double frequency = 1;  ///< Relative to the wave numbers.
  double least_wave = 0; ///< Raises the wave number of every space axis.
};

/// Those worth racing, the likeliest first.
std::vector<Design> designs_for(const Traits& traits);

/// The narrowest layers that give a network enough parameters for the race.
std::vector<double> first_widths(const Traits& traits, int depth,
                                 const std::function<std::size_t(const std::vector<double>& widths)>& parameters_with);

/// How many inputs each first-layer unit reads, if not all.
std::optional<double> couplings_for(const Traits& traits);

} // namespace pwnn
