#include "report/plot.hpp"

#include "report/png.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn::report {
namespace {

Series curve_of(const Samples& samples, const Slice& slice, Series::Mark mark) {
  const auto across = [&](std::size_t i) { return (*samples.points)[i][slice.axis(0)]; };
  std::vector<std::size_t> order(samples.values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, across);
  const double step = slice.spacing() * slice.scale(0).range.length();
  Series series{samples.name, samples.colour, mark};
  for (const std::size_t i : order) {
    if (samples.points == &slice.grid() && !series.x.empty() && across(i) - series.x.back() > 1.5 * step) {
      series.x.push_back(NAN); // A gap in the domain.
      series.y.push_back(NAN);
    }
    series.x.push_back(across(i));
    series.y.push_back(samples.values[i]);
  }
  return series;
}

std::string draw_curves(const Plot& plot, const Slice& slice) {
  Chart chart{plot.title, slice.scale(0), plot.scale};
  if (plot.sensors) {
    chart.series.push_back(curve_of(*plot.sensors, slice, Series::Mark::Dots));
  }
  for (const Samples& samples : plot.samples) {
    chart.series.push_back(
        curve_of(samples, slice, samples.values.size() < 20 ? Series::Mark::Dots : Series::Mark::Line));
  }
  return draw(std::move(chart));
}

/// Spreads each value over the pixels around it with a tent for a weight. On the grid that is bilinear interpolation.
std::vector<float> rasterise(const Samples& samples, const Slice& slice, const Scale& scale) {
  constexpr int size = Slice::pixel_count;
  const double density = static_cast<double>(samples.values.size()) / static_cast<double>(slice.grid().size());
  const double reach =
      size * (samples.points == &slice.grid() ? slice.spacing()
                                              : std::clamp(2 * slice.spacing() / std::sqrt(density), 0.008, 0.06));
  const Scale across = slice.scale(0);
  const Scale up = slice.scale(1);
  const auto first = [&](double centre) {
    return static_cast<int>(std::clamp(std::ceil(centre - reach), 0.0, 1.0 * size));
  };
  std::vector<float> sums(slice.mask().size());
  std::vector<float> weights(sums.size());
  for (std::size_t i = 0; i < samples.values.size(); ++i) {
    if (std::isnan(samples.values[i])) {
      continue;
    }
    const double shade = scale.fraction(std::clamp(samples.values[i], scale.range.low, scale.range.high));
    const double x = size * across.fraction((*samples.points)[i][slice.axis(0)]) - 0.5;
    const double y = size * (1 - up.fraction((*samples.points)[i][slice.axis(1)])) - 0.5;
    for (int row = first(y); row < size && row < y + reach; ++row) {
      for (int column = first(x); column < size && column < x + reach; ++column) {
        const double weight = (reach - std::abs(row - y)) * (reach - std::abs(column - x));
        sums[row * size + column] += static_cast<float>(weight * shade);
        weights[row * size + column] += static_cast<float>(weight);
      }
    }
  }
  for (std::size_t pixel = 0; pixel < sums.size(); ++pixel) {
    sums[pixel] = slice.mask()[pixel] && weights[pixel] > 0 ? sums[pixel] / weights[pixel] : NAN;
  }
  return sums;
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

void draw_sensors(Svg& svg, const Rectangle& box, const Samples& sensors, const Slice& slice) {
  const Scale across = slice.scale(0);
  const Scale up = slice.scale(1);
  for (std::size_t i = 0; i < sensors.points->size(); ++i) {
    const double* point = (*sensors.points)[i];
    svg.circle(box.x + box.width * across.fraction(point[slice.axis(0)]),
               box.bottom() - box.height * up.fraction(point[slice.axis(1)]), 1.7,
               R"(fill="#fff" stroke="#000" stroke-width=".6")");
  }
}

std::string draw_maps(const Plot& plot, const Slice& slice) {
  constexpr double gap = 28;
  constexpr double room = 940;
  const std::size_t count = plot.samples.size();
  const double aspect = slice.aspect();
  const std::size_t columns = std::min<std::size_t>(count, aspect < 0.35 ? 2 : 5);
  const double width =
      std::min({(room + gap) / static_cast<double>(columns) - gap, aspect < 0.35 ? 410 : 300.0, 300 / aspect});
  const double height = width * aspect;
  const double left = tick_width(slice.scale(1), height) + 32;
  const Palette palette = plot.scale.logarithmic ? Palette::Errors : Palette::Values;
  Svg svg;
  svg.text(left, 19, plot.title + (plot.sensors ? ", with sensors" : ""), Anchor::Start,
           R"(font-size="13" font-weight="bold")");
  Rectangle box;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t row = i / columns;
    box = {left + static_cast<double>(i % columns) * (width + gap), 46 + static_cast<double>(row) * (height + 64),
           width, height};
    svg.text(box.x + width / 2, box.y - 7, plot.samples[i].name, Anchor::Middle);
    svg.image(box, encode_png(rasterise(plot.samples[i], slice, plot.scale), Slice::pixel_count, palette));
    svg.axes(box, slice.scale(0), slice.scale(1), false, i % columns == 0);
    if (plot.sensors) {
      draw_sensors(svg, box, *plot.sensors, slice);
    }
  }
  const Rectangle bar{left + static_cast<double>(columns) * (width + gap) - 8, 46, 12,
                      std::max(box.bottom() - 46, 90.0)};
  const double right = draw_colour_bar(svg, bar, plot.scale, palette);
  return svg.finish(std::max(right, left + 1.1 * text_width(plot.title)),
                    std::max(box.bottom() + 44, bar.bottom() + 12), plot.title);
}

} // namespace

std::string draw(const Plot& plot, const Slice& slice) {
  if (plot.samples.empty() || plot.scale.is_empty()) {
    return {};
  }
  return slice.is_line() ? draw_curves(plot, slice) : draw_maps(plot, slice);
}

} // namespace pwnn::report
