#include "space/cutting/materials.hpp"

#include "model/expr/node.hpp"
#include "model/expr/operations.hpp"
#include "model/expr/traversal.hpp"
#include "model/problem/sources.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace pwnn {
namespace {

/// Samples on a line, between which changes of material are sought.
constexpr int line_samples = 32;

bool is_of_space(const Expr& e, int dimension) {
  return !is_trainable(e) && !contains(e, Op::Column) && contains(e, Op::Coordinate) &&
         std::ranges::all_of(collect({e}, Op::Coordinate), [&](const Expr& x) { return x.index() < dimension; });
}

bool is_step(const Expr& e) {
  return is_region(e) || pwnn::is_step(e.op());
}

bool is_kink(const Expr& e) {
  return pwnn::is_kink(e.op());
}

/// The function whose level sets a step or a kink follows.
Expr level_of(const Expr& e) {
  const Vector sides = e.arguments();
  return sides.size() == 1 ? sides[0] : sides[0] - sides[1];
}

Expr step_of(const Expr& e) {
  return is_kink(e) ? level_of(e) < 0 : e;
}

std::vector<double> run_at(const Tape& tape, std::size_t outputs, const Position& x, int axis,
                           std::span<const double> places) {
  const std::size_t count = places.size();
  std::vector<double> memory(count * (outputs + tape.inputs().size()) + tape.scratch_size(count));
  std::vector<double*> results(outputs);
  double* next = memory.data();
  for (double*& result : results) {
    result = next;
    next += count;
  }
  std::vector<const double*> inputs;
  for (const Expr& leaf : tape.inputs()) {
    inputs.push_back(leaf.index() == axis ? places.data() : next);
    next = std::fill_n(next, count, x[leaf.index()]);
  }
  tape.run(inputs, results, count, {next, memory.data() + memory.size()});
  memory.resize(outputs * count);
  return memory;
}

} // namespace

Materials::Materials(const Problem& problem) : dimension_(problem.domain.frame().space) {
  const auto note = [&](const Expr& e) {
    const Expr step = step_of(e);
    const std::size_t index = std::ranges::find(switches_, step.id(), &Expr::id) - switches_.begin();
    switches_.resize(std::max(switches_.size(), index + 1), step);
    switch_of_[e.id()] = index;
    return switched_.emplace_back(e);
  };
  Rewriter search(
      [&](const Expr& e) { return is_step(e) && is_of_space(e, dimension_) ? std::optional(note(e)) : std::nullopt; },
      [&](const Expr& e, const Vector&) { return is_kink(e) && is_of_space(e, dimension_) ? note(e) : e; });
  for (const Equation& equation : problem.equations) {
    search(equation.residual);
    for (const Source& source : equation.sources) {
      search(is_sheet(source) ? source.levels.front() < 0 : 0);
    }
  }
  if (switches_.empty()) {
    return;
  }
  steps_ = switches_;
  for (const Expr& e : post_order(switches_)) {
    if ((is_step(e) || is_kink(e)) && std::ranges::count(steps_, step_of(e).id(), &Expr::id) == 0) {
      steps_.push_back(step_of(e));
    }
  }
  tape_.emplace(steps_);
  for (const Expr& step : steps_) {
    std::optional<Tape>& gradient = gradients_.emplace_back();
    if (step.op() == Op::Less || step.op() == Op::LessEqual || step.op() == Op::Sign || step.op() == Op::Floor) {
      const Expr level = level_of(step);
      gradient.emplace(Vector{diff(level, 0), diff(level, 1), diff(level, 2)});
    }
  }
}

std::vector<double> Materials::run(const Position& x, int axis, std::span<const double> places) const {
  return tape_ ? run_at(*tape_, steps_.size(), x, axis, places) : std::vector<double>{};
}

std::vector<Label> Materials::labels(const Position& x, int axis, std::span<const double> places,
                                     std::size_t outputs) const {
  const std::vector<double> values = run(x, axis, places);
  std::vector<Label> found(places.size());
  for (std::size_t i = 0; i < outputs * places.size(); ++i) {
    // Adding zero makes -0 and +0 the same bits.
    Label& label = found[i % places.size()];
    label = Random(label ^ std::bit_cast<std::uint64_t>(std::isnan(values[i]) ? 0.5 : values[i] + 0.0)).bits();
  }
  return found;
}

std::vector<double> Materials::values_at(const Position& x) const {
  std::vector<double> values = run(x, 0, std::span(x).first(1));
  values.resize(switches_.size());
  return values;
}

Label Materials::label_at(const Position& x) const {
  return labels(x, 0, std::span(x).first(1), switches_.size()).front();
}

