#include "space/cutting/sweep.hpp"

#include "base/deadline.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

namespace pwnn {
namespace {

/// With more walls than these in a box, the strips no longer follow each one.
constexpr std::size_t most_walls = 8;
constexpr std::size_t most_edges_when_exact = 2000;
/// Lines in each strip that look for changes which the walls' ends do not show.
constexpr int scouts = 12;

const LineRule& gauss_rule(int count) {
  thread_local std::map<int, LineRule> rules;
  const auto found = rules.find(count);
  return found != rules.end() ? found->second : rules[count] = gauss_legendre(count);
}

class Sweeper {
public:
  Sweeper(std::span<const Section* const> sections, int axis, Fineness fineness)
      : sections_(sections), geometry_(sections.front()->geometry()), box_(sections.front()->box()), axis_(axis),
        fineness_(fineness), may_be_cut_(std::ranges::any_of(sections, &Section::may_be_cut)) {
    for (int step = 1; step < geometry_.dimension(); ++step) {
      const int other = (axis + step) % geometry_.dimension();
      outer_.insert(outer_.end(), box_[other].length() > 0 ? 1 : 0, other);
    }
  }

  std::vector<SweptLine> run() {
    SweptLine line{{}, 1, box_[axis_]};
    std::ranges::transform(box_, line.at.begin(), &Interval::low);
    descend(line, 0);
    return std::move(lines_);
  }

private:
  void descend(SweptLine line, std::size_t level) {
    if (level == outer_.size()) {
      std::ranges::for_each(sections_, [&](auto* one) { line.stretches.push_back(one->stretches(line.at, axis_)); });
      lines_.push_back(std::move(line));
      return;
    }
    const int axis = outer_[level];
    check_deadline();
    const std::vector<double> ends = strip_ends(line.at, level);
    for (std::size_t k = 1; k < ends.size(); ++k) {
      const LineRule rule = rule_across({ends[k - 1], ends[k]}, box_[axis].length());
      for (std::size_t node = 0; node < rule.nodes.size(); ++node) {
        SweptLine inner = line;
        inner.at[axis] = rule.nodes[node];
        inner.weight *= rule.weights[node];
        inner.strip = level == 0 ? Interval{ends[k - 1], ends[k]} : line.strip;
        descend(std::move(inner), level + 1);
      }
    }
  }

  /// Where a line grazes a curved wall, its chord goes as a square root. A sine gathers nodes there and removes that.
  [[nodiscard]] LineRule rule_across(Interval strip, double side) const {
    if (!fineness_.is_exact || !may_be_cut_) {
      return rule_on(strip, side, fineness_);
    }
    const int nodes = outer_.size() == 1 ? 2 * fineness_.nodes + 16 : 3 * fineness_.nodes / 2 + 2;
    LineRule rule = rule_on({-1, 1}, 2 * side / strip.length(), {nodes, true});
    for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
      const double angle = std::numbers::pi / 2 * rule.nodes[k];
      rule.nodes[k] = strip.middle() + strip.length() / 2 * std::sin(angle);
      rule.weights[k] *= std::numbers::pi / 4 * strip.length() * std::cos(angle);
    }
    return rule;
  }

  [[nodiscard]] std::vector<double> strip_ends(const Position& x, std::size_t level) const {
    const int axis = outer_[level];
    Bounds slice = box_;
    for (std::size_t fixed = 0; fixed < level; ++fixed) {
      slice[outer_[fixed]] = {x[outer_[fixed]], x[outer_[fixed]]};
    }
    std::vector<double> places;
    for (const Section* section : sections_) {
      const bool follows_all = fineness_.is_exact && geometry_.dimension() == 2;
      section->add_wall_ends(slice, axis, follows_all ? most_edges_when_exact : most_walls, places);
      add_ends_on_edges(*section, slice, axis, places);
    }
    std::vector<double> ends = distinct(places, axis);
    const bool is_known = geometry_.dimension() == 2 && geometry_.materials.switches().empty();
    if (!may_be_cut_ || is_known || level + 1 < outer_.size()) {
      return ends;
    }
    for (std::size_t k = 1; k < ends.size(); ++k) {
      add_changes(x, axis, {ends[k - 1], ends[k]}, places);
    }
    return distinct(places, axis);
  }

