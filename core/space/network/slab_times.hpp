#pragma once

#include "pwnn/network.hpp"

/// Which times a marched model serves.
namespace pwnn {

/// The last slab's polynomial may be continued by this share of its length.
constexpr double slab_overhang = 0.01;

/// Null unless the model was marched.
const Slabs* slabs_of(const Model& model);

/// The end of the last slab, plus what rounding may have added to it, as in a table of six digits. Loads that slab.
double latest_time(const Slabs& slabs);

} // namespace pwnn
