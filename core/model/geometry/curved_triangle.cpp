#include "model/geometry/curved_triangle.hpp"

#include "model/sampling/gauss.hpp"

#include <algorithm>

namespace pwnn {
namespace {

using Pair = std::array<double, 2>;

constexpr int most_steps = 24;
/// Newton's method has converged after a step this small, since the next would be its square.
constexpr double last_step = 1e-8;
/// So that no line slips between two triangles.
constexpr double slack = 1e-11;
/// The middle, the corners, and the middles of the sides.
constexpr std::array<Pair, 7> landmarks = {
    {{1.0 / 3, 1.0 / 3}, {0, 0}, {1, 0}, {0, 1}, {0.5, 0}, {0.5, 0.5}, {0, 0.5}}};

bool is_within(Pair p, double margin) {
  return p[0] >= -margin && p[1] >= -margin && p[0] + p[1] <= 1 + margin;
}

Pair between(Pair from, Pair to, double share) {
  return {std::lerp(from[0], to[0], share), std::lerp(from[1], to[1], share)};
}

/// Of the equations first · p = right[0] and second · p = right[1]. Not finite if they are singular.
Pair solution(Pair first, Pair second, Pair right) {
  const double determinant = first[0] * second[1] - first[1] * second[0];
  return {(right[0] * second[1] - first[1] * right[1]) / determinant,
          (first[0] * right[1] - right[0] * second[0]) / determinant};
}

/// By Gauss nodes on a collapsed square.
template <class Function> double over_triangle(Function f) {
  static const LineRule rule = gauss_legendre(6);
  double sum = 0;
  for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
    for (std::size_t j = 0; j < rule.nodes.size(); ++j) {
      const double s = (rule.nodes[i] + 1) / 2;
      sum += rule.weights[i] * rule.weights[j] / 4 * (1 - s) * f(Pair{s, (1 - s) * (rule.nodes[j] + 1) / 2});
    }
  }
  return sum;
}

} // namespace

CurvedTriangle::CurvedTriangle(const std::array<Position, 3>& corners, const std::array<Position, 3>& middles)
    : origin_(corners[0]) {
  const auto bulge = [&](int k) { return 4 * (middles[k] - corners[k]) - 2 * (corners[(k + 1) % 3] - corners[k]); };
  by_s_ = corners[1] - corners[0] + bulge(0);
  by_t_ = corners[2] - corners[0] + bulge(2);
  by_ss_ = -1 * bulge(0);
  by_tt_ = -1 * bulge(2);
  by_st_ = bulge(1) - bulge(0) - bulge(2);
  area_ = over_triangle([&](Local p) { return length_of(normal_at(p)); });
  for (int axis = 0; axis < 3; ++axis) {
    bounds_.push_back(range_along(axis));
    const double middle = normal_at(landmarks[0])[axis];
    has_silhouette_[axis] =
        std::ranges::any_of(landmarks, [&](Local p) { return !(normal_at(p)[axis] / middle > 0.5); });
  }
}

Position CurvedTriangle::offset_at(Local p) const {
  return p[0] * (by_s_ + p[0] * by_ss_ + p[1] * by_st_) + p[1] * (by_t_ + p[1] * by_tt_);
}

std::array<Position, 2> CurvedTriangle::tangents_at(Local p) const {
  return {by_s_ + 2 * p[0] * by_ss_ + p[1] * by_st_, by_t_ + p[0] * by_st_ + 2 * p[1] * by_tt_};
}

Position CurvedTriangle::normal_at(Local p) const {
  const auto [along_s, along_t] = tangents_at(p);
  return cross(along_s, along_t);
}

/// A quadratic has its extremes at a corner, or where it is stationary on a side or inside.
Interval CurvedTriangle::range_along(int axis) const {
  Interval range = {0, 0};
  const auto consider = [&](Local p) {
    if (is_within(p, slack)) {
      range = {std::min(range.low, offset_at(p)[axis]), std::max(range.high, offset_at(p)[axis])};
    }
  };
  for (int k = 0; k < 3; ++k) {
    const auto at = [&](double share) { return between(landmarks[1 + k], landmarks[1 + (k + 1) % 3], share); };
    const double start = offset_at(at(0))[axis];
    const double middle = offset_at(at(0.5))[axis];
    const double end = offset_at(at(1))[axis];
    consider(at(0));
    consider(at(0.5 + (start - end) / (4 * (start - 2 * middle + end))));
  }
  consider(solution({2 * by_ss_[axis], by_st_[axis]}, {by_st_[axis], 2 * by_tt_[axis]}, {-by_s_[axis], -by_t_[axis]}));
  return {origin_[axis] + range.low, origin_[axis] + range.high};
}

