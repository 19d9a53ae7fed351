#pragma once

#include "pwnn/tape.hpp"

#include <memory>
#include <span>
#include <vector>

namespace pwnn::tabular {

constexpr int most_arguments = 6;
constexpr std::size_t highest_order = 5;

/// A smooth function through data, on the unit cube and a little beyond. Thread-safe.
class Interpolant {
public:
  virtual ~Interpolant() = default;
  [[nodiscard]] virtual double value(const double* x, const Derivative& derivative) const = 0;
};

/// How far beyond the unit cube an interpolant must hold.
constexpr double margin = 0.01;

/// The tensor product of not-a-knot cubic splines. The last axis runs fastest through `values`.
std::unique_ptr<Interpolant> make_spline(const std::vector<std::vector<double>>& axes, std::vector<double> values);

/// Radial basis functions on overlapping boxes, for distinct scattered points.
std::unique_ptr<Interpolant> make_spline_blend(Points points, std::vector<double> values);

} // namespace pwnn::tabular
