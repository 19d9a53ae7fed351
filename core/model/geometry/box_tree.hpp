#pragma once

#include "model/geometry/surface_element.hpp"

#include <functional>

namespace pwnn {

struct Nearest {
  std::size_t item = 0;
  double distance = 0; ///< Infinite if there are no items.
};

/// Finds items by their bounds. Above three dimensions it sees the first three axes, and so rules out fewer items.
class BoxTree {
public:
  BoxTree(std::size_t count, const std::function<Bounds(std::size_t item)>& bounds);

  /// In ascending order.
  [[nodiscard]] std::vector<std::size_t> overlapping(const Bounds& bounds) const;
  /// Whether one of those passes the test. It looks no further than the first that does.
  [[nodiscard]] bool any_overlapping(const Bounds& bounds, const std::function<bool(std::size_t)>& test) const;
  /// The first item that is found whose bounds hold `x` and that passes the test.
  [[nodiscard]] std::optional<std::size_t> find(const double* x, const std::function<bool(std::size_t)>& test) const;
  [[nodiscard]] Nearest nearest(const double* x, const std::function<double(std::size_t)>& distance) const;

private:
  struct Tree;
  std::shared_ptr<const Tree> tree_;
};

/// Surface elements, searchable by their distance from a point.
class ElementIndex {
public:
  explicit ElementIndex(std::vector<SharedElement> elements = {})
      : elements_(std::move(elements)), tree_(elements_.size(), [&](std::size_t k) { return elements_[k]->bounds(); }) {
  }

  [[nodiscard]] const std::vector<SharedElement>& elements() const { return elements_; }
  [[nodiscard]] Nearest nearest(const double* x) const {
    return tree_.nearest(x, [&](std::size_t k) { return elements_[k]->distance(x); });
  }
  /// Whether all surface elements are at least `margin` away. For a small margin, far quicker than `nearest`.
  [[nodiscard]] bool is_clear(std::span<const double> x, double margin) const;
  [[nodiscard]] std::vector<std::size_t> overlapping(const Bounds& bounds) const { return tree_.overlapping(bounds); }

private:
  std::vector<SharedElement> elements_;
  BoxTree tree_;
};

} // namespace pwnn
