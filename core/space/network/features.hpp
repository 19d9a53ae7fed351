#pragma once

#include "pwnn/problem.hpp"

namespace pwnn {

/// The first `axes` coordinates scaled to [-1, 1]. If `wrap`, a periodic one gives its cosine and sine instead.
Vector coordinate_inputs(const Domain& domain, int axes, bool wrap);

/// For each of those inputs, the weight that makes a unit sine turn at these wave numbers.
std::vector<double> input_frequencies(const Domain& domain, const std::vector<double>& wave_numbers, bool wrap);

/// Cosines and sines of random combinations of `inputs`.
Vector fourier_inputs(const Vector& inputs, int pairs, double deviation, Random random);

} // namespace pwnn
