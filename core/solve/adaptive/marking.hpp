#pragma once

#include "solve/adaptive/refinement.hpp"

namespace pwnn {

/// A patch, with what can be done to it.
struct PatchOptions {
  double share = 0;    ///< Of the error.
  double features = 0; ///< Of all its outputs.
  struct Option {
    double left = 1;  ///< Of its error.
    double added = 0; ///< Features.
    double work = 0;  ///< That it adds to a step.
  };
  std::vector<Option> options; ///< Ever larger improvements.
};

/// For each patch, how many of its options to go through. Those that gain most for their work come first, until all but
/// `left` of the error should be gone, or the space has grown as much as one round may.
std::vector<int> choose_improvements(const std::vector<PatchOptions>& patches, double left);

/// Improves the patches that way. Returns about the factor by which a step's time grows.
double mark_patches(const PatchSpace& space, std::span<const double> parameters, const FieldNorm& norm,
                    const std::vector<PatchEstimate>& patches, double left, DegreeRange degrees,
                    std::vector<PatchChange>& changes);

} // namespace pwnn
