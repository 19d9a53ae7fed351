#include "pwnn/tape.hpp"

#include "model/expr/derivative.hpp"
#include "model/expr/node.hpp"
#include "model/expr/operations.hpp"
#include "model/expr/removable.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <stdexcept>

namespace pwnn {

namespace {

/// Points that go through the whole program together, so that its slots stay in cache.
constexpr std::size_t tile = 256;

/// base^exponent by squaring, for a positive multiple of 1/2.
Expr product_power(const Expr& base, double exponent) {
  if (exponent <= 1) {
    return exponent == 1 ? base : sqrt(base);
  }
  const double half = std::floor(exponent / 2);
  if (2 * half == exponent) {
    const Expr root = product_power(base, half);
    return root * root;
  }
  const double last = exponent == std::floor(exponent) ? 1 : 0.5;
  return product_power(base, exponent - last) * product_power(base, last);
}

Expr cheaper(const Expr& e, const Vector& arguments) {
  if (e.op() == Op::Frozen) {
    return arguments[0];
  }
  const double exponent = e.op() == Op::Power ? arguments[1].constant().value_or(0) : 0;
  if (exponent == 0 || std::abs(exponent) > 16 || 2 * exponent != std::floor(2 * exponent)) {
    return with_arguments(e, arguments);
  }
  const Expr power = product_power(arguments[0], std::abs(exponent));
  return exponent > 0 ? power : 1 / power;
}

Vector lowered(const Vector& outputs) {
  if (std::ranges::any_of(outputs, [](const Expr& e) { return contains(e, Op::Delta); })) {
    throw InputError("delta has no value at a point: it can stand only in equations and in conditions on the boundary");
  }
  Differentiator differentiator;
  Rewriter lower(
      [](const Expr& e) { return contains(e, Op::Power) || contains(e, Op::Frozen) ? std::nullopt : std::optional(e); },
      cheaper);
  Vector roots(outputs.size());
  std::ranges::transform(outputs, roots.begin(), [&](const Expr& e) { return lower(differentiator.expand(e)); });
  return roots;
}

/// One is added to each exponent, and carries into the sign only from that of ∞ and NaN. So no branch is needed.
bool all_finite(const double* values, std::size_t count) {
  constexpr std::uint64_t exponent_bits = std::uint64_t{0x7ff} << 52U;
  constexpr std::uint64_t exponent_one = std::uint64_t{1} << 52U;
  std::uint64_t seen = 0;
  for (std::size_t i = 0; i < count; ++i) {
    seen |= (std::bit_cast<std::uint64_t>(values[i]) & exponent_bits) + exponent_one;
  }
  return seen >> 63U == 0;
}

/// The memory of one tile of points.
struct Tile {
  std::span<const double* const> inputs;
  std::span<double* const> outputs;
  double* slots;
  std::size_t stride;
  std::size_t first;
  std::size_t count;

  [[nodiscard]] double* target(const TapePlace& place) const {
    return place.area == TapePlace::Area::Slot ? slots + place.index * stride : outputs[place.index] + first;
  }

  [[nodiscard]] Operand source(const TapePlace& place) const {
    if (place.area == TapePlace::Area::Constant) {
      return {&place.constant, true};
    }
    return {place.area == TapePlace::Area::Input ? inputs[place.index] + first : target(place)};
  }

  void run(const TapeInstruction& instruction) const {
    std::array<Operand, 3> operands;
    for (std::size_t i = 0; i < instruction.arguments.size(); ++i) {
      operands[i] = source(instruction.arguments[i]);
    }
    compute(instruction.op, operands, target(instruction.result), count);
  }

  void call(const TapeInstruction& instruction, std::span<double> arguments) const {
    double* result = target(instruction.result);
    for (std::size_t point = 0; point < count; ++point) {
      for (std::size_t i = 0; i < arguments.size(); ++i) {
        arguments[i] = source(instruction.arguments[i])[point];
      }
      result[point] = instruction.function->value(arguments);
    }
  }

