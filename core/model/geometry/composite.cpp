#include "model/geometry/composite.hpp"

#include "base/limits.hpp"
#include "model/geometry/box_tree.hpp"
#include "model/geometry/cover.hpp"
#include "model/geometry/formula_grid.hpp"
#include "model/geometry/trim.hpp"
#include "model/sampling/cube.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

Cover cover_of_solids(const std::vector<SharedSolid>& solids) {
  Chooser chooser;
  std::vector<CubeMap> maps;
  int freedom = 0;
  for (const SharedSolid& solid : solids) {
    chooser.add(solid->volume());
    maps.push_back(solid->interior(0));
    freedom = std::max(freedom, maps.back().freedom);
  }
  const auto place = [chooser, maps, solids](double* u, double* x, double* normal) {
    const std::size_t chosen = chooser.choose(u[0]);
    // Where solids overlap, only the first one counts.
    return maps[chosen].place(u, x, normal) &&
           std::ranges::none_of(std::span(solids).first(chosen), [&](const auto& solid) { return solid->holds(x); });
  };
  return {{freedom, 1, place}, chooser.total()};
}

const Formula& not_flat(const Formula& formula) {
  if (!std::ranges::all_of(formula.bounds(), [](Interval side) { return side.length() > 0; })) {
    refuse_empty();
  }
  return formula;
}

class Composite final : public Solid {
public:
  explicit Composite(Formula formula)
      : formula_(std::make_shared<Formula>(std::move(formula))), grid_(not_flat(*formula_)) {
    const Bounds loose = formula_->bounds();
    tolerance_ = resolution(loose);
    std::vector<Face> trimmed = trim_faces(formula_, tolerance_);
    if (trimmed.empty()) {
      refuse_empty();
    }
    boundary_ = ElementIndex(elements_of(trimmed));
    Bounds extent;
    for (const SharedElement& element : boundary_.elements()) {
      extend(extent, element->bounds());
    }
    extent = overlap(extent, loose);
    for (std::size_t axis = 0; axis < extent.size(); ++axis) {
      nudge_.push_back(tolerance_ / 10 * std::sin(static_cast<double>(axis + 1)));
    }
    for (const Face& face : trimmed) {
      is_crossed_ = is_crossed_ || std::ranges::any_of(face.pieces, &Piece::is_crossed);
    }
    const double size = choose_cover(extent, enclosed_volume(trimmed, extent));
    define(extent, size, std::move(trimmed));
  }

  [[nodiscard]] const Formula& formula() const { return *formula_; }

  bool holds(const double* x) const override { return holds_nudged(x, 1) && holds_nudged(x, -1); }

  double clearance(const double* x) const override {
    const double distance = boundary_.nearest(x).distance;
    const bool is_inside = distance > tolerance_ ? holds_nudged(x, 1) : grid_.holds(x);
    // A crossed surface element is larger than its part of the boundary. Both distances are then lower bounds.
    return (is_inside ? 1 : -1) * (is_crossed_ ? std::max(distance, std::abs(formula_->clearance(x))) : distance);
  }

  bool reaches(const double* x, double margin) const override {
    const bool is_far = boundary_.is_clear({x, x + formula_->leaves().front()->dimension()}, margin + 2 * tolerance_);
    return is_far ? holds_nudged(x, 1) : clearance(x) > -margin;
  }

  CubeMap interior(double margin) const override {
    return with_margin(
        {cover_.map.freedom, std::min(1.0, volume() / cover_.volume),
         [this](double* u, double* x, double* normal) { return cover_.map.place(u, x, normal) && holds(x); }},
        margin);
  }

  std::vector<Region> regions(bool is_alone) const override {
    std::vector<Region> all;
    for (std::size_t leaf = 0; leaf < formula_->leaves().size(); ++leaf) {
      for (Region& region : formula_->leaves()[leaf]->regions(is_alone && formula_->confines(leaf, true))) {
        if (const auto same = std::ranges::find(all, region.name, &Region::name); same != all.end()) {
          same->indicator = max(same->indicator, region.indicator);
        } else {
          all.push_back(std::move(region));
        }
      }
    }
    return all;
  }

