#include "solve/driver/symbol.hpp"

#include "pwnn/domain.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>

namespace pwnn {
namespace {

using Number = std::complex<double>;

/// Over the duration and the length. No source makes a solution grow that fast, so the highest derivatives decide.
constexpr double short_wave_rate = 1e5;
constexpr double short_wave_number = 1e3;
/// Over the length. A longer wave does not fade at all, and a shorter one reaches no part of the domain.
constexpr Interval counted_roots = {1e-3, 1e7};
/// In radians from the real axis. It keeps clear of the waves that only travel, and of the roots of low powers of ±1.
constexpr double fading_angle = 1.35;
/// Of log λ, divided by the roots that there may be: the determinant then turns by less than half a circle in a step.
constexpr double contour_step = 0.5;

class Symbol {
public:
  Symbol(std::span<const SymbolTerm> terms, std::size_t size, std::span<const double> normal, double length,
         double duration)
      : terms_(terms), size_(size), normal_(normal) {
    // Any direction along the wall will do, and one in general position is along no axis.
    double across = 0;
    for (std::size_t axis = 0; axis < normal.size(); ++axis) {
      across += normal[axis] * std::sqrt(2.0 + static_cast<double>(axis));
    }
    for (std::size_t axis = 0; axis < normal.size(); ++axis) {
      const double along = std::sqrt(2.0 + static_cast<double>(axis)) - across * normal[axis];
      rates_.emplace_back(0, along * short_wave_number / length);
    }
    rates_.emplace_back(duration > 0 ? short_wave_rate / duration : 0);
  }

  /// The logarithm of the determinant at λ = exp(`exponent`), by Gauss's elimination.
  [[nodiscard]] Number log_determinant(Number exponent) const {
    const Number root = std::exp(exponent);
    std::vector<Number> matrix(size_ * size_);
    for (const SymbolTerm& term : terms_) {
      Number value = term.coefficient;
      for (const std::size_t axis : term.derivative) {
        value *= axis < normal_.size() ? rates_[axis] + root * normal_[axis] : rates_.back();
      }
      matrix[term.equation * size_ + term.field] += value;
    }
    Number sum = 0;
    for (std::size_t k = 0; k < size_; ++k) {
      Number* own = &matrix[k * size_];
      Number* best = own;
      for (std::size_t row = k + 1; row < size_; ++row) {
        best = std::norm(matrix[row * size_ + k]) > std::norm(best[k]) ? &matrix[row * size_] : best;
      }
      if (best != own) {
        std::swap_ranges(own, own + size_, best);
      }
      sum += std::log(best == own ? own[k] : -own[k]);
      for (std::size_t row = k + 1; row < size_; ++row) {
        const Number factor = matrix[row * size_ + k] / own[k];
        for (std::size_t column = k + 1; column < size_ && factor != 0.0; ++column) {
          matrix[row * size_ + column] -= factor * own[column];
        }
      }
    }
    return sum;
  }

  /// The circles that the determinant turns through as log λ goes straight from one value to another.
  [[nodiscard]] double turns(Number from, Number to) const {
    const double steps = std::ceil(std::abs(to - from) * static_cast<double>(4 * size_) / contour_step);
    double angle = 0;
    double last = log_determinant(from).imag();
    for (int step = 1; step <= steps; ++step) {
      const double next = log_determinant(from + (to - from) * (step / steps)).imag();
      angle += std::remainder(next - last, 2 * std::numbers::pi);
      last = next;
    }
    return angle / (2 * std::numbers::pi);
  }

private:
  std::span<const SymbolTerm> terms_;
  std::size_t size_;
  std::span<const double> normal_;
  std::vector<Number> rates_; ///< For each axis of space, and then time.
};

} // namespace

int count_fading_waves(std::span<const SymbolTerm> terms, std::size_t size, std::span<const double> normal,
                       double length, double duration) {
  const Symbol symbol(terms, size, normal, length, duration);
  const double inner = std::log(counted_roots.low / length);
  const double outer = std::log(counted_roots.high / length);
  double count = 0;
  if (normal.size() == 1 && duration == 0) {
    count = std::floor(std::round(symbol.turns({outer, 0}, {outer, 2 * std::numbers::pi})) / 2);
  } else { // By the principle of the argument, around a sector.
    const std::array<Number, 4> corners = {
        {{inner, -fading_angle}, {outer, -fading_angle}, {outer, fading_angle}, {inner, fading_angle}}};
    for (std::size_t k = 0; k < corners.size(); ++k) {
      count += symbol.turns(corners[k], corners[(k + 1) % corners.size()]);
    }
  }
  return count > 0 ? static_cast<int>(std::lround(count)) : 0;
}

} // namespace pwnn
