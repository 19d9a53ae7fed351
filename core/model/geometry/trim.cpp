#include "model/geometry/trim.hpp"

#include "base/limits.hpp"
#include "model/geometry/box_tree.hpp"
#include "model/geometry/edge.hpp"
#include "model/sampling/cube.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace pwnn {
namespace {

/// A point is on the boundary if the set differs just before and just behind it. That settles faces that coincide or
/// abut, and gives a face that several leaves share to one of them.
Judge make_judge(const std::shared_ptr<const Formula>& formula, std::size_t leaf, double tolerance) {
  return [formula, leaf, tolerance](const double* x, const double* normal) -> double {
    std::array<double, limits::dimension> before;
    std::array<double, limits::dimension> after;
    for (int axis = 0; axis < formula->leaves()[leaf]->dimension(); ++axis) {
      before[axis] = x[axis] - tolerance * normal[axis];
      after[axis] = x[axis] + tolerance * normal[axis];
    }
    const Formula::Crossing crossing = formula->cross(before.data(), after.data());
    return crossing.leaf == leaf ? static_cast<int>(crossing.before) - static_cast<int>(crossing.after) : 0;
  };
}

class Trimmer {
public:
  Trimmer(const std::shared_ptr<const Formula>& formula, double tolerance)
      : formula_(formula), leaves_(formula->leaves()), tolerance_(tolerance), dimension_(leaves_[0]->dimension()),
        leaf_tree_(leaves_.size(), [&](std::size_t leaf) { return leaves_[leaf]->bounds(); }) {
    for (std::size_t leaf = 0; leaf < leaves_.size(); ++leaf) {
      for (const SharedElement& element : elements_of(leaves_[leaf]->faces())) {
        elements_.emplace_back(leaf, element);
      }
    }
    if (dimension_ == 2) {
      edge_tree_.emplace(elements_.size(), [&](std::size_t k) { return elements_[k].second->bounds(); });
    }
  }

  [[nodiscard]] std::vector<Face> faces() const {
    std::vector<Face> kept;
    for (std::size_t leaf = 0; leaf < leaves_.size(); ++leaf) {
      const Judge judge = make_judge(formula_, leaf, tolerance_);
      for (const Face& face : leaves_[leaf]->faces()) {
        if (std::vector<Piece> pieces = trim(leaf, face); !pieces.empty()) {
          kept.emplace_back(describe(leaf, face.part), std::move(pieces), judge);
        }
      }
    }
    return kept;
  }

private:
  [[nodiscard]] std::vector<Piece> trim(std::size_t leaf, const Face& face) const {
    std::vector<Piece> kept;
    for (const Piece& whole : face.pieces) {
      for (const SharedElement& element : split(leaf, whole.element)) {
        if (const Piece piece = examine(leaf, element); piece.share > 0) {
          kept.push_back(piece);
        }
      }
    }
    return kept;
  }

  [[nodiscard]] BoundaryPart describe(std::size_t leaf, BoundaryPart part) const {
    const bool is_box = leaves_[leaf]->is_box();
    if (is_box && std::ranges::count_if(leaves_, &Solid::is_box) > 1 && part.names[0].find('.') != std::string::npos) {
      const std::string box = part.names.back();
      std::erase_if(part.names, [&](const std::string& name) { return !name.starts_with(box + '.'); });
      part.names.push_back(box);
    }
    if (part.distance && !formula_->confines(leaf, true)) {
      // The plane of a box's face runs on through the set, but a sphere ends where the hole does.
      const bool is_hole = !is_box && formula_->confines(leaf, false);
      part.distance = is_hole ? std::optional(-*part.distance) : std::nullopt;
    }
    return part;
  }

  [[nodiscard]] std::vector<std::size_t> leaves_near(const SurfaceElement& element) const {
    return leaf_tree_.overlapping(widened(element.bounds(), 2 * tolerance_));
  }

  [[nodiscard]] std::vector<SharedElement> split(std::size_t leaf, const SharedElement& element) const {
    if (const auto* edge = dynamic_cast<const Edge*>(element.get())) {
      return split_edge(leaf, *edge);
    }
    if (const auto* rectangle = dynamic_cast<const Rectangle*>(element.get())) {
      return split_rectangle(*rectangle);
    }
    return {element};
  }

