#include "io/report/slice.hpp"

#include "io/report/markup.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>

namespace pwnn::report {
namespace {

constexpr int line_steps = 1000;
constexpr int plane_steps = 120;

/// The last time, and the middle of other axes. The middle of a box is avoided, since many solutions vanish there.
std::vector<double> usual_anchor(const Domain& domain) {
  const Frame frame = domain.frame();
  std::vector<double> anchor;
  for (int axis = 0; axis < frame.axes(); ++axis) {
    const bool is_time = frame.time && axis == frame.time_axis();
    const double share = is_time ? 1 : axis < frame.space && domain.is_box() ? 0.7 : 0.5;
    anchor.push_back(std::lerp(domain.bounds()[axis].low, domain.bounds()[axis].high, share));
  }
  return anchor;
}

} // namespace

Slice::Slice(const Domain& domain, std::vector<int> axes, std::vector<double> anchor)
    : domain_(domain), axes_(std::move(axes)), anchor_(std::move(anchor)), grid_{domain.frame().axes()} {
  Points point{grid_.columns};
  const auto is_inside = [&](double across, double up) {
    point.values.clear();
    append_point(across, up, point);
    return domain_.contains(point[0]);
  };
  const int steps = is_line() ? line_steps : plane_steps;
  for (int row = 0; row <= (is_line() ? 0 : steps); ++row) {
    for (int column = 0; column <= steps; ++column) {
      if (is_inside(1.0 * column / steps, 1.0 * row / steps)) {
        grid_.values.insert(grid_.values.end(), point.values.begin(), point.values.end());
      }
    }
  }
  mask_ = is_line() ? std::vector<bool>{} : pixels_inside(pixel_count, pixel_count);
}

// No boundary lies within a point's clearance, so one look at the shape settles a square of pixels.
std::vector<bool> Slice::pixels_inside(std::size_t width, std::size_t height) const {
  std::vector<bool> inside(width * height, true);
  const auto share = [](std::size_t twice, std::size_t count) { return static_cast<double>(twice) / 2 / count; };
  Points point{grid_.columns};
  const std::function<void(std::size_t, std::size_t, std::size_t)> settle = [&](auto left, auto top, auto side) {
    if (left >= width || top >= height) {
      return;
    }
    const std::size_t right = std::min(left + side, width);
    const std::size_t bottom = std::min(top + side, height);
    point.values.clear();
    append_point(share(left + right, width), 1 - share(top + bottom, height), point);
    const double reach = std::hypot(share(right - left - 1, width) * domain_.bounds()[axes_[0]].length(),
                                    share(bottom - top - 1, height) * domain_.bounds()[axes_[1]].length());
    const double clearance = side > 1 ? domain_.clearance(point[0]) : 0;
    if (side > 1 && std::abs(clearance) <= reach) {
      for (std::size_t quarter = 0; quarter < 4; ++quarter) {
        settle(left + quarter % 2 * side / 2, top + quarter / 2 * side / 2, side / 2);
      }
    } else if (side > 1 ? clearance < 0 : !domain_.contains(point[0])) {
      for (std::size_t row = top; row < bottom; ++row) {
        std::fill_n(inside.begin() + static_cast<long>(row * width + left), right - left, false);
      }
    }
  };
  if (!domain_.is_box()) {
    settle(0, 0, std::bit_ceil(std::max(width, height)));
  }
  return inside;
}

void Slice::append_point(double across, double up, Points& points) const {
  const std::size_t start = points.values.size();
  points.values.insert(points.values.end(), anchor_.begin(), anchor_.end());
  for (std::size_t direction = 0; direction < axes_.size(); ++direction) {
    const Interval& range = domain_.bounds()[axes_[direction]];
    points.values[start + axes_[direction]] = std::lerp(range.low, range.high, direction == 0 ? across : up);
  }
}

Scale Slice::scale(std::size_t direction) const {
  return {domain_.axis_names()[axes_[direction]], false, {}, domain_.bounds()[axes_[direction]]};
}

double Slice::aspect() const {
  return axes_[1] < domain_.frame().space ? std::clamp(scale(1).range.length() / scale(0).range.length(), 0.15, 2.5)
                                          : 0.9;
}

std::string Slice::where(bool with_time) const {
  const int space = domain_.frame().space;
  const bool alike =
      space > 5 && std::all_of(anchor_.begin() + 4, anchor_.begin() + space, [&](double x) { return x == anchor_[3]; });
  std::string text;
  for (int axis = 0; axis < grid_.columns; ++axis) {
    const bool is_left_out = !with_time && domain_.frame().time && axis == domain_.frame().time_axis();
    if (!is_left_out && std::ranges::count(axes_, axis) == 0 && !(alike && axis > 3 && axis < space)) {
      text += (text.empty() ? " at " : ", ") + domain_.axis_names()[axis] +
              (alike && axis == 3 ? " … " + domain_.axis_names()[space - 1] : "") + " = " + rounded(anchor_[axis], 4);
    }
  }
  return text;
}

void Slice::add_places(const std::vector<double>& places) {
  std::vector<double> all;
  std::ranges::set_union(grid_.values, places, std::back_inserter(all));
  grid_.values = std::move(all);
}

double Slice::spacing() const {
  return 1.0 / (is_line() ? line_steps : plane_steps);
}

bool Slice::holds(const double* point) const {
  for (int axis = 0; axis < grid_.columns; ++axis) {
    const Interval range = domain_.bounds()[axis];
    const double gap =
        std::ranges::count(axes_, axis) == 0 ? std::abs(point[axis] - anchor_[axis]) : point[axis] - range.high;
    if (gap > 0.005 * range.length()) {
      return false;
    }
  }
  return true;
}

std::vector<Slice> choose_slices(const Domain& domain) {
  const Frame frame = domain.frame();
  const int physical = frame.axes() - frame.parameters;
  const std::vector<double> anchor = usual_anchor(domain);
  const std::vector<int> first = physical > 1 ? std::vector{0, 1} : std::vector{0};
  std::vector<Slice> slices;
  const auto add_moved = [&](int axis, double value) {
    std::vector<double> moved = anchor;
    moved[axis] = value;
    slices.emplace_back(domain, first, moved);
  };
  if (frame.time && frame.space > 1) {
    add_moved(frame.time_axis(), domain.bounds()[frame.time_axis()].middle());
  }
  slices.emplace_back(domain, first, anchor);
  if (frame.time && frame.space == 1) {
    slices.emplace_back(domain, std::vector{0}, anchor);
  }
  if (frame.space > 2) {
    slices.emplace_back(domain, std::vector{1, 2}, anchor);
  }
  if (frame.space == 3) {
    slices.emplace_back(domain, std::vector{0, 2}, anchor);
  }
  for (int axis = physical; axis < std::min(frame.axes(), physical + 2); ++axis) {
    if (physical == 1) {
      slices.emplace_back(domain, std::vector{0, axis}, anchor);
    } else {
      add_moved(axis, domain.bounds()[axis].low);
      add_moved(axis, domain.bounds()[axis].high);
    }
  }
  std::erase_if(slices, [](const Slice& slice) { return slice.grid().size() == 0; });
  return slices;
}

} // namespace pwnn::report
