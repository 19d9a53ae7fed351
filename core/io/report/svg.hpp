#pragma once

#include "pwnn/domain.hpp"

#include <string>
#include <vector>

namespace pwnn::report {

/// In pixels, with y running down.
struct Rectangle {
  double x = 0;
  double y = 0;
  double width = 0;
  double height = 0;

  [[nodiscard]] double right() const { return x + width; }
  [[nodiscard]] double bottom() const { return y + height; }
};

struct Tick {
  double value = 0;
  std::string label;
};

/// An axis or a colour scale.
struct Scale {
  std::string label;
  bool logarithmic = false;
  std::vector<std::string> categories = {}; ///< If any, they stand at 0, 1, 2, ...
  Interval range = {1, 0};                  ///< Empty at first.
  bool is_whole = false;                    ///< Only whole numbers get ticks.

  [[nodiscard]] bool is_empty() const { return range.low > range.high; }
  [[nodiscard]] bool can_show(double value) const;
  /// Widens the range, if the value can be shown.
  void include(double value);
  /// Gives the range a positive length, and adds that share of it at each end.
  void pad(double share);
  /// 0 at the low end and 1 at the high end.
  [[nodiscard]] double fraction(double value) const;
  /// At round values, and at most about `count`.
  [[nodiscard]] std::vector<Tick> ticks(double count) const;
};

enum class Anchor { Start, Middle, End };

/// A drawing that stands alone as a file and inline in HTML. `style` arguments are SVG attributes.
class Svg {
public:
  void text(double x, double y, const std::string& content, Anchor anchor, const std::string& style = "");
  /// Centred, and reading upwards.
  void upright_text(double x, double y, const std::string& content);
  void line(double x1, double y1, double x2, double y2, const std::string& style);
  void rectangle(const Rectangle& box, const std::string& style);
  void circle(double x, double y, double radius, const std::string& style);
  void path(const std::string& steps, const std::string& style);
  void image(const Rectangle& box, const std::string& png, const std::string& style = "");
  /// A frame with ticks and labels. Panels side by side label only the first vertical axis.
  void axes(const Rectangle& box, const Scale& across, const Scale& up, bool grid, bool label_up = true);

  [[nodiscard]] std::string finish(double width, double height, const std::string& title) const;

private:
  std::string body_;
};

/// A coordinate, to a tenth of a pixel.
std::string pixels(double value);
/// The room that a text needs, roughly.
double text_width(const std::string& text);
/// The room that a scale's tick labels need beside an axis of that height.
double tick_width(const Scale& scale, double height);

constexpr double tick_spacing = 42;

} // namespace pwnn::report