double CurvedTriangle::distance_to_side(const Position& offset, Local from, Local to) const {
  const Position start = offset_at(from) - offset;
  const Position chord = offset_at(to) - offset_at(from);
  const Position bulge = 4 * (offset_at(between(from, to, 0.5)) - offset_at(from)) - 2 * chord;
  const auto gap_at = [&](double s) { return start + s * (chord + (1 - s) * bulge); };
  double s = std::clamp(-inner(start, chord) / inner(chord, chord), 0.0, 1.0);
  for (int step = 0; step < most_steps; ++step) {
    const Position tangent = chord + (1 - 2 * s) * bulge;
    const double curvature = inner(tangent, tangent) - 2 * inner(gap_at(s), bulge);
    const double before = s;
    s = curvature > 0 ? std::clamp(s - inner(gap_at(s), tangent) / curvature, 0.0, 1.0) : s;
    if (!(std::abs(s - before) > last_step)) {
      break;
    }
  }
  return std::min({length_of(start), length_of(gap_at(1)), length_of(gap_at(s))});
}

double CurvedTriangle::distance(const double* x) const {
  const Position offset = Position{x[0], x[1], x[2]} - origin_;
  Local p = landmarks[0];
  double least = length_of(offset_at(p) - offset);
  for (int step = 0; step < most_steps && is_within(p, 1); ++step) {
    const auto [along_s, along_t] = tangents_at(p);
    const Position gap = offset_at(p) - offset;
    // The first step leaves out the curvature, which misleads far from the foot of the perpendicular.
    const double weight = step == 0 ? 0 : 1;
    const double mixed = inner(along_s, along_t) + weight * inner(gap, by_st_);
    const Local change = solution({inner(along_s, along_s) + 2 * weight * inner(gap, by_ss_), mixed},
                                  {mixed, inner(along_t, along_t) + 2 * weight * inner(gap, by_tt_)},
                                  {inner(gap, along_s), inner(gap, along_t)});
    p = {p[0] - change[0], p[1] - change[1]};
    least = is_within(p, 0) ? std::min(least, length_of(offset_at(p) - offset)) : least;
    if (std::abs(change[0]) + std::abs(change[1]) < last_step) {
      break;
    }
  }
  for (int k = 0; k < 3; ++k) {
    least = std::min(least, distance_to_side(offset, landmarks[1 + k], landmarks[1 + (k + 1) % 3]));
  }
  return least;
}

void CurvedTriangle::place(const double* u, double* x, double* normal) const {
  const Local p = {std::sqrt(u[0]) * (1 - u[1]), std::sqrt(u[0]) * u[1]};
  std::ranges::copy(origin_ + offset_at(p), x);
  std::ranges::copy(1 / length_of(normal_at(p)) * normal_at(p), normal);
}

double CurvedTriangle::flux(const std::vector<double>& origin) const {
  const Position shift = origin_ - Position{origin[0], origin[1], origin[2]};
  return over_triangle([&](Local p) { return inner(shift + offset_at(p), normal_at(p)); });
}

std::optional<CurvedTriangle::Local> CurvedTriangle::meeting(const Position& offset, int axis, Local start) const {
  const int a = (axis + 1) % 3;
  const int b = (axis + 2) % 3;
  Local p = start;
  for (int step = 0; step < most_steps && is_within(p, 2); ++step) {
    const auto [along_s, along_t] = tangents_at(p);
    const Position gap = offset_at(p) - offset;
    const Local change = solution({along_s[a], along_t[a]}, {along_s[b], along_t[b]}, {gap[a], gap[b]});
    p = {p[0] - change[0], p[1] - change[1]};
    if (std::abs(change[0]) + std::abs(change[1]) < last_step) {
      return is_within(p, slack) ? std::optional(p) : std::nullopt;
    }
  }
  return std::nullopt;
}

void CurvedTriangle::pierce(const double* x, int axis, std::vector<Piercing>& found) const {
  constexpr double same_place = 1e-7;
  constexpr double grazing = 1e-9;
  const Position offset = Position{x[0], x[1], x[2]} - origin_;
  std::vector<Local> known;
  for (const Local start : std::span(landmarks).first(has_silhouette_[axis] ? landmarks.size() : 1)) {
    const std::optional<Local> p = meeting(offset, axis, start);
    const auto is_same = [&](Local q) { return std::abs(q[0] - (*p)[0]) + std::abs(q[1] - (*p)[1]) < same_place; };
    if (!p || std::ranges::any_of(known, is_same)) {
      continue;
    }
    known.push_back(*p);
    if (const Position normal = 1 / length_of(normal_at(*p)) * normal_at(*p); std::abs(normal[axis]) > grazing) {
      found.push_back({origin_[axis] + offset_at(*p)[axis], normal});
    }
  }
}

} // namespace pwnn
