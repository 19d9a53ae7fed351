#include "form/loss/interfaces.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace pwnn {
namespace {

constexpr std::size_t interface_probes = 16384;
constexpr std::size_t pool_size = 3000;

/// a + s·(b - a) for each point.
Points blend(const Points& a, const Points& b, const std::vector<double>& s) {
  Points result = a;
  for (std::size_t i = 0; i < s.size(); ++i) {
    for (int axis = 0; axis < a.columns; ++axis) {
      result[i][axis] += (std::isnan(s[i]) ? 0 : s[i]) * (b[i][axis] - a[i][axis]);
    }
  }
  return result;
}

Vector switches_in(const Problem& problem) {
  Vector residuals;
  for (const Equation& equation : problem.equations) {
    residuals.push_back(equation.residual);
  }
  Vector conditions;
  for (const Expr& choice : collect(residuals, Op::Where)) {
    conditions.push_back(choice.arguments().front());
  }
  for (const Expr& sign : collect(residuals, Op::Sign)) {
    conditions.push_back(sign.arguments().front() > 0);
  }
  for (const Expr& step : collect(residuals, Op::Floor)) {
    conditions.push_back(step - 2 * apply(Op::Floor, {step / 2}) > 0.5);
  }
  // A comparison may also stand as a number, as in 1 + 9*(x < 0).
  for (int op = static_cast<int>(Op::Add); op < static_cast<int>(Op::Less); ++op) {
    for (const Expr& term : collect(residuals, static_cast<Op>(op))) {
      std::ranges::copy_if(term.arguments(), std::back_inserter(conditions),
                           [](const Expr& e) { return e.op() >= Op::Less && e.op() <= Op::Not; });
    }
  }
  Vector distinct;
  for (const Expr& condition : conditions) {
    if (!is_trainable(condition) && std::ranges::count(distinct, condition.id(), &Expr::id) == 0) {
      distinct.push_back(condition);
    }
  }
  return distinct;
}

/// A face belongs to the material beside it, even if the condition switches just there.
Expr kept_off_faces(const Expr& condition, const std::vector<Interval>& bounds) {
  return substitute(condition, [&](const Expr& leaf) -> std::optional<Expr> {
    if (leaf.op() != Op::Coordinate) {
      return std::nullopt;
    }
    const Interval range = bounds[leaf.index()];
    return min(max(leaf, range.low + 1e-9 * range.length()), range.high - 1e-9 * range.length());
  });
}

} // namespace

Interfaces::Interfaces(const Problem& problem, const Sampler& sampler) : bounds_(problem.domain.bounds()) {
  const Vector switches = switches_in(problem);
  if (switches.empty()) {
    return;
  }
  Random random(0);
  const Points probes = problem.domain.sample(interface_probes, 0, sampler, random);
  Points from{probes.columns};
  Points to{probes.columns};
  for (const Expr& condition : switches) {
    const Expr indicator = where(kept_off_faces(condition, bounds_), 1, 0);
    const std::vector<double> values = evaluate({indicator}, probes, probes.columns).values;
    std::vector<std::size_t> inside;
    std::vector<std::size_t> outside;
    for (std::size_t i = 0; i < values.size(); ++i) {
      (values[i] != 0 ? inside : outside).push_back(i);
    }
    if (inside.empty() || outside.empty()) {
      continue;
    }
    indicators_.push_back(indicator);
    for (std::size_t pair = 0; pair < pool_size / switches.size() + 64; ++pair) {
      // The nearest of a few partners, so that the pairs reach the interface's ends as often as its middle.
      const bool swapped = pair % 2 == 1;
      const std::vector<std::size_t>& partners = swapped ? inside : outside;
      const double* start =
          probes[swapped ? outside[random.below(outside.size())] : inside[random.below(inside.size())]];
      const double* nearest = nullptr;
      double least = std::numeric_limits<double>::infinity();
      for (int attempt = 0; attempt < 64; ++attempt) {
        const double* other = probes[partners[random.below(partners.size())]];
        double distance = 0;
        for (int axis = 0; axis < probes.columns; ++axis) {
          distance += std::pow((other[axis] - start[axis]) / bounds_[axis].length(), 2);
        }
        nearest = distance < least ? other : nearest;
        least = std::min(least, distance);
      }
      from.values.insert(from.values.end(), start, start + probes.columns);
      to.values.insert(to.values.end(), nearest, nearest + probes.columns);
    }
  }
  if (!indicators_.empty()) {
    locate(problem.domain, from, to);
  }
  if (pairs_.size() == 0) {
    indicators_.clear(); // The materials lie in separate pieces of the domain.
  }
}

std::vector<std::uint64_t> Interfaces::labels(const Points& points) const {
  const Points values = evaluate(indicators_, points, static_cast<int>(bounds_.size()));
  std::vector<std::uint64_t> result(points.size());
  for (std::size_t i = 0; i < result.size(); ++i) {
    for (int j = 0; j < values.columns; ++j) {
      result[i] = 3 * result[i] + (values[i][j] != 0 ? 1 : 0);
    }
  }
  return result;
}

