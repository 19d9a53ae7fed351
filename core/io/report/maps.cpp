#include "io/report/maps.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn::report {
namespace {

constexpr double gap = 28;
constexpr double room = 940;

bool is_slender(const Slice& slice) {
  return slice.aspect() < 0.35;
}

bool is_enlarged(const Maps& maps) {
  return maps.has_fine_lines && maps.names.size() <= 2;
}

std::size_t columns_of(const Maps& maps, const Slice& slice) {
  return std::min<std::size_t>(maps.names.size(), is_slender(slice) ? (is_enlarged(maps) ? 1 : 2) : 5);
}

/// Returns its right edge.
double draw_colour_bar(Svg& svg, const Rectangle& box, const Scale& scale, Palette palette) {
  std::vector<float> ramp(255);
  for (std::size_t i = 0; i < ramp.size(); ++i) {
    ramp[i] = 1 - static_cast<float>(i) / 254;
  }
  svg.image(box, encode_png(ramp, 1, palette));
  for (const Tick& tick : scale.ticks(box.height / 28)) {
    const double y = box.bottom() - box.height * scale.fraction(tick.value);
    svg.line(box.right(), y, box.right() + 4, y, R"(stroke="#8a939e")");
    svg.text(box.right() + 7, y + 4, tick.label, Anchor::Start);
  }
  const double right = box.right() + tick_width(scale, box.height * tick_spacing / 28) + 26;
  svg.upright_text(right, box.y + box.height / 2, scale.label);
  return right + 8;
}

} // namespace

double Maps::width(const Slice& slice) const {
  const double aspect = slice.aspect();
  const double wished =
      is_enlarged(*this) ? 400 / std::sqrt(aspect) : std::min(is_slender(slice) ? 410 : 300.0, 300 / aspect);
  return std::min((room + gap) / static_cast<double>(columns_of(*this, slice)) - gap, wished);
}

std::string draw(const Maps& maps, const Slice& slice,
                 const std::function<void(Svg& svg, const Rectangle& box, std::size_t index)>& paint) {
  const std::size_t columns = columns_of(maps, slice);
  const double width = maps.width(slice);
  const double height = width * slice.aspect();
  const double left = tick_width(slice.scale(1), height) + 32;
  Svg svg;
  svg.text(left, 19, maps.title, Anchor::Start, R"(font-size="13" font-weight="bold")");
  Rectangle box;
  for (std::size_t i = 0; i < maps.names.size(); ++i) {
    const std::size_t row = i / columns;
    box = {left + static_cast<double>(i % columns) * (width + gap), 46 + static_cast<double>(row) * (height + 64),
           width, height};
    svg.text(box.x + width / 2, box.y - 7, maps.names[i], Anchor::Middle);
    paint(svg, box, i);
    svg.axes(box, slice.scale(0), slice.scale(1), false, i % columns == 0);
  }
  const Rectangle bar{left + static_cast<double>(columns) * (width + gap) - 8, 46, 12,
                      std::max(box.bottom() - 46, 90.0)};
  const double right = draw_colour_bar(svg, bar, maps.scale, maps.palette);
  return svg.finish(std::max(right, left + 1.1 * text_width(maps.title)),
                    std::max(box.bottom() + 44, bar.bottom() + 12), maps.title);
}

} // namespace pwnn::report
