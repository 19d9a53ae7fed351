#pragma once

#include "space/cutting/cut_geometry.hpp"

namespace pwnn {

/// A stretch of a line that lies in one material of the domain.
struct Stretch {
  struct End {
    enum class Type { Open, Wall, Interface };
    Type type = Type::Open; ///< It is open where the box ends.
    int part = 0;           ///< Of a wall.
    Position normal = {};   ///< Of a wall, outwards.
    Label beyond = 0;       ///< Of an interface.
  };
  Interval range;
  Label label = 0;
  std::array<End, 2> ends = {};
};

/// The domain within one box, as lines along the axes show it. The box may be flat along an axis.
class Section {
public:
  Section(const CutGeometry& geometry, Bounds box);

  [[nodiscard]] const CutGeometry& geometry() const { return geometry_; }
  [[nodiscard]] const Bounds& box() const { return box_; }
  /// Whether a wall or an interface may run through the inside of the box.
  [[nodiscard]] bool may_be_cut() const { return is_walled_ || !geometry_.materials.switches().empty(); }
  [[nodiscard]] bool touches_wall() const { return !walls_.empty(); }

  /// The line through `x`, from one face of the box to the other. A flat axis of the box overrides `x`.
  [[nodiscard]] std::vector<Stretch> stretches(Position x, int axis) const;
  /// Whether a wall passes through `x`, across that axis.
  [[nodiscard]] bool has_wall_at(const Position& x, int axis) const;
  /// Adds the places on an axis at which walls that meet `slice` begin, end or turn back. If there are more than `most`
  /// such walls, it adds only where their parts do.
  void add_wall_ends(const Bounds& slice, int axis, std::size_t most, std::vector<double>& places) const;

private:
  struct Hit {
    double position = 0;
    Stretch::End end;
  };
  [[nodiscard]] std::vector<Hit> hits(Position x, int axis) const;
  [[nodiscard]] bool enters(const CutGeometry::Wall& wall) const;

  const CutGeometry& geometry_;
  Bounds box_;
  std::vector<const CutGeometry::Wall*> walls_;
  bool is_walled_ = false;
  bool is_inside_ = false; ///< Holds for the whole box unless it is walled.
};

} // namespace pwnn
