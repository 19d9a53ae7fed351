#include "form/loss/singularities.hpp"

#include "form/loss/terms.hpp"
#include "model/problem/breaks.hpp"
#include "model/problem/places.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

namespace pwnn {
namespace {

constexpr double pi = std::numbers::pi;
constexpr std::size_t singularity_probes = 64;

/// How far a ray from a point on the boundary runs before it meets the domain again, up to `size`.
double free_path(const Domain& domain, double x, double y, double direction, double size) {
  std::vector<double> point(domain.frame().axes());
  constexpr int samples = 2000;
  for (int i = 1; i < samples; ++i) {
    point[0] = x + size * i / samples * std::cos(direction);
    point[1] = y + size * i / samples * std::sin(direction);
    if (domain.clearance(point.data()) > 0) {
      return size * (i - 1) / samples;
    }
  }
  return size;
}

/// r^λ cos λθ and r^λ sin λθ, with λ = π/angle.
void add_reentrant_corners(const Domain& domain, Singularities& found) {
  const std::vector<ReentrantCorner> corners = domain.reentrant_corners();
  constexpr std::size_t most_corners = 24; // More are a jagged outline, and would swamp the other inputs.
  if (corners.empty() || corners.size() > most_corners) {
    return;
  }
  const double size = std::hypot(domain.bounds()[0].length(), domain.bounds()[1].length());
  for (const ReentrantCorner& corner : corners) {
    // θ counts from the inner bisector, so that its jump lies outside. A hole's far side needs a cut-off.
    const double bisector = corner.first_edge + corner.angle / 2;
    const double reach = free_path(domain, corner.x, corner.y, bisector + pi, size);
    if (reach == 0) {
      continue;
    }
    const Expr x = (coordinate(0) - corner.x) / size;
    const Expr y = (coordinate(1) - corner.y) / size;
    const Expr along = std::cos(bisector) * x + std::sin(bisector) * y + 1e-30;
    const Expr across = std::cos(bisector) * y - std::sin(bisector) * x;
    const Expr square = along * along + across * across;
    const double exponent = pi / corner.angle;
    const Expr angle = exponent * atan2(across, along);
    Expr radial = 2 * pow(square, exponent / 2);
    if (reach < size) {
      const double ratio = size / reach;
      radial = std::pow(ratio, exponent) * radial * pow(max(1 - ratio * ratio * square, 0), 6);
    }
    found.inputs.push_back(radial * cos(angle));
    found.inputs.push_back(radial * sin(angle));
  }
}

double rms(const Problem& problem, const Expr& e, const Points& points) {
  return column_rms(evaluate_with(problem, {e}, points, [](const Expr&) { return 1.0; }), 0);
}

/// A side of a box with its equations, and points on it.
struct Face {
  const BoundaryPart* part;
  const BoundaryCondition* condition;
  Points points;
};

std::vector<Face> faces_of(const Problem& problem, const Sampler& sampler) {
  std::vector<Face> faces;
  for (const BoundaryCondition& condition : problem.conditions) {
    for (const int part : condition.parts) {
      Random random(0);
      if (problem.domain.parts()[part].distance) {
        faces.push_back({&problem.domain.parts()[part], &condition,
                         problem.domain.sample_boundary(part, singularity_probes, sampler, random)});
      }
    }
  }
  return faces;
}

bool values_jump(const Problem& problem, const Face& a, const Face& b) {
  const Points corner = pinned(a.points, b.part->axis, b.points[0][b.part->axis]);
  for (int unknown = 0; unknown < std::ssize(problem.unknowns); ++unknown) {
    const std::optional<Expr> on_a = prescribed_value(a.condition->equations, unknown);
    const std::optional<Expr> on_b = prescribed_value(b.condition->equations, unknown);
    if (on_a && on_b) {
      const double size = rms(problem, *on_a, a.points) + rms(problem, *on_b, b.points);
      if (rms(problem, *on_a - *on_b, corner) > 1e-6 * size + 1e-14) {
        return true;
      }
    }
  }
  return false;
}

/// The order of an equation that the values on two sides determine at their corner, and contradict there. Else 0.
std::size_t contradicted_order(const Problem& problem, const Equation& equation, const Face& a, const Face& b) {
  std::size_t order = 0;
  bool determined = true;
  const Expr miss = substitute(expand(equation.residual), [&](const Expr& leaf) -> std::optional<Expr> {
    if (leaf.op() != Op::Field) {
      return std::nullopt;
    }
    // A side gives the derivatives along itself.
    const Face& side = std::ranges::count(leaf.derivative(), a.part->axis) == 0 ? a : b;
    std::optional<Expr> value = prescribed_value(side.condition->equations, leaf.index());
    determined = determined && value && std::ranges::count(leaf.derivative(), side.part->axis) == 0;
    order = std::max(order, leaf.derivative().size());
    for (const int axis : leaf.derivative()) {
      value = expand(diff(value.value_or(0), axis));
    }
    return value.value_or(0);
  });
  const double size = rms(problem, miss, a.points) + rms(problem, miss, b.points);
  const double in_corner = rms(problem, miss, pinned(a.points, b.part->axis, b.points[0][b.part->axis]));
  // Conditions that derive from a smooth solution cancel the source up to rounding.
  const Expr source = substitute_fields(equation.residual, Vector(problem.field_count(), 0), scalar_guesses(problem));
  return determined && in_corner > 1e-4 * (size + rms(problem, source, a.points)) + 1e-10 ? order : 0;
}

void add_corner(const Problem& problem, const Face& a, const Face& b, Singularities& found) {
  const double size = std::min(problem.domain.bounds()[0].length(), problem.domain.bounds()[1].length());
  const Expr x = a.part->distance.value_or(0) / size + 1e-30;
  const Expr y = b.part->distance.value_or(0) / size;
  const Expr angle = 4 / pi * atan2(y, x) - 1;
  const Expr square = x * x + y * y;
  const Expr away = 1 - 1 / (1 + 100 * square);
  if (values_jump(problem, a, b)) {
    found.inputs.push_back(angle);
    found.weight = found.weight * away;
    return;
  }
  std::set<std::size_t> orders;
  for (const Equation& equation : problem.equations) {
    orders.insert(contradicted_order(problem, equation, a, b));
  }
  if (orders.contains(1)) {
    // As where a moving lid breaks continuity: the velocity goes as r f(θ), and the pressure as log r.
    found.inputs.push_back(angle);
    found.inputs.push_back(log(square + 1e-5) / 6 + 0.5);
    found.weight = found.weight * sqrt(away + 1e-12);
  } else if (orders.contains(2) && !problem.domain.frame().time) {
    // Im z² log z, as under a source that does not vanish in the corner.
    const Expr term = x * y * log(square) + (x * x - y * y) * pi / 4 * angle;
    found.inputs.push_back(term / (1 + square));
  }
}

/// D where an equation reads ∂t u = D Δu + ..., else 0.
double diffusivity(const Problem& problem, int unknown, int along, const Points& points) {
  const int time = problem.domain.frame().time_axis();
  for (const Equation& equation : problem.equations) {
    const double inertia = rms(problem, sensitivity(equation.residual, field(unknown, {}, {time})), points);
    if (inertia > 0 && sensitivity(equation.residual, field(unknown, {}, {time, time})).is_zero()) {
      return rms(problem, sensitivity(equation.residual, field(unknown, {}, {along, along})), points) / inertia;
    }
  }
  return 0;
}

/// Vanishes where a layer starts from a jump. Depth and the root of age are in units of the layer's reach.
Expr weight_beside_jump(const Expr& depth, const Expr& age) {
  return 1 - 1 / (1 + 30 * (depth * depth + age));
}

/// A layer of thickness √(4Dt) grows from the face: erfc η after a jump in value, and √t ierfc η after one in slope.
void add_starting_layer(const Problem& problem, const Face& face, const Expr& residual, Singularities& found) {
  const Vector leaves = collect({expand(residual)}, Op::Field);
  const int unknown = leaves.empty() ? 0 : leaves.front().index();
  const std::optional<Expr> initial = prescribed_value(problem.initial, unknown);
  if (!initial || std::ranges::count(leaves, unknown, &Expr::index) != std::ssize(leaves)) {
    return;
  }
  const int axis = problem.domain.frame().time_axis();
  const Interval time = problem.domain.bounds()[axis];
  const Interval width = problem.domain.bounds()[std::max(face.part->axis, 0)];
  const Points start = pinned(face.points, axis, time.low);
  const Expr miss = substitute_fields(residual, Vector(problem.field_count(), *initial), scalar_guesses(problem));
  const double size =
      rms(problem, miss, pinned(start, std::max(face.part->axis, 0), width.low + 0.37 * width.length()));
  const double spread = 4 * diffusivity(problem, unknown, std::max(face.part->axis, 0), face.points);
  if (spread == 0 || rms(problem, miss, start) <= 1e-4 * size + 1e-14) {
    return;
  }
  const double reach = std::min(width.length(), std::sqrt(spread * time.length()));
  const Expr depth = face.part->distance.value_or(0) / reach;
  const Expr age = (coordinate(axis) - time.low) * (spread / (reach * reach)) + 1e-30;
  const Expr complement = 1 - pwnn::apply(Op::Erf, {depth / sqrt(age)});
  if (prescription(residual)) {
    found.inputs.push_back(complement);
    found.weight = found.weight * weight_beside_jump(depth, age);
  } else {
    const double final_thickness = std::sqrt(spread * time.length()) / reach;
    found.inputs.push_back((sqrt(age) * exp(-depth * depth / age) - std::sqrt(pi) * depth * complement) /
                           final_thickness);
  }
}

/// What diffusion makes of a step or of |x| in the initial values.
void add_spreading_breaks(const Problem& problem, int unknown, const Points& start, Singularities& found) {
  const Domain& domain = problem.domain;
  const Interval time = domain.bounds()[domain.frame().time_axis()];
  for (const Break& at : find_breaks(prescribed_value(problem.initial, unknown).value_or(0), domain, start)) {
    const double spread = 4 * diffusivity(problem, unknown, at.axis, pinned(start, at.axis, at.position));
    if (spread == 0) {
      continue;
    }
    const double unit = domain.bounds()[at.axis].length() / pi;
    const Expr offset = (coordinate(at.axis) - at.position) / unit;
    const bool wraps = domain.is_periodic(at.axis);
    const Expr depth = wraps ? sin(offset) : offset;
    const Expr age = (coordinate(domain.frame().time_axis()) - time.low) * (spread / (unit * unit)) + 1e-30;
    const Expr step = pwnn::apply(Op::Erf, {depth / sqrt(age)});
    // Over one period the step changes sign, and so does the cosine.
    const Expr input =
        at.jumps ? step * (wraps ? cos(offset) : 1) : depth * step + sqrt(age / pi) * exp(-depth * depth / age) - 0.5;
    if (std::ranges::count(found.inputs, input.id(), &Expr::id) > 0) {
      continue;
    }
    found.inputs.push_back(input);
    if (at.jumps) {
      const double reach = std::min(pi, std::sqrt(spread * time.length()) / unit);
      found.weight = found.weight * weight_beside_jump(depth / reach, age / (reach * reach));
    }
  }
}

} // namespace

Singularities find_singularities(const Problem& problem, const Sampler& sampler) {
  Singularities found;
  const Frame frame = problem.domain.frame();
  add_reentrant_corners(problem.domain, found);
  const std::vector<Face> faces = frame.space <= 3 ? faces_of(problem, sampler) : std::vector<Face>{};
  if (frame.space == 2 && problem.domain.is_box()) {
    for (const Face& a : faces) {
      for (const Face& b : faces) {
        if (a.part->axis == 0 && b.part->axis == 1) {
          add_corner(problem, a, b, found);
        }
      }
    }
  }
  for (const Face& face : faces) {
    for (std::size_t i = 0; frame.time && i < face.condition->equations.size(); ++i) {
      add_starting_layer(problem, face, face.condition->equations[i].residual, found);
    }
  }
  for (int unknown = 0; frame.time && frame.space <= 3 && unknown < std::ssize(problem.unknowns); ++unknown) {
    Random random(0);
    add_spreading_breaks(problem, unknown, sample_initial(problem.domain, singularity_probes, sampler, random), found);
  }
  return found;
}

} // namespace pwnn
