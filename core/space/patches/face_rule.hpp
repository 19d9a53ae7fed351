#pragma once

#include "space/patches/patch.hpp"

namespace pwnn {

/// Where two patches meet: on a face, across a periodic seam, or at an interface.
struct FaceRule {
  int axis = -1; ///< Of a face.
  /// The nodes as each patch sees them, followed by the normal from the first patch to the second.
  std::array<Points, 2> nodes;
  double measure = 0;
  /// [mode][node]: these take a jump's weighted parts along polynomials. A face then needs one row for each mode,
  /// however many nodes it takes.
  std::vector<double> modes;
};

/// On the face between the high end of `below` and the low end of `above`. Null if they do not meet there.
std::shared_ptr<const FaceRule> rule_on_face(const CutGeometry& geometry, const Patch& below, const Patch& above,
                                             int axis);
/// Between two materials in one box. Null if they do not meet.
std::shared_ptr<const FaceRule> rule_at_interface(const CutGeometry& geometry, const Patch& first, const Patch& second);

} // namespace pwnn
