#pragma once

#include "pwnn/problem.hpp"

#include <optional>

namespace pwnn {

/// Points of the domain at its first time.
Points sample_initial(const Domain& domain, std::size_t count, const Sampler& sampler, Random& random);

/// `count` points on each of these parts, with their normals.
Points sample_parts(const Domain& domain, const std::vector<int>& parts, std::size_t count, const Sampler& sampler,
                    Random& random);

/// An equation of the form factor · (u - value) = 0.
struct Prescription {
  int field = 0;
  Expr value;
};

/// The value that an equation prescribes, if it holds one undifferentiated field, linearly, and no other leaf.
std::optional<Prescription> prescription(const Expr& residual);

/// The value that one of these equations gives a field, if that depends on the coordinates alone.
std::optional<Expr> prescribed_value(const std::vector<Equation>& equations, int field);

} // namespace pwnn
