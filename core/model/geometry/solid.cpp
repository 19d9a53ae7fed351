#include "model/geometry/solid.hpp"

#include "base/limits.hpp"
#include "model/sampling/gauss.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

namespace pwnn {

Face::Face(BoundaryPart description, std::vector<Piece> all_pieces, Judge own_judge)
    : part(std::move(description)), pieces(std::move(all_pieces)), judge(std::move(own_judge)) {
  Chooser chooser;
  part.measure = 0;
  for (const Piece& piece : pieces) {
    chooser.add(piece.element->measure());
    part.measure += piece.share * piece.element->measure();
    map.freedom = std::max(map.freedom, piece.element->freedom());
  }
  map.yield = part.measure / chooser.total();
  const std::size_t dimension = pieces.front().element->bounds().size();
  map.place = [chooser, judge = judge, dimension, own = pieces](double* u, double* x, double* normal) {
    const Piece& piece = own[own.size() > 1 ? chooser.choose(u[0]) : 0];
    piece.element->place(u, x, normal);
    const double orientation = piece.is_crossed ? judge(x, normal) : piece.orientation;
    std::for_each(normal, normal + dimension, [&](double& component) { component *= orientation; });
    return orientation != 0;
  };
}

std::optional<WeightedPoints> Face::gauss_rule(std::size_t count) const {
  if (map.freedom > 2 || std::ranges::any_of(pieces, &Piece::is_crossed)) {
    return std::nullopt;
  }
  const auto dimension = static_cast<int>(pieces.front().element->bounds().size());
  WeightedPoints rule{{2 * dimension}};
  std::vector<double> node(rule.points.columns);
  Random fixed(0);
  for (const Piece& piece : pieces) {
    const int freedom = piece.element->freedom();
    const double own = static_cast<double>(count) * piece.element->measure() / part.measure;
    const LineRule line = composite_gauss(std::max(std::pow(own, 1.0 / std::max(freedom, 1)), 3.0), 0, 1, fixed);
    const std::size_t side = line.nodes.size();
    for (std::size_t k = 0; k < (freedom == 0 ? 1 : freedom == 1 ? side : side * side); ++k) {
      const std::array<double, 2> u = {line.nodes[k % side], line.nodes[k / side]};
      piece.element->place(u.data(), node.data(), &node[dimension]);
      std::for_each(node.begin() + dimension, node.end(), [&](double& component) { component *= piece.orientation; });
      rule.points.values.insert(rule.points.values.end(), node.begin(), node.end());
      rule.weights.push_back(piece.element->measure() * (freedom > 0 ? line.weights[k % side] : 1) *
                             (freedom > 1 ? line.weights[k / side] : 1));
    }
  }
  return rule;
}

std::vector<SharedElement> elements_of(const std::vector<Face>& faces) {
  std::vector<SharedElement> elements;
  for (const Face& face : faces) {
    std::ranges::transform(face.pieces, std::back_inserter(elements), &Piece::element);
  }
  return elements;
}

void Solid::define(Bounds bounds, double volume, std::vector<Face> faces) {
  const auto is_measurable = [](const Face& face) { return std::isnormal(face.part.measure); };
  if (!std::isnormal(volume) || !std::ranges::all_of(faces, is_measurable)) {
    throw InputError("the shape is too large or too small to be measured; choose other units");
  }
  bounds_ = std::move(bounds);
  volume_ = volume;
  faces_ = std::move(faces);
}

CubeMap Solid::with_margin(CubeMap map, double margin) const {
  if (margin > 0) {
    map.place = [this, margin, place = std::move(map.place)](double* u, double* x, double* normal) {
      return place(u, x, normal) && clearance(x) >= margin;
    };
  }
  return map;
}

SharedSolid as_solid(const SharedShape& shape) {
  if (!shape) {
    throw InputError("a shape is missing");
  }
  return std::static_pointer_cast<const Solid>(shape);
}

std::vector<Region> regions(const Shape& shape) {
  return static_cast<const Solid&>(shape).regions(true);
}

void check_dimension(std::size_t dimension, const std::string& what) {
  if (dimension < 1 || dimension > limits::dimension) {
    throw InputError(what + " has " + std::to_string(dimension) + " dimensions, but must have 1 to " +
                     std::to_string(limits::dimension));
  }
}

void check_interval(Interval interval, const std::string& what) {
  if (!(std::isfinite(interval.length()) && interval.length() > 0)) {
    std::ostringstream message;
    message << what << " runs from " << interval.low << " to " << interval.high
            << ", but needs finite ends with the lower one first";
    throw InputError(message.str());
  }
}

} // namespace pwnn
