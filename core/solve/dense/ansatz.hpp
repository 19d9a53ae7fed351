#pragma once

#include "solve/dense/setup.hpp"

namespace pwnn {

/// An ansatz with values for its parameters.
struct Trial {
  Ansatz ansatz;
  std::vector<double> parameters;
};

/// The untrained trial that a complete [network] table describes.
Trial make_trial(const Setup& setup, const Options& network, const Random& random);

/// The parameters that such a trial would have, without making them.
std::size_t count_parameters(const Setup& setup, const Options& network);

/// The same with other hidden layers.
std::size_t count_parameters(const Setup& setup, Options network, const std::vector<double>& widths);

} // namespace pwnn