std::vector<double> Interfaces::crossings(const Points& from, const Points& to) const {
  const std::vector<std::uint64_t> own = labels(from);
  const std::vector<std::uint64_t> last = labels(to);
  std::vector<double> s(own.size(), 0.5);
  for (int halving = 2; halving < 46; ++halving) {
    const std::vector<std::uint64_t> seen = labels(blend(from, to, s));
    for (std::size_t i = 0; i < s.size(); ++i) {
      s[i] += std::ldexp(seen[i] == own[i] ? 1 : -1, -halving);
    }
  }
  for (std::size_t i = 0; i < s.size(); ++i) {
    s[i] = own[i] == last[i] ? std::numeric_limits<double>::quiet_NaN() : s[i];
  }
  return s;
}

// The normal follows from how the crossing moves when the segment is shifted along each axis. That needs only the
// indicator, so it serves formulas and mesh regions alike.
void Interfaces::locate(const Domain& domain, const Points& from, const Points& to) {
  const int axes = from.columns;
  const std::vector<double> s = crossings(from, to);
  const Points found = blend(from, to, s);
  std::vector<double> normals(found.values.size());
  std::vector<bool> smooth(s.size(), true);
  for (int axis = 0; axis < axes; ++axis) {
    const double shift = 1e-6 * bounds_[axis].length();
    const auto shifted_crossings = [&](double by) {
      Points a = blend(found, from, std::vector<double>(s.size(), 1e-2));
      Points b = blend(found, to, std::vector<double>(s.size(), 1e-2));
      for (std::size_t i = 0; i < s.size(); ++i) {
        a[i][axis] += by;
        b[i][axis] += by;
      }
      return crossings(a, b);
    };
    const std::vector<double> behind = shifted_crossings(-shift);
    const std::vector<double> ahead = shifted_crossings(shift);
    for (std::size_t i = 0; i < s.size(); ++i) {
      normals[i * axes + axis] = (behind[i] - ahead[i]) / shift;
      smooth[i] = smooth[i] && std::abs(behind[i] + ahead[i] - 2 * s[i]) < 1e-5;
    }
  }
  pairs_ = {2 * axes};
  for (std::size_t i = 0; i < s.size(); ++i) {
    const std::span<double> normal(&normals[i * axes], axes);
    double length = 0;
    std::ranges::for_each(normal, [&](double n) { length = std::hypot(length, n); });
    if (!smooth[i] || !(length > 0) || !domain.contains(found[i], 0) || !(domain.clearance(found[i]) > 0)) {
      continue;
    }
    std::ranges::for_each(normal, [&](double& n) { n /= length; });
    for (const double side : {-1e-10, 1e-10}) {
      for (int axis = 0; axis < axes; ++axis) {
        pairs_.values.push_back(found[i][axis] + side * (to[i][axis] - from[i][axis]));
      }
      pairs_.values.insert(pairs_.values.end(), normal.begin(), normal.end());
    }
  }
}

Points Interfaces::draw_pairs(std::size_t count, Random& random) const {
  const std::size_t pool = pairs_.size() / 2;
  const std::size_t first = random.below(pool);
  Points drawn{pairs_.columns};
  for (std::size_t i = 0; i < count; ++i) {
    const double* pair = pairs_[2 * ((first + i * pool / count) % pool)];
    drawn.values.insert(drawn.values.end(), pair, pair + 2L * pairs_.columns);
  }
  return drawn;
}

std::vector<bool> Interfaces::uniform_around(const Points& centres, const std::vector<double>& half_widths) const {
  std::vector<bool> uniform(centres.size(), true);
  if (empty()) {
    return uniform;
  }
  const std::size_t axes = half_widths.size();
  Points probes{centres.columns};
  for (std::size_t i = 0; i < uniform.size(); ++i) {
    for (std::size_t probe = 0; probe < 2 * axes + 2; ++probe) {
      probes.values.insert(probes.values.end(), centres[i], centres[i] + centres.columns);
      double* point = probes[probes.size() - 1];
      for (std::size_t axis = 0; axis < axes; ++axis) {
        const bool moves = probe / 2 == axis || probe / 2 == axes;
        point[axis] += moves ? (probe % 2 == 0 ? 1 : -1) * half_widths[axis] : 0;
      }
    }
  }
  const std::vector<std::uint64_t> own = labels(centres);
  const std::vector<std::uint64_t> seen = labels(probes);
  for (std::size_t probe = 0; probe < seen.size(); ++probe) {
    const std::size_t i = probe / (2 * axes + 2);
    uniform[i] = uniform[i] && seen[probe] == own[i];
  }
  return uniform;
}

Vector continuous_quantities(const Expr& residual, const Frame& frame, bool with_flux) {
  const int axes = frame.space + (frame.time ? 1 : 0);
  const FluxForm form = flux_form(residual, axes);
  Vector parts = form.flux;
  parts.push_back(form.source);
  Vector quantities;
  for (const Expr& partial : collect(parts, Op::Partial)) {
    // ρ(x)·∂t u asks nothing of u across a surface that stands still, so each jump counts by its axis's normal.
    const Expr inner = partial.arguments().front();
    quantities.push_back(partial.index() < frame.space && !frame.time ? inner : inner * column(partial.index()));
  }
  Expr along_normal = 0;
  for (int axis = 0; axis < axes && with_flux; ++axis) {
    along_normal = along_normal + form.flux[axis] * column(axis);
  }
  if (with_flux) {
    quantities.push_back(along_normal);
  }
  return quantities;
}

} // namespace pwnn
