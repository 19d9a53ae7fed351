#include "energy.hpp"

#include <pwnn/error.hpp>

#include <algorithm>
#include <cmath>

namespace deepritz {
namespace {

using namespace pwnn;

constexpr std::size_t probe_count = 64;

class Scatter : public Sampler {
public:
  [[nodiscard]] Points draw(std::size_t count, int dimension, Random& random) const override {
    Points points{dimension, std::vector<double>(count * dimension)};
    std::ranges::generate(points.values, [&] { return random.uniform(); });
    return points;
  }
};

std::size_t order_of(const Expr& e) {
  std::size_t order = 0;
  for (const Expr& leaf : collect({expand(e)}, Op::Field)) {
    order = std::max(order, leaf.derivative().size());
  }
  return order;
}

Expr without_fields(const Expr& e) {
  return substitute(expand(e),
                    [](const Expr& leaf) { return leaf.op() == Op::Field ? std::optional<Expr>(0) : std::nullopt; });
}

/// Whether two expressions agree at the points, for arbitrary values of the fields and their derivatives.
bool agree(const Expr& a, const Expr& b, const Points& points, int axes) {
  Random random(1);
  const Vector leaves = collect({expand(a), expand(b)}, Op::Field);
  std::vector<double> values(leaves.size());
  std::ranges::generate(values, [&] { return random.uniform(0.5, 1.5); });
  const auto fill = [&](const Expr& leaf) {
    const auto found = std::ranges::find(leaves, leaf.id(), &Expr::id);
    return found == leaves.end() ? std::nullopt : std::optional<Expr>(values[found - leaves.begin()]);
  };
  const Points both = evaluate({substitute(expand(a), fill), substitute(expand(b), fill)}, points, axes);
  double difference = 0;
  double size = 0;
  for (std::size_t i = 0; i < both.size(); ++i) {
    difference += std::abs(both[i][0] - both[i][1]);
    size += std::abs(both[i][0]) + std::abs(both[i][1]);
  }
  return difference <= 1e-9 * size;
}

/// A sign for each equation, so that the energy is convex whichever way round the user wrote it.
double orientation(const FluxForm& form, int unknown, const Points& points) {
  Expr stiffness = 0;
  for (int axis = 0; axis < static_cast<int>(form.flux.size()); ++axis) {
    stiffness = stiffness + sensitivity(form.flux[axis], field(unknown, {}, {axis}));
  }
  const std::vector<double> values = evaluate({without_fields(stiffness)}, points, points.columns).values;
  if (std::ranges::min(values) > 0 || std::ranges::max(values) < 0) {
    return values.front() > 0 ? 1 : -1;
  }
  throw Unsupported("the equations are not elliptic in divergence form, so they imply no energy; "
                    "state one as `energy` under [problem] if there is one");
}

} // namespace

Expr energy_density(const Problem& problem) {
  const Frame frame = problem.domain.frame();
  if (frame.time) {
    throw Unsupported("an evolution in time minimises no energy");
  }
  if (problem.is_inverse()) {
    throw Unsupported("minimising the energy over an inferred quantity would not fit it to the data");
  }
  if (!problem.data.empty()) {
    throw Unsupported("an energy and a misfit to measurements have no common scale");
  }
  if (problem.energy) {
    return expand(*problem.energy);
  }
  Random random(0);
  const Points points = problem.domain.sample(probe_count, 0, Scatter(), random);
  Expr density = 0;
  std::vector<std::pair<Expr, Expr>> demands; // a leaf, and what ∂density/∂leaf must be
  for (int unknown = 0; unknown < static_cast<int>(problem.equations.size()); ++unknown) {
    const FluxForm form = flux_form(problem.equations[unknown].residual, frame.space);
    const double sign = orientation(form, unknown, points);
    demands.emplace_back(field(unknown), sign * expand(form.source));
    for (int axis = 0; axis < frame.space; ++axis) {
      demands.emplace_back(field(unknown, {}, {axis}), sign * expand(form.flux[axis]));
    }
  }
  for (const auto& [leaf, slope] : demands) {
    density = density + (slope + without_fields(slope)) * leaf / 2;
  }
  for (const auto& [leaf, slope] : demands) {
    // The values that `agree` tries can miss a narrow nonlinearity.
    const bool is_linear = !contains(sensitivity(sensitivity(density, leaf), leaf), Op::Field);
    if (order_of(slope) > 1 || !is_linear || !agree(sensitivity(density, leaf), slope, points, frame.axes())) {
      throw Unsupported("the equations are not linear, symmetric and of second order, so they imply no energy; "
                        "state one as `energy` under [problem] if there is one");
    }
  }
  for (int unknown = 0; unknown < static_cast<int>(problem.unknowns.size()); ++unknown) {
    const Expr reaction = sensitivity(sensitivity(density, field(unknown)), field(unknown));
    if (std::ranges::min(evaluate({reaction}, points, frame.axes()).values) < 0) {
      throw Unsupported("the energy may have no minimum, as in the Helmholtz equation; "
                        "state it as `energy` under [problem] if it has one");
    }
  }
  return density;
}

std::optional<Expr> boundary_density(const Problem& problem, const Expr& density, const BoundaryCondition& condition,
                                     const Equation& equation) {
  const Expr residual = expand(equation.residual);
  if (order_of(residual) < order_of(density)) {
    return std::nullopt;
  }
  const Frame frame = problem.domain.frame();
  Random random(0);
  Points points{frame.axes() + frame.space};
  for (const int part : condition.parts) {
    const Points own = problem.domain.sample_boundary(part, probe_count, Scatter(), random);
    points.values.insert(points.values.end(), own.values.begin(), own.values.end());
  }
  // Look for an unknown u with residual = factor · (flux·n + slope·u + load).
  for (int unknown = 0; unknown < static_cast<int>(problem.unknowns.size()) && order_of(density) == 1; ++unknown) {
    const Expr u = field(unknown);
    Expr flux = 0;
    for (int axis = 0; axis < frame.space; ++axis) {
      flux = flux + sensitivity(density, field(unknown, {}, {axis})) * column(axis);
    }
    const auto along_normal = [&](const Expr& e) {
      Expr sum = 0;
      for (int axis = 0; axis < frame.space; ++axis) {
        sum = sum + sensitivity(e, field(unknown, {}, {axis})) * column(axis);
      }
      return without_fields(sum);
    };
    const Expr balance = residual * along_normal(flux) / along_normal(residual);
    const Expr load = without_fields(balance - flux);
    const Expr slope = without_fields(sensitivity(balance - flux, u));
    if (agree(balance - without_fields(balance), flux - without_fields(flux) + slope * u, points, frame.axes())) {
      return (slope * u / 2 + load) * u;
    }
  }
  if (order_of(density) > 1 && without_fields(residual).is_zero()) {
    return Expr(0); // A free or simply supported edge: the minimum satisfies it by itself.
  }
  throw Unsupported("the condition '" + equation.text + "' is neither essential nor natural for the energy");
}

Vector metric_rows(const Expr& density) {
  const Vector leaves = collect({density}, Op::Field);
  const std::size_t n = leaves.size();
  std::vector<Vector> hessian(n);
  for (std::size_t i = 0; i < n; ++i) {
    for (const Expr& other : leaves) {
      hessian[i].push_back(sensitivity(sensitivity(density, leaves[i]), other));
    }
  }
  // Cholesky, with pivots that rounding leaves near zero dropped.
  const std::vector<Vector> original = hessian;
  Vector rows;
  for (std::size_t i = 0; i < n; ++i) {
    const Expr pivot = hessian[i][i];
    const Expr inverse_root = where(pivot > 1e-10 * abs(original[i][i]), 1 / sqrt(max(pivot, 1e-300)), 0);
    if (inverse_root.is_zero()) {
      continue;
    }
    Expr row = 0;
    for (std::size_t j = i; j < n; ++j) {
      const Expr entry = hessian[i][j] * inverse_root;
      row = row + frozen(entry) * leaves[j];
      for (std::size_t k = j; k < n && j > i; ++k) {
        hessian[j][k] = hessian[j][k] - entry * hessian[i][k] * inverse_root;
      }
    }
    rows.push_back(row);
  }
  return rows;
}

} // namespace deepritz