  /// Where walls and interfaces cross those edges of the slice that run along the axis.
  void add_ends_on_edges(const Section& section, const Bounds& slice, int axis, std::vector<double>& places) const {
    for (unsigned corner = 0; section.may_be_cut() && corner < 1U << slice.size(); ++corner) {
      Position x = {};
      bool is_new = true;
      for (std::size_t other = 0; other < slice.size(); ++other) {
        const bool high = (corner >> other & 1U) != 0;
        const double inset = std::min(2 * geometry_.slack[other], slice[other].length() / 4);
        x[other] = high ? slice[other].high - inset : slice[other].low + inset;
        is_new = is_new && !(high && (static_cast<int>(other) == axis || inset == 0));
      }
      for (const Stretch& stretch : is_new ? section.stretches(x, axis) : std::vector<Stretch>{}) {
        places.insert(places.end(), {stretch.range.low, stretch.range.high});
      }
    }
  }

  [[nodiscard]] std::vector<double> distinct(std::vector<double> places, int axis) const {
    std::ranges::sort(places);
    const double least = 8 * geometry_.slack[axis];
    std::vector<double> ends{box_[axis].low};
    for (const double place : places) {
      ends.insert(ends.end(), place > ends.back() + least && place < box_[axis].high - least ? 1 : 0, place);
    }
    ends.push_back(box_[axis].high);
    return ends;
  }

  /// Equal for lines that meet the same materials and parts in the same order.
  [[nodiscard]] std::uint64_t pattern_of(Position x, int axis, double place) const {
    x[axis] = place;
    std::uint64_t pattern = 0;
    for (const Section* section : sections_) {
      for (const Stretch& stretch : section->stretches(x, axis_)) {
        pattern = Random(pattern ^ stretch.label).bits();
        for (const Stretch::End& end : stretch.ends) {
          pattern = Random(pattern + static_cast<unsigned>(4 * end.part + static_cast<int>(end.type))).bits();
        }
      }
      ++pattern;
    }
    return pattern;
  }

  void add_changes(const Position& x, int axis, Interval strip, std::vector<double>& places) const {
    const double slack = geometry_.slack[axis];
    // Just at its ends, a line may graze a wall or run in an interface.
    const double inset = std::min(std::max(4 * slack, 1e-7 * strip.length()), strip.length() / 4);
    double from = strip.low + inset;
    std::uint64_t pattern = pattern_of(x, axis, from);
    for (int scout = 1; scout <= scouts; ++scout) {
      const double to = std::lerp(strip.low + inset, strip.high - inset, static_cast<double>(scout) / scouts);
      const std::uint64_t last = pattern_of(x, axis, to);
      for (int found = 0; pattern != last && found < scouts; ++found) {
        double beyond = to;
        while (beyond - from > std::max(slack, 1e-11 * strip.length())) {
          const double middle = (from + beyond) / 2;
          (pattern_of(x, axis, middle) == pattern ? from : beyond) = middle;
        }
        places.push_back(beyond);
        from = std::min(beyond + inset, to);
        pattern = pattern_of(x, axis, from);
      }
      from = to;
      pattern = last;
    }
  }

  std::span<const Section* const> sections_;
  const CutGeometry& geometry_;
  const Bounds& box_;
  int axis_;
  Fineness fineness_;
  bool may_be_cut_;
  std::vector<int> outer_;
  std::vector<SweptLine> lines_;
};

} // namespace

LineRule rule_on(Interval piece, double side, Fineness fineness) {
  // A polynomial varies fastest at the ends of its side, where a share s of the length holds √s of its zeros.
  const double wanted = fineness.nodes * std::sqrt(piece.length() / side);
  const double count = fineness.is_exact ? 1.3 * wanted + 4 : std::max(wanted, 2.0);
  LineRule rule = gauss_rule(std::min(static_cast<int>(std::ceil(count)), fineness.nodes));
  for (std::size_t k = 0; k < rule.nodes.size(); ++k) {
    rule.nodes[k] = piece.middle() + piece.length() / 2 * rule.nodes[k];
    rule.weights[k] *= piece.length() / 2;
  }
  return rule;
}

std::vector<SweptLine> sweep(std::span<const Section* const> sections, int axis, Fineness fineness) {
  return Sweeper(sections, axis, fineness).run();
}

} // namespace pwnn
