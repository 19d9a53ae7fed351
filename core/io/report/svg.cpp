#include "io/report/svg.hpp"

#include "base/text.hpp"
#include "io/report/markup.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace pwnn::report {
namespace {

std::string attributes(std::initializer_list<std::pair<const char*, double>> values) {
  std::string text;
  for (const auto& [name, value] : values) {
    text.append(" ").append(name).append("=\"").append(pixels(value)).append("\"");
  }
  return text;
}

std::string attributes(const Rectangle& box) {
  return attributes({{"x", box.x}, {"y", box.y}, {"width", box.width}, {"height", box.height}});
}

std::vector<Tick> even_ticks(Interval range, double count) {
  const double least = range.length() / count;
  const double power = std::pow(10, std::floor(std::log10(least)));
  const double step = power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
  const double size = std::max(std::abs(range.low), std::abs(range.high));
  const int digits = std::max(2 + static_cast<int>(std::log10(size / step)), size < 99999 ? 5 : 1);
  const double first = std::ceil(range.low / step - 1e-9);
  std::vector<Tick> ticks;
  for (int i = 0; first + i <= range.high / step + 1e-9; ++i) {
    ticks.push_back({(first + i) * step, rounded((first + i) * step, digits)});
  }
  return ticks;
}

std::string power_of_ten(int exponent) {
  static constexpr std::array<const char*, 10> raised = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text = "10";
  for (const char digit : std::to_string(exponent)) {
    text += digit == '-' ? "⁻" : raised.at(digit - '0');
  }
  return text;
}

std::vector<Tick> decade_ticks(Interval range, double count) {
  const int first = static_cast<int>(std::ceil(std::log10(range.low) - 1e-9));
  const int last = static_cast<int>(std::floor(std::log10(range.high) + 1e-9));
  if (range.high < 5 * range.low) {
    return even_ticks(range, std::min(count, 4.0));
  }
  std::vector<Tick> ticks;
  if (last <= first) {
    for (const double factor : {0.1, 0.2, 0.5, 1.0, 2.0, 5.0}) {
      if (const double value = factor * std::pow(10, first); value >= range.low && value <= range.high) {
        ticks.push_back({value, rounded(value, 5)});
      }
    }
    return ticks;
  }
  const int stride = static_cast<int>(std::ceil((last - first) / count));
  for (int exponent = first; exponent <= last; ++exponent) {
    if (exponent % stride == 0) {
      ticks.push_back({std::pow(10, exponent), power_of_ten(exponent)});
    }
  }
  return ticks;
}

} // namespace

bool Scale::can_show(double value) const {
  return std::abs(value) < 1e100 && (!logarithmic || value > 1e-100);
}

void Scale::include(double value) {
  if (can_show(value)) {
    range = is_empty() ? Interval{value, value} : Interval{std::min(range.low, value), std::max(range.high, value)};
  }
}

void Scale::pad(double share) {
  if (is_empty()) {
    range = {1, 1};
  }
  if (range.length() <= 1e-12 * std::abs(range.high) + 1e-200) {
    const double size = std::abs(range.high) > 1e-150 ? std::abs(range.high) : 1;
    range = {range.low - size / 10, range.high + size / 10};
  }
  const double factor = logarithmic ? std::pow(range.high / range.low, share) : 1;
  const double margin = logarithmic ? 0 : share * range.length();
  range = {range.low / factor - margin, range.high * factor + margin};
}

double Scale::fraction(double value) const {
  return logarithmic ? std::log(value / range.low) / std::log(range.high / range.low)
                     : (value - range.low) / range.length();
}

std::vector<Tick> Scale::ticks(double count) const {
  count = std::max(count, 2.5);
  if (categories.empty()) {
    std::vector<Tick> all = logarithmic ? decade_ticks(range, count) : even_ticks(range, count);
    std::erase_if(all, [&](const Tick& tick) { return is_whole && std::abs(std::remainder(tick.value, 1)) > 1e-9; });
    return all;
  }
  std::vector<Tick> named;
  for (std::size_t i = 0; i < categories.size(); i += 1 + categories.size() / 12) {
    named.push_back({static_cast<double>(i), categories[i]});
  }
  return named;
}