  /// Goes over the points again at which one of these outputs is not finite.
  void mend(const TapeCode& code, const std::vector<std::size_t>& suspects) const {
    const auto is_sound = [&](std::size_t from, std::size_t points) {
      return std::ranges::all_of(suspects, [&](std::size_t j) { return all_finite(outputs[j] + from, points); });
    };
    if (is_sound(first, count)) {
      return;
    }
    std::vector<double> given(inputs.size());
    std::vector<double> results(outputs.size());
    for (std::size_t point = first; point < first + count; ++point) {
      if (!is_sound(point, 1)) {
        const auto at_point = [point](const double* values) { return values[point]; };
        std::ranges::transform(inputs, given.begin(), at_point);
        std::ranges::transform(outputs, results.begin(), at_point);
        fill_gaps(code, given, results);
        std::ranges::for_each(suspects, [&](std::size_t j) { outputs[j][point] = results[j]; });
      }
    }
  }
};

} // namespace

struct Tape::Program : TapeCode {
  Vector inputs;
  std::size_t output_count;
  std::vector<std::size_t> suspects; ///< The outputs that may have gaps.
  std::size_t widest_call = 0;

  explicit Program(const Vector& roots) : output_count(roots.size()) {
    const Vector order = post_order(roots);
    Values values;
    for (const Expr& e : order) {
      for (const Expr& argument : e.id()->arguments) {
        ++values[argument.id()].uses_left;
      }
    }
    for (std::size_t j = roots.size(); j-- > 0;) {
      values[roots[j].id()].place = {TapePlace::Area::Output, j};
    }
    std::vector<std::size_t> free_slots;
    for (const Expr& e : order) {
      if (e.op() == Op::Constant) {
        values[e.id()].place = {TapePlace::Area::Constant, 0, e.id()->value};
      } else if (e.id()->arguments.empty()) {
        values[e.id()].place = {TapePlace::Area::Input, inputs.size()};
        inputs.push_back(e);
      } else {
        emit(e, values, free_slots);
      }
    }
    // Outputs that are leaves or repeat another are copied.
    for (std::size_t j = 0; j < roots.size(); ++j) {
      const TapePlace& place = values[roots[j].id()].place;
      if (place.area != TapePlace::Area::Output || place.index != j) {
        instructions.push_back({Op::Frozen, {place}, {TapePlace::Area::Output, j}});
      }
      if (may_have_gaps(roots[j])) {
        suspects.push_back(j);
      }
    }
  }

private:
  struct Value {
    TapePlace place;
    int uses_left = 0;
  };
  using Values = std::unordered_map<const Node*, Value>;

  void emit(const Expr& e, Values& values, std::vector<std::size_t>& free_slots) {
    // The result is placed before the arguments' slots are freed, so that it overlaps none of them.
    TapePlace& result = values[e.id()].place;
    if (result.area != TapePlace::Area::Output) {
      if (free_slots.empty()) {
        free_slots.push_back(slots++);
      }
      result = {TapePlace::Area::Slot, free_slots.back()};
      free_slots.pop_back();
    }
    TapeInstruction instruction{e.op(), {}, result, e.function()};
    for (const Expr& argument : e.id()->arguments) {
      Value& value = values[argument.id()];
      instruction.arguments.push_back(value.place);
      if (--value.uses_left == 0 && value.place.area == TapePlace::Area::Slot) {
        free_slots.push_back(value.place.index);
      }
    }
    if (instruction.function) {
      widest_call = std::max(widest_call, instruction.arguments.size());
    }
    instructions.push_back(std::move(instruction));
  }
};

Tape::Tape(const Vector& outputs) : program_(std::make_shared<Program>(lowered(outputs))) {}

const Vector& Tape::inputs() const {
  return program_->inputs;
}

std::size_t Tape::scratch_size(std::size_t count) const {
  return program_->slots * std::min(count, tile) + program_->widest_call;
}

void Tape::run(std::span<const double* const> inputs, std::span<double* const> outputs, std::size_t count,
               std::span<double> scratch) const {
  if (inputs.size() < program_->inputs.size() || scratch.size() < scratch_size(count)) {
    throw std::invalid_argument("a tape was given too few inputs or too little scratch");
  }
  const std::size_t stride = std::min(count, tile);
  const std::span<double> call_arguments = scratch.subspan(program_->slots * stride);
  for (std::size_t first = 0; first < count; first += tile) {
    const Tile memory{
        inputs.first(program_->inputs.size()), outputs.first(program_->output_count), scratch.data(), stride, first,
        std::min(tile, count - first)};
    for (const TapeInstruction& instruction : program_->instructions) {
      if (instruction.function) {
        memory.call(instruction, call_arguments.first(instruction.arguments.size()));
      } else {
        memory.run(instruction);
      }
    }
    memory.mend(*program_, program_->suspects);
  }
}

} // namespace pwnn
