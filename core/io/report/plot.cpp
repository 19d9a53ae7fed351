#include "io/report/plot.hpp"

#include "io/report/maps.hpp"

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
  Maps maps{plot.title + (plot.sensors ? ", with sensors" : ""), plot.scale,
            plot.scale.logarithmic ? Palette::Errors : Palette::Values};
  std::ranges::transform(plot.samples, std::back_inserter(maps.names), &Samples::name);
  return draw(maps, slice, [&](Svg& svg, const Rectangle& box, std::size_t index) {
    svg.image(box, encode_png(rasterise(plot.samples[index], slice, plot.scale), Slice::pixel_count, maps.palette));
    if (plot.sensors) {
      draw_sensors(svg, box, *plot.sensors, slice);
    }
  });
}

Scale range_of(const Samples& samples) {
  Scale scale;
  for (const double value : samples.values) {
    scale.include(value);
  }
  return scale;
}

} // namespace

void share_linear_scale(Plot& plot, const Samples& trusted) {
  const Scale core = range_of(trusted);
  const double slack = core.is_empty() || core.range.length() == 0 ? HUGE_VAL : core.range.length() / 2;
  const auto include = [&](const Samples& samples) {
    for (const double value : samples.values) {
      plot.scale.include(std::clamp(value, core.range.low - slack, core.range.high + slack));
    }
  };
  std::ranges::for_each(plot.samples, include);
  if (plot.sensors) {
    include(*plot.sensors);
  }
  if (!plot.scale.is_empty()) {
    plot.scale.pad(0);
  }
}

void share_logarithmic_scale(Plot& plot) {
  plot.scale.logarithmic = true;
  for (Samples& samples : plot.samples) {
    std::vector<double> sizes;
    for (double& value : samples.values) {
      value = std::abs(value);
      if (plot.scale.can_show(value)) {
        sizes.push_back(value);
      }
    }
    if (!sizes.empty()) {
      const auto small = sizes.begin() + static_cast<long>(sizes.size() / 25);
      std::ranges::nth_element(sizes, small);
      plot.scale.include(*small);
      plot.scale.include(std::ranges::max(sizes));
    }
  }
  if (plot.scale.is_empty()) {
    return;
  }
  const double top = std::ceil(std::log10(plot.scale.range.high));
  const double bottom = std::clamp(std::floor(std::log10(plot.scale.range.low)), top - 16, top - 2);
  plot.scale.range = {std::pow(10, bottom), std::pow(10, top)};
  for (Samples& samples : plot.samples) {
    std::ranges::replace_if(
        samples.values, [&](double size) { return size < plot.scale.range.low; }, plot.scale.range.low);
  }
}

std::string draw(const Plot& plot, const Slice& slice) {
  if (plot.samples.empty() || plot.scale.is_empty()) {
    return {};
  }
  return slice.is_line() ? draw_curves(plot, slice) : draw_maps(plot, slice);
}

} // namespace pwnn::report
