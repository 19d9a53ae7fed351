#pragma once

#include "io/report/png.hpp"
#include "io/report/slice.hpp"

#include <functional>

namespace pwnn::report {

/// Pictures of one plane side by side, with axes and a colour bar.
struct Maps {
  std::string title;
  Scale scale;
  Palette palette = Palette::Values;
  std::vector<std::string> names = {}; ///< One for each picture.
  bool has_fine_lines = false;         ///< One or two such pictures are drawn larger.

  /// Of each picture, in pixels.
  [[nodiscard]] double width(const Slice& slice) const;
};

/// `paint` fills the box of one picture.
std::string draw(const Maps& maps, const Slice& slice,
                 const std::function<void(Svg& svg, const Rectangle& box, std::size_t index)>& paint);

} // namespace pwnn::report
