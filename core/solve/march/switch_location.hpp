#pragma once

#include "solve/march/collocation.hpp"

namespace pwnn {

/// The first share of the slab, within `shares`, at which a switch in the unknowns stands otherwise than at their
/// start. It lies just past the change, to rounding. The shares may reach a little beyond the slab.
std::optional<double> locate_switch(Semidiscrete& system, const Radau& radau, const SlabPolynomials& slab,
                                    Interval shares);

/// The unknowns at these shares of the slab.
std::vector<Instant> instants_in(const SlabPolynomials& slab, const Radau& radau, std::span<const double> shares,
                                 std::size_t size);

/// The same polynomials, on a slab that ends at this share of the given one.
SlabPolynomials ending_at(const SlabPolynomials& slab, const Radau& radau, double share);

} // namespace pwnn
