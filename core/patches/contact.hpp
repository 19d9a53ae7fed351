#pragma once

#include "patches/site.hpp"

namespace pwnn {

/// Where two sites meet: on a face, across a periodic seam, or at an interface.
struct Contact {
  int axis = -1; ///< Of a face.
  /// The nodes as each site sees them, followed by the normal from the first site to the second.
  std::array<Points, 2> nodes;
  double measure = 0;
  /// [mode][node]: these take a jump's weighted parts along polynomials. A contact then needs one row for each mode,
  /// however many nodes it takes.
  std::vector<double> modes;
};

/// On the face between the high end of `below` and the low end of `above`. Null if they do not meet there.
std::shared_ptr<const Contact> contact_on_face(const Terrain& terrain, const Site& below, const Site& above, int axis);
/// Between two materials in one box. Null if they do not meet.
std::shared_ptr<const Contact> contact_at_interface(const Terrain& terrain, const Site& first, const Site& second);

} // namespace pwnn
