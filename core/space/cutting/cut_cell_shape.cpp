#include "space/cutting/cut_cell_shape.hpp"

#include "pwnn/patches.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

/// A stretch of boundary that is known by the nodes of a rule.
class NodeCloud final : public SurfaceElement {
public:
  NodeCloud(WeightedPoints rule, Bounds box) : nodes_(std::move(rule.points)), box_(std::move(box)) {
    std::ranges::for_each(rule.weights, [&](double weight) { chooser_.add(weight); });
  }

  [[nodiscard]] double measure() const override { return chooser_.total(); }
  [[nodiscard]] Bounds bounds() const override { return box_; }
  [[nodiscard]] double distance(const double* x) const override { return distance_to(box_, x); }
  [[nodiscard]] int freedom() const override { return 1; }
  void pierce(const double* /*x*/, int /*axis*/, std::vector<Piercing>& /*found*/) const override {}

  void place(const double* u, double* x, double* normal) const override {
    double share = u[0];
    const double* node = nodes_[chooser_.choose(share)];
    std::copy_n(node, box_.size(), x);
    std::copy_n(node + box_.size(), box_.size(), normal);
  }

private:
  Points nodes_;
  Bounds box_;
  Chooser chooser_;
};

class CutCellShape final : public Solid {
public:
  CutCellShape(const CutGeometry& geometry, CutCell cut_cell, const CutCellRule& rule)
      : geometry_(geometry), cut_cell_(std::move(cut_cell)) {
    std::vector<Face> walls;
    for (const auto& [part, nodes] : rule.walls) {
      parts_.push_back(part);
      walls.emplace_back(geometry.domain.parts()[part],
                         std::vector<Piece>{{std::make_shared<NodeCloud>(nodes, cut_cell_.box)}});
    }
    define(cut_cell_.box, std::reduce(rule.volume.weights.begin(), rule.volume.weights.end()), std::move(walls));
  }

  double clearance(const double* x) const override {
    double least = HUGE_VAL;
    Position point = {};
    for (int axis = 0; axis < dimension(); ++axis) {
      least = std::min({least, x[axis] - cut_cell_.box[axis].low, cut_cell_.box[axis].high - x[axis]});
      point[axis] = x[axis];
    }
    if (cut_cell_.fills_box || least < 0) {
      return least;
    }
    const bool is_own = cut_cell_.is_on_side(point) && geometry_.materials.label_at(point) == cut_cell_.label;
    return is_own ? std::min(least, geometry_.solid->clearance(x)) : -0.0;
  }

  CubeMap interior(double margin) const override {
    CubeMap map = box_map(cut_cell_.box);
    map.yield = std::min(1.0, volume() / volume_of(cut_cell_.box));
    return with_margin(std::move(map), std::max(margin, 1e-300));
  }

  std::optional<WeightedPoints> quadrature(std::size_t count, Random& /*random*/) const override {
    return rule_of(count, dimension()).volume;
  }

  std::optional<WeightedPoints> face_quadrature(const Face& face, std::size_t count) const override {
    const CutCellRule rule = rule_of(count, dimension() - 1);
    const auto found = rule.walls.find(parts_[&face - faces().data()]);
    return found != rule.walls.end() ? found->second : WeightedPoints{{2 * dimension()}};
  }

  bool is_box() const override { return cut_cell_.fills_box; }

private:
  [[nodiscard]] CutCellRule rule_of(std::size_t count, int axes) const {
    const double nodes = axes == 0 ? 1 : std::ceil(std::pow(static_cast<double>(count), 1.0 / axes) - 1e-9);
    return rule_in(geometry_, cut_cell_, {static_cast<int>(std::clamp(nodes, 1.0, 2.0 * highest_patch_degree)), true});
  }

  const CutGeometry& geometry_;
  CutCell cut_cell_;
  std::vector<int> parts_;
};

} // namespace

Domain cut_cell_domain(const CutGeometry& geometry, const CutCell& cut_cell, const CutCellRule& rule) {
  return Domain(std::make_shared<CutCellShape>(geometry, cut_cell, rule));
}

} // namespace pwnn