void Svg::text(double x, double y, const std::string& content, Anchor anchor, const std::string& style) {
  const std::string side = anchor == Anchor::Start ? "start" : anchor == Anchor::Middle ? "middle" : "end";
  body_ +=
      element("text" + attributes({{"x", x}, {"y", y}}) + " text-anchor=\"" + side + "\" " + style, xml_text(content));
}

void Svg::upright_text(double x, double y, const std::string& content) {
  text(-y, x, content, Anchor::Middle, "transform=\"rotate(-90)\"");
}

void Svg::line(double x1, double y1, double x2, double y2, const std::string& style) {
  body_ += "<line" + attributes({{"x1", x1}, {"y1", y1}, {"x2", x2}, {"y2", y2}}) + " " + style + "/>";
}

void Svg::rectangle(const Rectangle& box, const std::string& style) {
  body_ += "<rect" + attributes(box) + " " + style + "/>";
}

void Svg::circle(double x, double y, double radius, const std::string& style) {
  body_ += "<circle" + attributes({{"cx", x}, {"cy", y}, {"r", radius}}) + " " + style + "/>";
}

void Svg::path(const std::string& steps, const std::string& style) {
  body_ += "<path d=\"" + steps + "\" " + style + "/>\n";
}

void Svg::image(const Rectangle& box, const std::string& png, const std::string& style) {
  body_ += "<image" + attributes(box) + (style.empty() ? "" : " " + style) +
           R"( preserveAspectRatio="none" xlink:href="data:image/png;base64,)" + base64(png) + "\"/>\n";
}

void Svg::axes(const Rectangle& box, const Scale& across, const Scale& up, bool grid, bool label_up) {
  const std::string ink = R"(stroke="#8a939e")";
  const std::string faint = R"(stroke="#e8ebef")";
  for (const Tick& tick : across.ticks(box.width / std::max(tick_spacing, tick_width(across, box.width) + 16))) {
    const double x = box.x + box.width * across.fraction(tick.value);
    if (grid) {
      line(x, box.y, x, box.bottom(), faint);
    }
    line(x, box.bottom(), x, box.bottom() + 4, ink);
    text(x, box.bottom() + 17, tick.label, Anchor::Middle);
  }
  for (const Tick& tick : up.ticks(box.height / tick_spacing)) {
    const double y = box.bottom() - box.height * up.fraction(tick.value);
    if (grid) {
      line(box.x, y, box.right(), y, faint);
    }
    line(box.x - 4, y, box.x, y, ink);
    if (label_up) {
      text(box.x - 7, y + 4, tick.label, Anchor::End);
    }
  }
  rectangle(box, "fill=\"none\" " + ink);
  text(box.x + box.width / 2, box.bottom() + 35, across.label, Anchor::Middle);
  if (label_up) {
    upright_text(box.x - tick_width(up, box.height) - 16, box.y + box.height / 2, up.label);
  }
}

std::string Svg::finish(double width, double height, const std::string& title) const {
  const Rectangle page{0, 0, std::ceil(width), std::ceil(height)};
  return element(R"(svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" role="img")" +
                     attributes({{"width", page.width}, {"height", page.height}}) + " viewBox=\"0 0 " +
                     pixels(page.width) + " " + pixels(page.height) +
                     R"(" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#1f2933")",
                 element("title", xml_text(title)) + "<rect" + attributes(page) + " fill=\"#fff\"/>\n" + body_) +
         '\n';
}

std::string pixels(double value) {
  return exact_text(std::round(value * 10) / 10);
}

double text_width(const std::string& text) {
  return 6.6 * static_cast<double>(letter_count(text));
}

double tick_width(const Scale& scale, double height) {
  double widest = 0;
  for (const Tick& tick : scale.ticks(height / tick_spacing)) {
    widest = std::max(widest, text_width(tick.label));
  }
  return widest;
}

} // namespace pwnn::report
