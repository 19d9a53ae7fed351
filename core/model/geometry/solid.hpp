#pragma once

#include "model/geometry/cube_map.hpp"
#include "pwnn/shapes.hpp"

namespace pwnn {

/// A surface element as it serves in a boundary.
struct Piece {
  SharedElement element;
  double orientation = 1;  ///< -1 if the surface element's normal points inwards. Its mean, where it varies.
  double share = 1;        ///< Of its measure, that lies on the boundary.
  bool is_crossed = false; ///< Another shape may cut it, so that each point has to be judged.
};

/// For a point of a surface element and the normal there: the orientation, or 0 if it is not on the boundary.
using Judge = std::function<double(const double* x, const double* normal)>;

/// A part of the boundary with its geometry.
struct Face {
  /// Sets the part's measure.
  Face(BoundaryPart description, std::vector<Piece> all_pieces, Judge own_judge = {});

  /// About `count` Gauss nodes with their normals. None in many dimensions, or where another shape crosses a piece.
  [[nodiscard]] std::optional<WeightedPoints> gauss_rule(std::size_t count) const;

  BoundaryPart part;
  std::vector<Piece> pieces;
  Judge judge; ///< For the pieces that are crossed.
  CubeMap map;
};

std::vector<SharedElement> elements_of(const std::vector<Face>& faces);

/// What a domain needs of a shape.
class Solid : public Shape {
public:
  [[nodiscard]] int dimension() const final { return static_cast<int>(bounds_.size()); }
  [[nodiscard]] Bounds bounds() const final { return bounds_; }
  [[nodiscard]] double volume() const { return volume_; }
  [[nodiscard]] const std::vector<Face>& faces() const { return faces_; }

  /// The sign of `clearance`, and often cheaper.
  [[nodiscard]] virtual bool holds(const double* x) const { return clearance(x) > 0; }
  /// Whether `clearance` exceeds `-margin`. Far from a surface of many elements, that is much cheaper to tell.
  [[nodiscard]] virtual bool reaches(const double* x, double margin) const { return clearance(x) > -margin; }
  /// Onto the points at least `margin` from the boundary.
  [[nodiscard]] virtual CubeMap interior(double margin) const = 0;
  /// About `count` nodes of high order, if the shape has such a rule.
  [[nodiscard]] virtual std::optional<WeightedPoints> quadrature(std::size_t /*count*/, Random& /*random*/) const {
    return std::nullopt;
  }
  /// The same on one of its faces, with the normals, if the shape has a better rule than its pieces give.
  [[nodiscard]] virtual std::optional<WeightedPoints> face_quadrature(const Face& /*face*/,
                                                                      std::size_t /*count*/) const {
    return std::nullopt;
  }
  /// If the shape `is_alone`, no other adds to the domain, and regions reach past its boundary.
  [[nodiscard]] virtual std::vector<Region> regions(bool /*is_alone*/) const { return {}; }
  [[nodiscard]] virtual bool is_box() const { return false; }
  /// Whether flat surface elements may stand for a curved boundary.
  [[nodiscard]] virtual bool is_faceted() const { return false; }

protected:
  /// Every constructor calls this. Throws InputError if doubles cannot hold the measures.
  void define(Bounds bounds, double volume, std::vector<Face> faces);
  /// `map`, less the points within `margin` of the boundary. It must not outlive the shape.
  [[nodiscard]] CubeMap with_margin(CubeMap map, double margin) const;

private:
  Bounds bounds_;
  double volume_ = 0;
  std::vector<Face> faces_;
};

using SharedSolid = std::shared_ptr<const Solid>;

/// Throws InputError for null.
SharedSolid as_solid(const SharedShape& shape);

/// These throw InputError, naming `what`.
void check_dimension(std::size_t dimension, const std::string& what);
void check_interval(Interval interval, const std::string& what);

} // namespace pwnn
