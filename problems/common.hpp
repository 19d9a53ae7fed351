#pragma once

#include <pwnn/error.hpp>
#include <pwnn/problem_builder.hpp>

#include <numbers>

namespace pwnn::problems {

using std::numbers::pi;

inline Option dimension_option(int preset) {
  return Option::integer("dimension", "Of the default domain").range(1, 100).preset(preset);
}

inline std::vector<Interval> cube(const Options& options, Interval side) {
  return {static_cast<std::size_t>(options.integer("dimension")), side};
}

/// -Δ shape = eigenvalue · shape, and shape = 0 on the faces of the domain's bounds.
struct Mode {
  Expr shape = 1;
  double eigenvalue = 0;
};

inline Mode lowest_mode(const ProblemBuilder& problem) {
  Mode mode;
  for (int axis = 0; axis < problem.dimension(); ++axis) {
    const Interval side = problem.domain().bounds()[axis];
    const double wave_number = pi / side.length();
    mode.shape = mode.shape * sin(wave_number * (problem.x(axis) - side.low));
    mode.eigenvalue += wave_number * wave_number;
  }
  return mode;
}

/// The components u, v and, in three dimensions, w of a velocity or displacement, also under the name U.
inline Vector vector_unknown(ProblemBuilder& problem) {
  if (problem.dimension() != 2 && problem.dimension() != 3) {
    throw InputError("this problem needs a domain of two or three dimensions");
  }
  std::vector<std::string> names = {"u", "v", "w"};
  names.resize(problem.dimension());
  Vector components = problem.unknowns(names);
  problem.define("U", components);
  return components;
}

inline Expr elapsed(const ProblemBuilder& problem) {
  const Expr t = problem.t();
  return t - problem.domain().bounds()[t.index()].low;
}

} // namespace pwnn::problems
