#include "model/geometry/box_tree.hpp"

// Boost 1.74 includes headers of its own that it has deprecated.
#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

#include <algorithm>
#include <limits>

namespace pwnn {
namespace {

namespace geometry = boost::geometry;
using Point = geometry::model::point<double, 3, geometry::cs::cartesian>;
using IndexedBox = geometry::model::box<Point>;
using Entry = std::pair<IndexedBox, std::size_t>;

IndexedBox to_box(const Bounds& bounds) {
  std::array<Interval, 3> sides = {};
  std::copy_n(bounds.begin(), std::min(bounds.size(), sides.size()), sides.begin());
  return {{sides[0].low, sides[1].low, sides[2].low}, {sides[0].high, sides[1].high, sides[2].high}};
}

Point to_point(const double* x, std::size_t dimension) {
  return {x[0], dimension > 1 ? x[1] : 0, dimension > 2 ? x[2] : 0};
}

} // namespace

struct BoxTree::Tree {
  std::size_t dimension;
  geometry::index::rtree<Entry, geometry::index::linear<16>> index;

  [[nodiscard]] std::vector<Entry> overlapping(const IndexedBox& box) const {
    std::vector<Entry> found;
    index.query(geometry::index::intersects(box), std::back_inserter(found));
    return found;
  }
};

BoxTree::BoxTree(std::size_t count, const std::function<Bounds(std::size_t)>& bounds) {
  std::vector<Entry> entries;
  entries.reserve(count);
  for (std::size_t item = 0; item < count; ++item) {
    entries.emplace_back(to_box(bounds(item)), item);
  }
  tree_ = std::make_shared<Tree>(Tree{count > 0 ? bounds(0).size() : 0, {entries.begin(), entries.end()}});
}

std::vector<std::size_t> BoxTree::overlapping(const Bounds& bounds) const {
  const std::vector<Entry> found = tree_->overlapping(to_box(bounds));
  std::vector<std::size_t> items(found.size());
  std::ranges::transform(found, items.begin(), &Entry::second);
  std::ranges::sort(items);
  return items;
}

bool BoxTree::any_overlapping(const Bounds& bounds, const std::function<bool(std::size_t)>& test) const {
  return std::any_of(tree_->index.qbegin(geometry::index::intersects(to_box(bounds))), tree_->index.qend(),
                     [&](const Entry& entry) { return test(entry.second); });
}

std::optional<std::size_t> BoxTree::find(const double* x, const std::function<bool(std::size_t)>& test) const {
  const Point point = to_point(x, tree_->dimension);
  for (const Entry& entry : tree_->overlapping({point, point})) {
    if (test(entry.second)) {
      return entry.second;
    }
  }
  return std::nullopt;
}

Nearest BoxTree::nearest(const double* x, const std::function<double(std::size_t)>& distance) const {
  Nearest best{0, std::numeric_limits<double>::infinity()};
  const auto consider = [&](std::size_t item) {
    if (const double gap = distance(item); gap < best.distance) {
      best = {item, gap};
    }
  };
  // The nearest box need not hold the nearest item. Widen the search until a box is too far to hold a better one.
  const Point point = to_point(x, tree_->dimension);
  const std::size_t size = tree_->index.size();
  std::vector<Entry> found;
  for (unsigned count = 4; std::size_t{8} * count < size; count *= 4) {
    found.clear();
    tree_->index.query(geometry::index::nearest(point, count), std::back_inserter(found));
    double farthest = 0;
    for (const Entry& entry : found) {
      farthest = std::max(farthest, geometry::distance(point, entry.first));
      consider(entry.second);
    }
    if (farthest >= best.distance) {
      return best;
    }
  }
  for (std::size_t item = 0; item < size; ++item) {
    consider(item);
  }
  return best;
}

bool ElementIndex::is_clear(std::span<const double> x, double margin) const {
  Bounds around(x.size());
  std::ranges::transform(x, around.begin(), [&](double middle) { return Interval{middle - margin, middle + margin}; });
  return !tree_.any_overlapping(around, [&](std::size_t k) { return elements_[k]->distance(x.data()) < margin; });
}

} // namespace pwnn
