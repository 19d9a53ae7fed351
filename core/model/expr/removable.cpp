#include "model/expr/removable.hpp"

#include "model/expr/series.hpp"
#include "model/expr/wide_number.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numbers>

namespace pwnn {
namespace {

/// Limits along two lines count as one if they differ by less than this share.
constexpr double same_limit = 1e-8;
/// Most limits follow from the first terms, at a small part of the cost.
constexpr std::array<std::size_t, 2> series_lengths = {2, most_series_terms};

bool is_finite_number(double value) {
  return std::isfinite(value);
}

/// Runs the code on one point, in another arithmetic.
template <class Number, class Operate>
std::vector<Number> replay(const TapeCode& code, const std::vector<Number>& inputs, std::size_t count,
                           Operate operate) {
  std::vector<Number> outputs(count);
  std::vector<Number> slots(code.slots);
  std::vector<Number> arguments;
  const auto stored = [&](const TapePlace& place) -> Number& {
    return (place.area == TapePlace::Area::Slot ? slots : outputs)[place.index];
  };
  for (const TapeInstruction& instruction : code.instructions) {
    arguments.resize(instruction.arguments.size());
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      const TapePlace& place = instruction.arguments[i];
      if (place.area == TapePlace::Area::Constant) {
        arguments[i] = place.constant;
      } else {
        arguments[i] = place.area == TapePlace::Area::Input ? inputs[place.index] : stored(place);
      }
    }
    stored(instruction.result) = operate(instruction, arguments);
  }
  return outputs;
}

/// Returns whether a step was infinite even so, without which there is no limit to take.
bool fill_overflows(const TapeCode& code, std::span<const double> inputs, std::span<double> outputs) {
  bool meets_pole = false;
  const auto operate = [&](const TapeInstruction& instruction, std::span<const WideNumber> arguments) {
    const WideNumber result = result_of(instruction, arguments);
    meets_pole |= std::isinf(result.mantissa) || (instruction.op == Op::Divide && arguments[1].mantissa == 0);
    return result;
  };
  const auto wide = replay<WideNumber>(code, {inputs.begin(), inputs.end()}, outputs.size(), operate);
  for (std::size_t j = 0; j < outputs.size(); ++j) {
    outputs[j] = std::isfinite(outputs[j]) || !std::isfinite(wide[j].narrow()) ? outputs[j] : wide[j].narrow();
  }
  return meets_pole;
}

/// The outputs on both sides of a point, along two lines through it. Each is worked out when it is first needed.
class Approaches {
public:
  Approaches(const TapeCode& code, std::span<const double> inputs, std::size_t outputs, std::size_t length)
      : code_(code), inputs_(inputs), outputs_(outputs), length_(length) {}

  /// NaN if there is no limit, and none if longer series might find one. The two sides of a line are averaged, so
  /// that the slope at the tip of a cone is 0, as that of abs is. A side that is undefined is left out.
  std::optional<double> limit(std::size_t output) {
    std::array<double, 2> means{};
    double size = 0;
    for (std::size_t line = 0; line < means.size(); ++line) {
      double count = 0;
      for (const bool backwards : {false, true}) {
        const Series& series = along(line, backwards)[output];
        if (series.kind == Series::Kind::Undefined) {
          continue;
        }
        const std::optional<double> value = series.limit();
        if (!value) {
          return series.diverges() ? std::optional<double>(NAN) : std::nullopt;
        }
        means.at(line) += *value;
        size = std::max(size, std::abs(*value));
        ++count;
      }
      means.at(line) = count > 0 ? means.at(line) / count : NAN;
    }
    return std::abs(means[0] - means[1]) <= same_limit * size ? means[0] : NAN;
  }

private:
  const std::vector<Series>& along(std::size_t line, bool backwards) {
    std::vector<Series>& side = sides_.at(line).at(backwards ? 1 : 0);
    if (side.empty()) {
      std::vector<Series> moving;
      for (const double value : inputs_) {
        // Of one sign, so that all inputs can be positive at once, and in no ratio that a formula would single out.
        const double turn =
            static_cast<double>(moving.size() + 1) * (line == 0 ? std::numbers::egamma : std::numbers::ln2);
        const double slope = 2 + std::sin(turn + static_cast<double>(3 * line));
        moving.emplace_back(value, backwards ? -slope : slope);
      }
      side =
          replay(code_, moving, outputs_, [&](const TapeInstruction& instruction, std::span<const Series> arguments) {
            return result_of(instruction, arguments, length_);
          });
    }
    return side;
  }

  const TapeCode& code_;
  std::span<const double> inputs_;
  std::size_t outputs_;
  std::size_t length_;
  std::array<std::array<std::vector<Series>, 2>, 2> sides_;
};

} // namespace

bool may_have_gaps(const Expr& e) {
  return std::ranges::any_of(std::array{Op::Divide, Op::Power, Op::Log, Op::Exp, Op::Sinh, Op::Cosh},
                             [&](Op op) { return contains(e, op); });
}

void fill_gaps(const TapeCode& code, std::span<const double> inputs, std::span<double> outputs) {
  // A series takes its factors from tapes too, whose own gaps would call for the same series again.
  thread_local bool is_within_series = false;
  if (!std::ranges::all_of(inputs, is_finite_number) || !fill_overflows(code, inputs, outputs) || is_within_series) {
    return;
  }
  is_within_series = true;
  const std::unique_ptr<bool, void (*)(bool*)> reset(&is_within_series, [](bool* flag) { *flag = false; });
  bool is_open = true;
  for (std::size_t attempt = 0; attempt < series_lengths.size() && is_open; ++attempt) {
    Approaches approaches(code, inputs, outputs.size(), series_lengths.at(attempt));
    is_open = false;
    for (std::size_t j = 0; j < outputs.size(); ++j) {
      if (std::isnan(outputs[j])) {
        const std::optional<double> limit = approaches.limit(j);
        outputs[j] = limit.value_or(NAN);
        is_open |= !limit;
      }
    }
  }
}

} // namespace pwnn
