#include "io/report/chart.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

namespace pwnn::report {
namespace {

constexpr double chart_width = 540;
constexpr double plot_height = 240;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
std::string colour_of(const Series& series) {
  static constexpr std::array<const char*, 7> colours = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                         "#e69f00", "#56b4e9", "#000"};
  return series.colour == Series::neutral ? "#7b8794" : colours.at(series.colour % colours.size());
}

/// Dashes keep lines apart in grey print, and where they lie on each other.
std::string stroke_of(const Series& series) {
  static constexpr std::array<const char*, 5> dashes = {"none", "7 3", "2 2.5", "9 3 2 3", "4 5"};
  const std::string stroke = R"(fill="none" stroke-linejoin="round" stroke=")" + colour_of(series) + "\" ";
  return stroke + (series.colour == Series::neutral ? R"(stroke-width="4.5" stroke-opacity=".4")"
                                                    : std::string(R"(stroke-width="1.6" stroke-dasharray=")") +
                                                          dashes.at(series.colour % dashes.size()) + '"');
}

std::string fill_of(const Series& series, const std::string& opacity) {
  return "fill=\"" + colour_of(series) + "\" fill-opacity=\"" + opacity + '"';
}

class Painter {
public:
  explicit Painter(const Chart& chart) : chart_(chart) {
    const double left = tick_width(chart.up, plot_height) + 32;
    box_ = {left, 30, chart_width - left - 20, plot_height};
  }

  std::string paint() {
    svg_.text(box_.x, 19, chart_.title, Anchor::Start, R"(font-size="13" font-weight="bold")");
    svg_.axes(box_, chart_.across, chart_.up, true);
    for (const Series& series : chart_.series) {
      if (series.mark == Series::Mark::Line && !series.spread.empty()) {
        band(series);
      }
      if (series.mark != Series::Mark::Dots) {
        line(series);
      }
      if (series.mark != Series::Mark::Line) {
        dots(series);
      }
    }
    const double bottom = legend();
    return svg_.finish(chart_width, bottom + 12, chart_.title);
  }

private:
  [[nodiscard]] double across(double x) const {
    return box_.x + box_.width * std::clamp(chart_.across.fraction(x), 0.0, 1.0);
  }
  [[nodiscard]] double up(double y) const {
    return box_.bottom() - box_.height * (chart_.up.can_show(y) ? std::clamp(chart_.up.fraction(y), 0.0, 1.0) : 0);
  }
  [[nodiscard]] std::string place(double x, double y) const { return pixels(across(x)) + "," + pixels(up(y)); }
  /// Strips are half a pixel wide.
  [[nodiscard]] double strip(double x) const { return std::floor(2 * across(x)); }
  [[nodiscard]] bool is_shown(const Series& series, std::size_t i) const {
    return chart_.across.can_show(series.x[i]) && chart_.up.can_show(series.y[i]);
  }

  void line(const Series& series) {
    std::string steps;
    for (std::size_t first = 0, end = 1; first < series.x.size(); first = end++) {
      if (!is_shown(series, first)) {
        continue;
      }
      while (end < series.x.size() && is_shown(series, end) && strip(series.x[end]) == strip(series.x[first])) {
        ++end;
      }
      // Of the points in one strip, the first, the last and the extremes draw the same line as all.
      const auto [lowest, highest] = std::minmax_element(&series.y[first], &series.y[end - 1] + 1);
      const auto index = [&](const double* y) { return static_cast<std::size_t>(y - series.y.data()); };
      for (const std::size_t i : std::set{first, index(lowest), index(highest), end - 1}) {
        steps += (i > 0 && is_shown(series, i - 1) ? "L" : "M") + place(series.x[i], series.y[i]);
      }
    }
    svg_.path(steps, stroke_of(series));
  }

  void band(const Series& series) {
    std::string upper;
    std::string lower;
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      if (is_shown(series, i)) {
        upper += (upper.empty() ? "M" : "L") + place(series.x[i], series.spread[i].high);
        lower.insert(0, "L" + place(series.x[i], series.spread[i].low));
      }
    }
    svg_.path(upper + lower, fill_of(series, ".17"));
  }

  void dots(const Series& series) {
    const bool crowded = series.x.size() > 40;
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      if (!is_shown(series, i)) {
        continue;
      }
      const double x = across(series.x[i]);
      if (!series.spread.empty() && series.spread[i].length() > 0) {
        svg_.line(x, up(series.spread[i].low), x, up(series.spread[i].high), "stroke=\"" + colour_of(series) + '"');
      }
      svg_.circle(x, up(series.y[i]), crowded ? 2 : 3.2, fill_of(series, crowded ? ".65" : "1"));
    }
  }

  /// Returns where it ends.
  double legend() {
    double x = box_.x;
    double y = box_.bottom() + 56;
    for (const Series& series : chart_.series) {
      const double width = text_width(series.name) + 42;
      if (x > box_.x && x + width > chart_width + 10) {
        x = box_.x;
        y += 17;
      }
      if (series.mark != Series::Mark::Dots) {
        svg_.line(x, y - 4, x + 24, y - 4, stroke_of(series));
      }
      if (series.mark != Series::Mark::Line) {
        svg_.circle(x + 12, y - 4, 3.2, fill_of(series, "1"));
      }
      svg_.text(x + 29, y, series.name, Anchor::Start);
      x += width;
    }
    return y;
  }

  const Chart& chart_;
  Rectangle box_;
  Svg svg_;
};

} // namespace

std::string draw(Chart chart) {
  Scale across{"", chart.across.logarithmic};
  Scale up{"", chart.up.logarithmic};
  for (const Series& series : chart.series) {
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      if (across.can_show(series.x[i]) && up.can_show(series.y[i])) {
        across.include(series.x[i]);
        up.include(series.y[i]);
      }
    }
    for (const Interval& spread : series.spread) {
      up.include(spread.low);
      up.include(spread.high);
    }
  }
  if (across.is_empty()) {
    return {};
  }
  if (!chart.across.categories.empty()) {
    chart.across.range = {-0.5, static_cast<double>(chart.across.categories.size()) - 0.5};
  } else if (chart.across.is_empty()) {
    chart.across.range = across.range;
    chart.across.pad(0.02);
  }
  if (chart.up.is_empty()) {
    chart.up.range = up.range;
  }
  chart.up.pad(0.04);
  return Painter(chart).paint();
}

} // namespace pwnn::report
