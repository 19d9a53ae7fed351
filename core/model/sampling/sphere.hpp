#pragma once

#include "pwnn/tape.hpp"

// The unit sphere and the unit ball in `dimension` dimensions.
namespace pwnn {

double unit_ball_volume(int dimension);

/// How many coordinates of the unit cube `cube_to_sphere` reads. `cube_to_ball` reads one more.
int sphere_freedom(int dimension);
/// These carry the uniform measure of the cube to that of the sphere and the ball.
void cube_to_sphere(const double* u, int dimension, double* x);
void cube_to_ball(const double* u, int dimension, double* x);

/// 2 n^(dimension - 1) directions, exact to degree 2n - 1. The weights add up to 1.
WeightedPoints sphere_rule(int dimension, int n);
/// The product of directions and a rule for ∫ dr, with the factor r^(dimension - 1).
WeightedPoints polar_rule(const WeightedPoints& directions, const std::vector<double>& radii,
                          const std::vector<double>& weights);

} // namespace pwnn
