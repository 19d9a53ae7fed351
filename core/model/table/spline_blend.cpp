#include "model/table/local_spline.hpp"

#include <algorithm>
#include <deque>
#include <mutex>
#include <numeric>

namespace pwnn::tabular {
namespace {

/// A spline reaches this many half-widths from the centre of its box.
constexpr double overlap = 1.5;

using Indices = std::vector<std::uint32_t>;

struct Box {
  std::array<double, most_arguments> centre = {};
  std::array<double, most_arguments> half = {};
};

/// A partition of unity. The cube is halved until few points are within reach of each box. Each box then has a
/// spline through all of those, so that the weighted mean of the splines goes through the data too.
class SplineBlend final : public Interpolant {
public:
  SplineBlend(Points points, std::vector<double> values)
      : points_(std::move(points)), values_(std::move(values)), axes_(points_.columns),
        spline_size_(std::min<std::size_t>(values_.size(), std::size_t{12} * axes_ * axes_)) {
    Box cube;
    cube.centre.fill(0.5);
    cube.half.fill(0.5 + margin);
    Indices all(values_.size());
    std::iota(all.begin(), all.end(), 0U);
    grow(cube, all, 0);
  }

  [[nodiscard]] double value(const double* x, const Derivative& derivative) const override {
    return differentiate<0>(x, derivative);
  }

private:
  struct Node {
    Box box;
    const Node* low = nullptr;
    const Node* high = nullptr;
    Indices members; ///< Of a leaf: the points within its reach.
    // A large table is seldom used everywhere, so a spline is fitted when it is first needed.
    mutable std::once_flag fitted;
    mutable LocalSpline spline;
    mutable double scale = 1;
  };

  /// In half-widths of the box, along the axis where that is largest.
  [[nodiscard]] double distance(const Box& box, const double* x) const {
    double largest = 0;
    for (int axis = 0; axis < axes_; ++axis) {
      largest = std::max(largest, std::abs(x[axis] - box.centre[axis]) / box.half[axis]);
    }
    return largest;
  }

  const Node* grow(const Box& box, const Indices& members, int depth) {
    constexpr int most_halvings = 40;
    Node& node = nodes_.emplace_back();
    node.box = box;
    if (spline_size_ == values_.size() || 4 * members.size() <= 3 * spline_size_ || depth == most_halvings * axes_) {
      node.members = members;
      return &node;
    }
    const int axis = depth % axes_;
    for (const double side : {-1.0, 1.0}) {
      Box part = box;
      part.half[axis] /= 2;
      part.centre[axis] += side * part.half[axis];
      Indices near;
      std::ranges::copy_if(members, std::back_inserter(near), [&](std::uint32_t i) {
        return std::abs(points_[i][axis] - part.centre[axis]) < overlap * part.half[axis];
      });
      (side < 0 ? node.low : node.high) = grow(part, near, depth + 1);
    }
    return &node;
  }

  /// Adds the points within `reach` half-widths of the box, some of them more than once.
  void gather(const Node& node, const Box& box, double reach, Indices& found) const {
    for (int axis = 0; axis < axes_; ++axis) {
      if (std::abs(node.box.centre[axis] - box.centre[axis]) > node.box.half[axis] + reach * box.half[axis]) {
        return;
      }
    }
    std::ranges::copy_if(node.members, std::back_inserter(found),
                         [&](std::uint32_t i) { return distance(box, points_[i]) <= reach; });
    if (node.low != nullptr) {
      gather(*node.low, box, reach, found);
      gather(*node.high, box, reach, found);
    }
  }

  [[nodiscard]] Indices nearest(const Box& box) const {
    Indices found;
    double reach = overlap;
    while (found.size() < spline_size_) {
      reach *= 1.3;
      found.clear();
      gather(nodes_.front(), box, reach, found);
      std::ranges::sort(found);
      found.erase(std::unique(found.begin(), found.end()), found.end());
    }
    std::ranges::stable_sort(found, {}, [&](std::uint32_t i) { return distance(box, points_[i]); });
    found.resize(spline_size_);
    return found;
  }

  void fit(const Node& node) const {
    const Indices chosen = nearest(node.box);
    node.scale = 1 / (node.box.half[axes_ - 1] * std::max(1.0, distance(node.box, points_[chosen.back()])));
    Points local{axes_};
    std::vector<double> values;
    for (const std::uint32_t i : chosen) {
      for (int axis = 0; axis < axes_; ++axis) {
        local.values.push_back((points_[i][axis] - node.box.centre[axis]) * node.scale);
      }
      values.push_back(values_[i]);
    }
    node.spline = LocalSpline(std::move(local), values);
  }

  template <std::size_t Order> struct Blend {
    const double* point = nullptr;
    DualPoint<Order> x = {};
    Dual<Order> sum = {};
    Dual<Order> weights = {};
  };

  /// Adds the splines that reach the point, with weights Π (1 - s²)⁵ over the axes.
  template <std::size_t Order> void accumulate(const Node& node, Blend<Order>& blend) const {
    if (distance(node.box, blend.point) >= overlap) {
      return;
    }
    if (node.low != nullptr) {
      accumulate(*node.low, blend);
      accumulate(*node.high, blend);
      return;
    }
    std::call_once(node.fitted, [&] { fit(node); });
    Dual<Order> bump{{1}};
    DualPoint<Order> local;
    for (int axis = 0; axis < axes_; ++axis) {
      const Dual<Order> s = blend.x[axis].mapped(node.box.centre[axis], 1 / (overlap * node.box.half[axis]));
      bump = bump * (s * s).mapped(1, -1);
      local[axis] = blend.x[axis].mapped(node.box.centre[axis], node.scale);
    }
    const Dual<Order> square = bump * bump;
    const Dual<Order> weight = square * square * bump;
    blend.sum.add(1, weight * node.spline.value(local));
    blend.weights.add(1, weight);
  }

  template <std::size_t Order> double differentiate(const double* x, const Derivative& derivative) const {
    if constexpr (Order < highest_order) {
      if (derivative.size() > Order) {
        return differentiate<Order + 1>(x, derivative);
      }
    }
    Blend<Order> blend{x};
    for (int axis = 0; axis < axes_; ++axis) {
      blend.x[axis].parts[0] = x[axis];
    }
    for (std::size_t i = 0; i != Order; ++i) {
      blend.x[derivative[i]].parts[std::size_t{1} << i] = 1;
    }
    accumulate(nodes_.front(), blend);
    return (blend.sum * blend.weights.power(-1, 1 / blend.weights.parts[0])).parts.back();
  }

  Points points_;
  std::vector<double> values_;
  int axes_;
  std::size_t spline_size_;
  std::deque<Node> nodes_;
};

} // namespace

std::unique_ptr<Interpolant> make_spline_blend(Points points, std::vector<double> values) {
  return std::make_unique<SplineBlend>(std::move(points), std::move(values));
}

} // namespace pwnn::tabular
