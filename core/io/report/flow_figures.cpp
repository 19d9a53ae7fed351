#include "base/wording.hpp"
#include "io/report/figures.hpp"
#include "io/report/maps.hpp"
#include "io/report/raster.hpp"
#include "io/report/streamlines.hpp"
#include "pwnn/engine.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn::report {
namespace {

constexpr double sample_spacing = 2; ///< In pixels.

/// A model's velocity on a grid over a picture of a plane, and between its nodes.
class SampledFlow {
public:
  struct Sample {
    Spot in_plane; ///< In the picture's directions, where y runs down.
    double speed = NAN;
  };

  SampledFlow(const Model& model, const std::vector<int>& components, const Slice& slice, const Raster& grid)
      : grid_(grid), samples_(grid.inside.size()) {
    const Frame frame = slice.domain().frame();
    Vector velocity;
    std::ranges::transform(components, std::back_inserter(velocity), [&](int index) { return field(index, frame); });
    Points points{frame.axes()};
    std::vector<std::size_t> nodes;
    for (std::size_t node = 0; node < samples_.size(); ++node) {
      if (grid.inside[node]) {
        grid.append_centre(node, points);
        nodes.push_back(node);
      }
    }
    const Points values =
        evaluate(model, {velocity[slice.axis(0)], velocity[slice.axis(1)], sqrt(dot(velocity, velocity))}, points);
    // A slender domain is drawn thicker than it is.
    const double stretch = slice.aspect() * slice.scale(0).range.length() / slice.scale(1).range.length();
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (speeds.can_show(values[i][2])) {
        samples_[nodes[i]] = {{values[i][0], -stretch * values[i][1]}, values[i][2]};
        speeds.include(values[i][2]);
      }
    }
  }

  /// Bilinear in those of the four nearest nodes that have a value. The place is in shares of the picture's sides.
  [[nodiscard]] Sample at(double across, double down) const {
    const auto between_nodes = [](double share, std::size_t count) {
      const auto nodes = static_cast<double>(count);
      const double place = std::clamp(share * nodes - 0.5, 1e-6, nodes - 1 - 1e-6);
      return std::pair(static_cast<std::size_t>(place), place - std::floor(place));
    };
    const auto [column, right] = between_nodes(across, grid_.width);
    const auto [row, lower] = between_nodes(down, grid_.height);
    Sample sum{0, 0};
    double total = 0;
    for (std::size_t corner = 0; corner < 4; ++corner) {
      const Sample& node = samples_[(row + corner / 2) * grid_.width + column + corner % 2];
      const double weight = (corner % 2 == 1 ? right : 1 - right) * (corner / 2 == 1 ? lower : 1 - lower);
      if (!std::isnan(node.speed)) {
        sum = {sum.in_plane + weight * node.in_plane, sum.speed + weight * node.speed};
        total += weight;
      }
    }
    return total > 0 ? Sample{sum.in_plane / total, sum.speed / total} : Sample{};
  }

  Scale speeds;

private:
  const Raster& grid_;
  std::vector<Sample> samples_;
};

std::vector<float> speed_shades(const SampledFlow& flow, const Raster& raster, const Scale& scale) {
  std::vector<float> shades(raster.inside.size(), NAN);
  for (std::size_t pixel = 0; pixel < shades.size(); ++pixel) {
    if (raster.inside[pixel]) {
      const auto [across, down] = raster.centre(pixel);
      shades[pixel] = static_cast<float>(scale.fraction(flow.at(across, down).speed));
    }
  }
  return shades;
}

