#include "io/report/export.hpp"
#include "io/report/figures.hpp"
#include "io/report/maps.hpp"
#include "io/report/markup.hpp"
#include "io/report/raster.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn::report {
namespace {

constexpr int frame_count = 41;
constexpr double pixels_in_a_frame = 128 * 128;
constexpr std::size_t most_fields = 6;

/// One field at all times.
struct Film {
  Scale scale;
  std::vector<std::vector<double>> frames = {}; ///< At the pixels that lie in the domain.
};

std::vector<Film> films_of(const Model& model, const Raster& raster, const std::vector<double>& times) {
  const Frame frame = model.windows.front().ansatz.frame;
  std::vector<NamedExpr> fields = model_quantities(model);
  fields.resize(std::min(model.names.fields.size(), most_fields));
  std::vector<Film> films;
  std::ranges::transform(fields, std::back_inserter(films), [](const NamedExpr& one) { return Film{{one.name}}; });
  Points points{frame.axes()};
  for (std::size_t pixel = 0; pixel < raster.inside.size(); ++pixel) {
    if (raster.inside[pixel]) {
      raster.append_centre(pixel, points);
    }
  }
  for (const double time : times) {
    for (std::size_t i = 0; i < points.size(); ++i) {
      points[i][frame.time_axis()] = time;
    }
    const Points values = evaluate_quantities(model, fields, points);
    for (std::size_t index = 0; index < films.size(); ++index) {
      for (const double value : films[index].frames.emplace_back(column_of(values, index))) {
        films[index].scale.include(value);
      }
    }
  }
  std::erase_if(films, [](const Film& film) { return film.scale.is_empty(); });
  return films;
}

std::string draw_film(const Film& film, const std::string& method, const Slice& slice, const Raster& raster) {
  Maps maps{"Solution " + film.scale.label + " over time" + slice.where(false), film.scale, Palette::Values, {method}};
  maps.scale.pad(0);
  return draw(maps, slice, [&](Svg& svg, const Rectangle& box, std::size_t /*index*/) {
    for (const std::vector<double>& values : film.frames) {
      std::vector<float> shades(raster.inside.size(), NAN);
      for (std::size_t pixel = 0, next = 0; pixel < shades.size(); ++pixel) {
        if (raster.inside[pixel]) {
          shades[pixel] = static_cast<float>(std::clamp(maps.scale.fraction(values[next++]), 0.0, 1.0));
        }
      }
      svg.image(box, encode_png(shades, raster.width, maps.palette), R"(class="frame" display="none")");
    }
  });
}

} // namespace

void draw_time_slider(Page& page, const Shown& shown, const Slice& slice) {
  const Frame frame = slice.domain().frame();
  if (!frame.time || frame.space < 2) {
    return;
  }
  const Interval span = slice.domain().bounds()[frame.time_axis()];
  std::vector<double> times;
  std::vector<std::string> labels;
  for (int i = 0; i < frame_count; ++i) {
    times.push_back(std::lerp(span.low, shown.run->reached.value_or(span.high), i / (frame_count - 1.0)));
    labels.push_back("t = " + rounded(times.back(), 6));
  }
  const Raster raster(slice, std::sqrt(pixels_in_a_frame / slice.aspect()));
  std::vector<std::string> drawings;
  for (const Film& film : films_of(shown.model, raster, times)) {
    drawings.push_back(draw_film(film, shown.run->method, slice, raster));
  }
  page.slider(labels, drawings);
}

} // namespace pwnn::report