  bool is_faceted() const override { return std::ranges::any_of(formula_->leaves(), &Solid::is_faceted); }

private:
  /// A point on a seam is in neither of the leaves that abut there, so the test is made just beside it.
  [[nodiscard]] bool holds_nudged(const double* x, double sign) const {
    std::array<double, limits::dimension> moved;
    for (std::size_t axis = 0; axis < nudge_.size(); ++axis) {
      moved[axis] = x[axis] + sign * nudge_[axis];
    }
    return grid_.holds(moved.data());
  }

  /// By the divergence theorem, if no surface element is kept only in part.
  static std::optional<double> enclosed_volume(const std::vector<Face>& faces, const Bounds& extent) {
    const std::vector<double> origin = center_of(extent);
    double flux = 0;
    for (const Face& face : faces) {
      for (const Piece& piece : face.pieces) {
        if (std::abs(piece.orientation) != 1) {
          return std::nullopt;
        }
        flux += piece.orientation * piece.element->flux(origin);
      }
    }
    return flux / static_cast<double>(extent.size());
  }

  [[nodiscard]] double estimate_volume() const {
    constexpr std::size_t count = std::size_t{1} << 16U;
    Random random(0);
    Points cube = sobol_points(count, cover_.map.freedom, random);
    std::vector<double> x(nudge_.size());
    double hits = 0;
    for (std::size_t k = 0; k < count; ++k) {
      hits += cover_.map.place(cube[k], x.data(), nullptr) && grid_.holds(x.data()) ? 1 : 0;
    }
    return cover_.volume * hits / count;
  }

  /// Gives the volume.
  double choose_cover(const Bounds& extent, std::optional<double> exact) {
    const std::vector<SharedSolid> leaves = formula_->cover();
    cover_ = total_volume(leaves) < volume_of(extent) ? cover_of_solids(leaves) : cover_of_boxes({extent});
    double size = exact ? *exact : estimate_volume();
    if (size < fair_yield * cover_.volume && extent.size() <= 3) {
      if (Cover finer = refined_cover(*this, extent, size / fair_yield); finer.volume < cover_.volume) {
        cover_ = std::move(finer);
        size = exact ? *exact : estimate_volume();
      }
    }
    if (!(size > 0)) {
      refuse_empty();
    }
    return size;
  }

  std::shared_ptr<const Formula> formula_;
  FormulaGrid grid_;
  double tolerance_ = 0;
  ElementIndex boundary_;
  std::vector<double> nudge_; ///< A tiny step in no special direction.
  bool is_crossed_ = false;
  Cover cover_;
};

SharedShape combine_shapes(Formula::Operation operation, const SharedShape& a, const SharedShape& b) {
  Formula formula;
  const std::size_t left = add_shape(formula, a);
  formula.add(operation, left, add_shape(formula, b));
  return make_composite(std::move(formula));
}

} // namespace

std::size_t add_shape(Formula& formula, const SharedShape& shape) {
  const auto* composite = dynamic_cast<const Composite*>(shape.get());
  return composite != nullptr ? formula.add(composite->formula()) : formula.add(as_solid(shape));
}

SharedShape make_composite(Formula formula) {
  if (formula.leaves().size() == 1 && formula.confines(0, true) && !formula.confines(0, false)) {
    return formula.leaves()[0];
  }
  return std::make_shared<Composite>(std::move(formula));
}

SharedShape make_union(const SharedShape& a, const SharedShape& b) {
  return combine_shapes(Formula::Operation::Union, a, b);
}

SharedShape make_difference(const SharedShape& a, const SharedShape& b) {
  return combine_shapes(Formula::Operation::Difference, a, b);
}

SharedShape make_intersection(const SharedShape& a, const SharedShape& b) {
  return combine_shapes(Formula::Operation::Intersection, a, b);
}

} // namespace pwnn
