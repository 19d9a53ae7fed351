#include "allen_cahn_spectral.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>
#include <valarray>

namespace pwnn::problems {
namespace {

using std::numbers::pi;
/// u = a₀ + 2 Σ aₙ cos(nπx)
using Series = std::valarray<double>;

constexpr int modes = 1024;
constexpr int grid = 2 * modes;
constexpr int steps = 500;
constexpr int last_tail_mode = 1 << 22;

double initial_coefficient(int n) {
  const auto moment = [](int m) { return m == 0 ? 2.0 / 3 : (m % 2 == 0 ? 4 : -4) / (m * pi * m * pi); };
  return (moment(n - 1) + moment(n + 1)) / 4;
}

/// The discrete Fourier transform of an even sequence, which is its own inverse up to the factor `grid`.
class EvenTransform {
public:
  EvenTransform() {
    for (int k = 0; k < modes; ++k) {
      cosines_[k] = std::cos(2 * pi * k / grid);
      sines_[k] = std::sin(2 * pi * k / grid);
    }
    for (int j = 1; j < grid; ++j) {
      reversed_[j] = reversed_[j / 2] / 2 + (j % 2) * modes;
    }
  }

  /// Both hold the entries 0 ... `modes`.
  Series operator()(const Series& half) {
    for (int j = 0; j < grid; ++j) {
      real_[reversed_[j]] = half[std::min(j, grid - j)];
      imaginary_[j] = 0;
    }
    for (int span = 1; span < grid; span *= 2) {
      const int stride = modes / span;
      for (int start = 0; start < grid; start += 2 * span) {
        for (int k = 0; k < span; ++k) {
          butterfly(start + k, start + span + k, k * stride);
        }
      }
    }
    return real_[std::slice(0, modes + 1, 1)];
  }

private:
  void butterfly(int even, int odd, int root) {
    const double real = cosines_[root] * real_[odd] + sines_[root] * imaginary_[odd];
    const double imaginary = cosines_[root] * imaginary_[odd] - sines_[root] * real_[odd];
    real_[odd] = real_[even] - real;
    real_[even] += real;
    imaginary_[odd] = imaginary_[even] - imaginary;
    imaginary_[even] += imaginary;
  }

  std::vector<int> reversed_ = std::vector<int>(grid);
  Series cosines_ = Series(modes);
  Series sines_ = Series(modes);
  Series real_ = Series(grid);
  Series imaginary_ = Series(grid);
};

/// φₖ(z) = Σ zʲ/(j + k)! for k = 0 ... 3
std::array<double, 4> phi(double z) {
  if (z < -0.25) {
    const double first = std::expm1(z) / z;
    const double second = (first - 1) / z;
    return {1 + z * first, first, second, (second - 0.5) / z};
  }
  double third = 1;
  for (int j = 13; j > 3; --j) {
    third = 1 + third * z / j;
  }
  third /= 6;
  const double second = 0.5 + z * third;
  const double first = 1 + z * second;
  return {1 + z * first, first, second, third};
}

struct State {
  double time = 0;
  Series series;
  Series reaction;
};

class Stepper {
public:
  explicit Stepper(const AllenCahnSpectral& problem) : problem_(problem), rates_(modes + 1) {
    for (int n = 0; n <= modes; ++n) {
      rates_[n] = rate(n);
    }
  }

  State start() {
    Series series(modes + 1);
    for (int n = 0; n < modes; ++n) {
      series[n] = initial_coefficient(n);
    }
    return {0, series, react(series)};
  }

  State advance(const State& from, double time) {
    const double h = time - from.time;
    std::array<Series, 4> whole;
    whole.fill(Series(modes + 1));
    Series decay(modes + 1);
    Series gain(modes + 1);
    for (int n = 0; n <= modes; ++n) {
      const std::array<double, 4> full = phi(h * rates_[n]);
      for (int k = 0; k < 4; ++k) {
        whole[k][n] = full[k];
      }
      const std::array<double, 4> half = phi(h / 2 * rates_[n]);
      decay[n] = half[0];
      gain[n] = h / 2 * half[1];
    }
    const Series a = decay * from.series + gain * from.reaction;
    const Series at_a = react(a);
    const Series at_b = react(decay * from.series + gain * at_a);
    const Series at_c = react(decay * a + gain * (2.0 * at_b - from.reaction));
    const Series next = whole[0] * from.series +
                        h * ((whole[1] - 3.0 * whole[2] + 4.0 * whole[3]) * from.reaction +
                             (2.0 * whole[2] - 4.0 * whole[3]) * (at_a + at_b) + (4.0 * whole[3] - whole[2]) * at_c);
    return {time, next, react(next)};
  }

  /// Cubic Hermite interpolation between two steps.
  [[nodiscard]] double value(const State& a, const State& b, double x, double t) const {
    const double h = b.time - a.time;
    const double s = (t - a.time) / h;
    const double share = s * s * (3 - 2 * s);
    const double slope_a = h * s * (1 - s) * (1 - s);
    const double slope_b = h * s * s * (s - 1);
    const double twice_cosine = 2 * std::cos(pi * x);
    double previous = twice_cosine / 2;
    double cosine = 1;
    double sum = 0;
    for (int n = 0; n < modes; ++n) {
      const double coefficient = (1 - share + slope_a * rates_[n]) * a.series[n] + slope_a * a.reaction[n] +
                                 (share + slope_b * rates_[n]) * b.series[n] + slope_b * b.reaction[n];
      sum += (n == 0 ? 1 : 2) * coefficient * cosine;
      previous = std::exchange(cosine, twice_cosine * cosine - previous);
    }
    return sum + tail(x, t);
  }

private:
  [[nodiscard]] double rate(int n) const { return -problem_.diffusion * (n * pi) * (n * pi); }

  Series react(const Series& series) {
    const Series u = transform_(series);
    Series result = transform_(problem_.reaction / grid * (u - u * u * u));
    result[modes] = 0;
    return result;
  }

  // The initial value has a kink at x = ±1, where u = -1. Its modes beyond the series die out soon, and linearly.
  [[nodiscard]] double tail(double x, double t) const {
    double sum = 0;
    for (int n = modes; n < last_tail_mode && rate(n) * t > -20; ++n) {
      sum += 2 * initial_coefficient(n) * std::exp((rate(n) - 2 * problem_.reaction) * t) * std::cos(n * pi * x);
    }
    return sum;
  }

  AllenCahnSpectral problem_;
  Series rates_;
  EvenTransform transform_;
};

} // namespace

std::vector<double> AllenCahnSpectral::operator()(const Points& points) const {
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return points[a][1] < points[b][1]; });

  Stepper stepper(*this);
  State later = stepper.start();
  State earlier = later;
  int step = 0;
  std::vector<double> values(points.size());
  for (const std::size_t point : order) {
    const double x = points[point][0];
    const double t = points[point][1];
    while (later.time < t && step <= steps) {
      ++step;
      earlier = later;
      later = stepper.advance(earlier, std::pow(static_cast<double>(step) / steps, 2)); // Short steps for the kink.
    }
    values[point] = t > 0 ? stepper.value(earlier, later, x, t) : x * x * std::cos(pi * x);
  }
  return values;
}

} // namespace pwnn::problems
