#pragma once

#include "pwnn/network.hpp"

#include <span>
#include <vector>

namespace pwnn {

/// Where an affine layer's parameters lie within its network's.
struct AffineMap {
  int inputs = 0;
  int outputs = 0;
  std::size_t offset = 0;

  [[nodiscard]] std::size_t weight(int output, int input) const {
    return offset + static_cast<std::size_t>(output) * inputs + input;
  }
  [[nodiscard]] std::size_t bias(int output) const { return weight(outputs, output); }
  [[nodiscard]] std::size_t end() const { return bias(outputs); }
};

std::vector<AffineMap> affine_maps(const std::vector<Layer>& layers, int inputs);

/// Copies a narrower network into `parameters`, the starting values of `wide`, so that both give the same function.
/// The new neurons keep their incoming weights, and no old neuron listens to them yet.
void embed(const Network& narrow, std::span<const double> trained, const Network& wide, std::span<double> parameters);

/// The trained fields as plain expressions in the coordinates. Needs networks made of layers.
Vector closed_form(const Ansatz& ansatz, std::span<const double> parameters);

} // namespace pwnn