Interval Materials::narrow(const Position& x, int axis, Interval bracket, std::size_t outputs) const {
  constexpr std::size_t sections = 4;
  for (int round = 0; round < 28 && std::nextafter(bracket.low, bracket.high) < bracket.high; ++round) {
    std::array<double, sections + 1> places{};
    for (std::size_t k = 0; k <= sections; ++k) {
      places[k] = std::lerp(bracket.low, bracket.high, static_cast<double>(k) / sections);
    }
    const std::vector<Label> seen = labels(x, axis, std::span(places).first(sections), outputs);
    const std::size_t other = std::ranges::find_if(seen, [&](Label one) { return one != seen[0]; }) - seen.begin();
    bracket = {places[other - 1], places[other]};
  }
  return bracket;
}

std::vector<Materials::Run> Materials::divide(const Position& x, int axis, Interval range, double least) const {
  if (!tape_) {
    return {{range}};
  }
  const double inset = std::min(least, range.length() / 4);
  std::vector<double> places(line_samples);
  for (int k = 0; k < line_samples; ++k) {
    places[k] = std::lerp(range.low + inset, range.high - inset, k / (line_samples - 1.0));
  }
  const std::vector<Label> sampled = labels(x, axis, places, steps_.size());
  std::vector<double> ends{range.low};
  for (int k = 1; k < line_samples; ++k) {
    double from = places[k - 1];
    for (Label here = sampled[k - 1]; here != sampled[k] && from < places[k];) {
      const double end = narrow(x, axis, {from, places[k]}, steps_.size()).high;
      ends.insert(ends.end(), end > ends.back() + least ? 1 : 0, end);
      from = std::min(end + least, places[k]);
      here = labels(x, axis, {&from, 1}, steps_.size()).front();
    }
  }
  ends.push_back(range.high);
  std::vector<Run> runs;
  for (std::size_t k = 1; k < ends.size(); ++k) {
    // Not the middle, where a symmetric level function may touch zero.
    const double place = std::lerp(ends[k - 1], ends[k], 0.4142);
    const Label label = labels(x, axis, {&place, 1}, switches_.size()).front();
    if (runs.empty() || runs.back().label != label) {
      runs.push_back({{ends[k - 1], ends[k]}, label});
    }
    runs.back().range.high = ends[k];
  }
  return runs;
}

Position Materials::normal_at(const Position& x, int axis, double reach) const {
  const auto unit = [&](Position normal) {
    const double length = std::copysign(std::sqrt(inner(normal, normal)), normal[axis]);
    std::ranges::for_each(normal, [&](double& component) { component /= length; });
    return normal;
  };
  const double shift = 1e-5 * reach;
  const std::array<double, 2> sides = {x[axis] - shift / 100, x[axis] + shift / 100};
  const std::vector<double> values = run(x, axis, sides);
  for (std::size_t step = 0; step < steps_.size(); ++step) {
    if (gradients_[step] && values[2 * step] != values[2 * step + 1]) {
      const std::vector<double> slopes = run_at(*gradients_[step], 3, x, axis, {&x[axis], 1});
      if (const Position normal = unit({slopes[0], slopes[1], slopes[2]}); std::isfinite(inner(normal, normal))) {
        return normal;
      }
    }
  }
  // A mesh region has no level function. Its normal shows in how the crossing moves with the line.
  Position normal = {};
  normal[axis] = 1;
  for (int other = 0; other < dimension_; ++other) {
    for (const double side : {-1.0, 1.0}) {
      Position moved = x;
      moved[other] += side * shift;
      const Interval around = {x[axis] - 100 * shift, x[axis] + 100 * shift};
      normal[other] -=
          other == axis ? 0 : side * (narrow(moved, axis, around, switches_.size()).high - x[axis]) / (2 * shift);
    }
  }
  return unit(normal);
}

Expr Materials::within(const Expr& e, const std::vector<double>& values) const {
  const auto value_of = [&](const Expr& node) {
    const auto found = switch_of_.find(node.id());
    return found == switch_of_.end() ? std::nullopt : std::optional(values[found->second]);
  };
  const auto constant = [&](const Expr& node) -> std::optional<Expr> {
    return is_kink(node) || !value_of(node) ? std::nullopt : std::optional(Expr(*value_of(node)).in(node.frame()));
  };
  const auto branch = [&](const Expr& node, const Vector& sides) {
    const std::optional<double> is_below = value_of(node);
    if (!is_below) {
      return with_arguments(node, sides);
    }
    if (node.op() == Op::Abs) {
      return *is_below != 0 ? -sides[0] : sides[0];
    }
    return sides[(*is_below != 0) == (node.op() == Op::Min) ? 0 : 1];
  };
  return switches_.empty() ? e : Rewriter(constant, branch)(e).in(e.frame());
}

} // namespace pwnn
