#pragma once

#include "space/cutting/cut_geometry.hpp"

namespace pwnn {

/// Polynomials that are orthonormal in the mean over a rule's nodes, by degree.
struct Modes {
  std::vector<double> values; ///< [mode][node], times the root of the node's share of the weights.
  std::vector<int> degrees;
};

/// On a face or a curve there are fewer of them than in the space around it.
Modes orthonormal_modes(const WeightedPoints& rule, int dimension, int degree);

/// The mean of a residual acts like a source on the whole domain, and its slopes like dipoles, while its higher modes
/// fade within the patch. With equal weights, least squares would leak flux and torque in every patch to ease one
/// singularity. So the low modes of every residual and jump weigh more, which makes the method nearly conservative.
double weight_of_mode(int degree, const CutGeometry& geometry);
/// That on a line or in the plane, for a domain that is not slender.
double weight_of_mode(int degree);

/// `Block::emphasis` with those weights, for a block that has a group at each node, weighted as the rule says.
std::vector<double> emphasis_on(const WeightedPoints& rule, const CutGeometry& geometry);

} // namespace pwnn