  [[nodiscard]] std::vector<SharedElement> split_edge(std::size_t leaf, const Edge& edge) const {
    std::vector<double> cuts;
    for (const std::size_t k : edge_tree_->overlapping(widened(edge.bounds(), tolerance_))) {
      if (elements_[k].first != leaf) {
        std::ranges::copy(edge.meetings(static_cast<const Edge&>(*elements_[k].second), tolerance_),
                          std::back_inserter(cuts));
      }
    }
    std::ranges::sort(cuts);
    const double least = 2 * tolerance_ / edge.measure();
    std::vector<SharedElement> pieces;
    double from = 0;
    for (const double cut : cuts) {
      if (cut > from + least && cut < 1 - least) {
        pieces.push_back(std::make_shared<Edge>(edge.between(from, cut)));
        from = cut;
      }
    }
    pieces.push_back(std::make_shared<Edge>(edge.between(from, 1)));
    return pieces;
  }

  /// Also by the bounds of other shapes than boxes, so that the piece that they cross is small.
  [[nodiscard]] std::vector<SharedElement> split_rectangle(const Rectangle& whole) const {
    std::vector<Rectangle> rectangles = {whole};
    for (const std::size_t other : leaves_near(whole)) {
      const Bounds box = leaves_[other]->bounds();
      std::vector<Rectangle> finer;
      for (const Rectangle& rectangle : rectangles) {
        rectangle.split(box, tolerance_, finer);
      }
      rectangles = std::move(finer);
      if (rectangles.size() > limits::face_pieces) {
        throw InputError("the shapes cut a face into more than " + std::to_string(limits::face_pieces) + " pieces");
      }
    }
    std::vector<SharedElement> pieces(rectangles.size());
    std::ranges::transform(rectangles, pieces.begin(), [](const auto& r) { return std::make_shared<Rectangle>(r); });
    return pieces;
  }

  /// Whether the boundary of another leaf may run through a surface element that has been split.
  [[nodiscard]] bool is_crossed(std::size_t leaf, const SurfaceElement& element) const {
    if (dimension_ <= 2) {
      return false;
    }
    const Bounds extent = element.bounds();
    const std::vector<double> center = center_of(extent);
    const bool is_rectangle = dynamic_cast<const Rectangle*>(&element) != nullptr;
    return std::ranges::any_of(leaves_near(element), [&](std::size_t other) {
      return other != leaf && !(is_rectangle && leaves_[other]->is_box()) &&
             std::abs(leaves_[other]->clearance(center.data())) < diagonal(extent) / 2 + tolerance_;
    });
  }

  [[nodiscard]] Piece examine(std::size_t leaf, const SharedElement& element) const {
    std::optional<Formula> local = formula_->restricted(leaves_near(*element));
    if (!local) {
      return {element, 0, 0};
    }
    const Judge judge = make_judge(std::make_shared<Formula>(std::move(*local)), leaf, tolerance_);
    const bool crossed = is_crossed(leaf, *element);
    const std::size_t count =
        crossed ? std::bit_floor(std::clamp<std::size_t>(probes / elements_.size(), 32, 16'384)) : 1;
    Random random(0);
    // One probe avoids the middle, which is where symmetric shapes touch.
    const Points cube = crossed ? sobol_points(count, element->freedom(), random)
                                : Points{element->freedom(), std::vector<double>(element->freedom(), 0.4142135)};
    std::vector<double> x(dimension_);
    std::vector<double> normal(dimension_);
    Piece piece{element, 0, 0, crossed};
    for (std::size_t k = 0; k < count; ++k) {
      element->place(cube[k], x.data(), normal.data());
      const double orientation = judge(x.data(), normal.data()) / static_cast<double>(count);
      piece.orientation += orientation;
      piece.share += std::abs(orientation);
    }
    return piece;
  }

  static constexpr std::size_t probes = std::size_t{1} << 19U; ///< For all surface elements together.

  std::shared_ptr<const Formula> formula_;
  const std::vector<SharedSolid>& leaves_;
  double tolerance_;
  int dimension_;
  BoxTree leaf_tree_;
  std::vector<std::pair<std::size_t, SharedElement>> elements_; ///< Each with its leaf.
  std::optional<BoxTree> edge_tree_;                            ///< Of `elements_`, in the plane.
};

} // namespace

std::vector<Face> trim_faces(const std::shared_ptr<const Formula>& formula, double tolerance) {
  return Trimmer(formula, tolerance).faces();
}

} // namespace pwnn
