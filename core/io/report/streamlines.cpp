#include "io/report/streamlines.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace pwnn::report {
namespace {

constexpr double longest_step = 1;
/// Steps shrink towards a wall, so that they do not cross a thin one, but they must reach it.
constexpr double shortest_step = 0.1;

double cosine(Spot unit, Spot other_unit) {
  return (unit * std::conj(other_unit)).real();
}

class Tracer {
public:
  Tracer(const PlaneFlow& flow, double spacing)
      : flow_(flow), spacing_(spacing), columns_(bin_of(flow.size.real()) + 2),
        bins_(columns_ * (bin_of(flow.size.imag()) + 2)) {}

  std::vector<Streamline> fill() {
    // Walls may cut the picture into parts that no line leads to, so every bin gets a try. The fastest go first.
    std::vector<std::pair<double, Spot>> starts;
    for (int row = 0; (row + 0.5) * spacing_ < flow_.size.imag(); ++row) {
      for (int column = 0; (column + 0.5) * spacing_ < flow_.size.real(); ++column) {
        const Spot place = spacing_ * Spot(column + 0.5, row + 0.5);
        starts.emplace_back(-std::abs(flow_.velocity(place)), place);
      }
    }
    std::ranges::stable_sort(starts, {}, &std::pair<double, Spot>::first);
    std::size_t flanked = 0;
    for (const auto& [slowness, place] : starts) {
      start_at(place);
      for (; flanked < lines_.size(); ++flanked) {
        flank(Streamline(lines_[flanked])); // A copy, since it adds lines.
      }
    }
    return std::move(lines_);
  }

private:
  struct Mark {
    Spot place;
    std::size_t line;
    double along; ///< From the line's start, and negative upstream.
  };

  [[nodiscard]] std::size_t bin_of(double coordinate) const {
    return static_cast<std::size_t>(coordinate / spacing_) + 1;
  }

  std::vector<Mark>& bin_at(Spot place) { return bins_[bin_of(place.imag()) * columns_ + bin_of(place.real())]; }

  [[nodiscard]] bool is_open(Spot place) const {
    return place.real() >= 0 && place.real() <= flow_.size.real() && place.imag() >= 0 &&
           place.imag() <= flow_.size.imag() && flow_.clearance(place) >= 0;
  }

  /// Apart from the stretch of the present line around `along`.
  [[nodiscard]] bool is_crowded(Spot place, double distance, double along) const {
    const auto is_near = [&](const Mark& mark) {
      return std::norm(mark.place - place) < distance * distance &&
             (mark.line != lines_.size() || std::abs(mark.along - along) > 2 * distance);
    };
    for (std::size_t row = bin_of(place.imag()) - 1; row <= bin_of(place.imag()) + 1; ++row) {
      for (std::size_t column = bin_of(place.real()) - 1; column <= bin_of(place.real()) + 1; ++column) {
        if (std::ranges::any_of(bins_[row * columns_ + column], is_near)) {
          return true;
        }
      }
    }
    return false;
  }

  [[nodiscard]] Spot heading(Spot place) const {
    const Spot velocity = flow_.velocity(place);
    return velocity == 0.0 ? velocity : velocity / std::abs(velocity);
  }

  /// By the midpoint rule. Nothing where the flow stalls or turns back within the step.
  [[nodiscard]] std::optional<Spot> step_from(Spot place, double length) const {
    const Spot first = heading(place);
    const Spot middle = heading(place + length / 2 * first);
    const Spot next = place + length * middle;
    return is_open(next) && cosine(first, middle) > 0.5 && cosine(middle, heading(next)) > 0.5 ? std::optional(next)
                                                                                               : std::nullopt;
  }

  /// Downstream for a `sense` of 1, and upstream for -1.
  Streamline follow(Spot start, double sense) {
    Streamline line = {start};
    double along = 0;
    while (true) {
      const double length = sense * std::clamp(flow_.clearance(line.back()), shortest_step, longest_step);
      const std::optional<Spot> next = step_from(line.back(), length);
      along += length;
      if (!next || is_crowded(*next, spacing_ / 2, along)) {
        break;
      }
      bin_at(*next).push_back({*next, lines_.size(), along});
      line.push_back(*next);
    }
    const Spot gap = start - line.back();
    if (along > spacing_ && std::abs(gap) < spacing_ && cosine(gap / std::abs(gap), heading(line.back())) > 0.9) {
      line.push_back(start);
    }
    return line;
  }

  void start_at(Spot start) {
    if (!is_open(start) || is_crowded(start, 0.95 * spacing_, 0)) {
      return;
    }
    const Streamline downstream = follow(start, 1);
    Streamline line = downstream.size() > 1 && downstream.back() == start ? Streamline{start} : follow(start, -1);
    std::ranges::reverse(line);
    line.insert(line.end(), downstream.begin() + 1, downstream.end());
    if (length_of(line) > spacing_) {
      lines_.push_back(std::move(line));
      return;
    }
    for (const Spot place : line) {
      std::erase_if(bin_at(place), [&](const Mark& mark) { return mark.line == lines_.size(); });
    }
  }

  static double length_of(const Streamline& line) {
    double length = 0;
    for (std::size_t i = 1; i < line.size(); ++i) {
      length += std::abs(line[i] - line[i - 1]);
    }
    return length;
  }

  void flank(const Streamline& line) {
    constexpr std::size_t steps_between_tries = 3;
    for (std::size_t i = 0; i < line.size(); i += steps_between_tries) {
      const Spot aside = Spot(0, spacing_) * heading(line[i]);
      start_at(line[i] + aside);
      start_at(line[i] - aside);
    }
  }

  const PlaneFlow& flow_;
  double spacing_;
  std::size_t columns_;
  std::vector<std::vector<Mark>> bins_; ///< Squares of side `spacing_`, with a margin of one.
  std::vector<Streamline> lines_;
};

} // namespace

std::vector<Streamline> even_streamlines(const PlaneFlow& flow, double spacing) {
  return Tracer(flow, spacing).fill();
}

} // namespace pwnn::report