/// `noise` is the share of the top speed below which a direction means nothing.
std::vector<Streamline> streamlines_of(const SampledFlow& flow, double noise, const Slice& slice,
                                       const Rectangle& box) {
  const Domain& domain = slice.domain();
  const double pixel_length =
      std::max(slice.scale(0).range.length() / box.width, slice.scale(1).range.length() / box.height);
  Points point{domain.frame().axes()};
  const auto velocity = [&](Spot place) {
    const Spot value = flow.at(place.real() / box.width, place.imag() / box.height).in_plane;
    return std::abs(value) > noise * flow.speeds.range.high ? value : 0;
  };
  const auto clearance = [&](Spot place) {
    point.values.clear();
    slice.append_point(place.real() / box.width, 1 - place.imag() / box.height, point);
    const double distance = domain.clearance(point[0]) / pixel_length;
    return distance > 0 ? distance : (domain.contains(point[0]) ? 0 : -1);
  };
  constexpr double lines_across = 22;
  const double spacing = std::clamp(std::min(box.width, box.height) / lines_across, 7.0, 13.0);
  return even_streamlines({{box.width, box.height}, velocity, clearance}, spacing);
}

void draw_streamlines(Svg& svg, const Rectangle& box, const std::vector<Streamline>& lines) {
  constexpr double chord = 3.5;
  constexpr std::size_t steps_to_an_arrow = 220;
  constexpr std::size_t fewest_steps_for_an_arrow = 30;
  const auto text = [&](Spot place) { return pixels(box.x + place.real()) + "," + pixels(box.y + place.imag()); };
  std::string strokes;
  std::string arrows;
  for (const Streamline& line : lines) {
    Spot last = line.front();
    strokes += "M" + text(last);
    for (std::size_t i = 1; i < line.size(); ++i) {
      if (std::abs(line[i] - last) > chord || i + 1 == line.size()) {
        last = line[i];
        strokes += " " + text(last);
      }
    }
    const std::size_t count = line.size() < fewest_steps_for_an_arrow ? 0 : 1 + line.size() / steps_to_an_arrow;
    for (std::size_t arrow = 0; arrow < count; ++arrow) {
      const std::size_t i = (2 * arrow + 1) * line.size() / (2 * count);
      const Spot ahead = (line[i + 1] - line[i]) / std::abs(line[i + 1] - line[i]);
      arrows += "M" + text(line[i] + 3.5 * ahead) + " " + text(line[i] + Spot(-3, 2.3) * ahead) + " " +
                text(line[i] + Spot(-3, -2.3) * ahead) + "z";
    }
  }
  svg.path(strokes, R"(fill="none" stroke="#1f2933" stroke-width=".8" stroke-linejoin="round")");
  svg.path(arrows, "");
}

/// The estimate, within bounds: a poor solution is still drawn, and rounding errors never are.
double noise_of(const RunRecord& run) {
  return std::fmin(std::fmax(run.estimated_error.value_or(0), 1e-9), 1e-3);
}

} // namespace

void draw_flow(Page& page, const std::vector<Shown>& shown, const std::vector<int>& components, const Slice& slice) {
  if (slice.is_line() || slice.axis(1) >= slice.domain().frame().space) {
    return;
  }
  std::vector<std::string> names;
  std::ranges::transform(components, std::back_inserter(names),
                         [&](int index) { return shown.front().model.names.fields.at(index); });
  Maps maps{"Streamlines of [" + joined(names) + "]" + slice.where(), {"speed"}, Palette::Pale, {}, true};
  std::ranges::transform(shown, std::back_inserter(maps.names), [](const Shown& one) { return one.run->method; });
  const Raster grid(slice, maps.width(slice) / sample_spacing);
  std::vector<SampledFlow> flows;
  flows.reserve(shown.size());
  for (const Shown& one : shown) {
    flows.emplace_back(one.model, components, slice, grid);
  }
  // As with the fields, a method gone astray must not flatten the others.
  const Scale& trusted = flows[best_method(shown)].speeds;
  if (!(trusted.range.high > 0)) {
    return;
  }
  maps.scale.include(0);
  for (const SampledFlow& flow : flows) {
    maps.scale.include(std::min(flow.speeds.range.high, 1.5 * trusted.range.high));
  }
  const Raster raster(slice, maps.width(slice));
  page.figure(maps.title, draw(maps, slice, [&](Svg& svg, const Rectangle& box, std::size_t index) {
                svg.image(box, encode_png(speed_shades(flows[index], raster, maps.scale), raster.width, maps.palette));
                draw_streamlines(svg, box, streamlines_of(flows[index], noise_of(*shown[index].run), slice, box));
              }));
}

} // namespace pwnn::report
