#pragma once

// The jets of an activation and their reverse sweep, element by element. The host and the CUDA kernels share this code.

#include "base/limits.hpp"

#include <cmath>
#include <cstdint>

#ifdef __CUDACC__
#define PWNN_HOST_DEVICE __host__ __device__
#else
#define PWNN_HOST_DEVICE
#endif

namespace pwnn::libtorch {

/// result[channel] += coefficient · σ⁽ᵒʳᵈᵉʳ⁾(z[0]) · Π z[factor], as plain integers that a device can read.
struct PackedTerm {
  std::int32_t channel = 0;
  std::int32_t coefficient = 1;
  std::int32_t order = 0;
  std::int32_t factors[limits::derivative_order] = {};
};

/// σ(z) = tanh or sin of scale·z + shift, on jets laid out as [point][channel][unit].
template <class Real> struct Jets {
  const PackedTerm* terms = nullptr;
  int term_count = 0;
  int order = 0; ///< The highest of the terms.
  std::int64_t points = 0;
  std::int64_t channels = 0;
  std::int64_t width = 0;
  bool sine = false;
  Real scale = 1;
  Real shift = 0;
  const Real* z = nullptr;
  Real* value = nullptr;         ///< [point][unit]: σ
  Real* cosine = nullptr;        ///< [point][unit], for a sine only
  const Real* adjoint = nullptr; ///< Of σ's jets. Null in the forward sweep.
  Real* result = nullptr;        ///< σ's jets, or the adjoint of z.
};

/// Fills `value` and `cosine` for one unit.
template <class Real> PWNN_HOST_DEVICE void activate(const Jets<Real>& jets, std::int64_t point, std::int64_t unit) {
  const Real argument = jets.scale * jets.z[point * jets.channels * jets.width + unit] + jets.shift;
  const std::int64_t place = point * jets.width + unit;
  if (jets.sine) {
    jets.value[place] = std::sin(argument);
    jets.cosine[place] = std::cos(argument);
  } else {
    jets.value[place] = std::tanh(argument);
  }
}

/// Up to `Lanes` neighbouring units of one point: one in a CUDA thread, many in the host's vectorised loops.
template <class Real, int Lanes> class JetRun {
public:
  PWNN_HOST_DEVICE JetRun(const Jets<Real>& jets, std::int64_t point, std::int64_t unit, int count)
      : jets_(jets), start_(point * jets.channels * jets.width + unit), count_(Lanes == 1 ? 1 : count) {
    Real factor = 1;
    for (int order = 0; order <= jets.order + (jets.adjoint != nullptr ? 1 : 0); ++order) {
      if (jets.sine) {
        const Real* source = (order % 2 == 0 ? jets.value : jets.cosine) + point * jets.width + unit;
        set_slope(order, source, order % 4 < 2 ? factor : -factor, [](Real s) { return s; });
      } else {
        set_tanh_slope(order, jets.value + point * jets.width + unit, factor);
      }
      factor *= jets.scale;
    }
  }

  PWNN_HOST_DEVICE void sweep() const {
    for (int channel = 0; channel < jets_.channels; ++channel) {
      for (int lane = 0; lane < count_; ++lane) {
        jets_.result[place(channel) + lane] = 0;
      }
    }
    for (int index = 0; index < jets_.term_count; ++index) {
      const PackedTerm& term = jets_.terms[index];
      if (jets_.adjoint == nullptr) {
        add(term.channel, term, term.order, -1);
        continue;
      }
      add(0, term, term.order + 1, -1);
      for (int factor = 0; factor < term.order; ++factor) {
        add(term.factors[factor], term, term.order, factor);
      }
    }
  }

private:
  [[nodiscard]] PWNN_HOST_DEVICE std::int64_t place(int channel) const { return start_ + channel * jets_.width; }

  template <class Formula>
  PWNN_HOST_DEVICE void set_slope(int order, const Real* source, Real factor, const Formula& formula) {
    for (int lane = 0; lane < count_; ++lane) {
      slopes_[order][lane] = factor * formula(source[lane]);
    }
  }

  /// Each derivative of tanh is a polynomial in t = tanh.
  PWNN_HOST_DEVICE void set_tanh_slope(int order, const Real* source, Real factor) {
    static_assert(limits::derivative_order == 4);
    switch (order) {
    case 0:
      return set_slope(order, source, factor, [](Real t) { return t; });
    case 1:
      return set_slope(order, source, factor, [](Real t) { return 1 - t * t; });
    case 2:
      return set_slope(order, source, factor, [](Real t) { return (1 - t * t) * -2 * t; });
    case 3:
      return set_slope(order, source, factor, [](Real t) { return (1 - t * t) * (6 * t * t - 2); });
    case 4:
      return set_slope(order, source, factor, [](Real t) { return (1 - t * t) * t * (16 - 24 * t * t); });
    default:
      return set_slope(order, source, factor, [](Real t) { return (1 - t * t) * (16 - 120 * t * t * (1 - t * t)); });
    }
  }

  /// Adds the term to channel `target`, with σ⁽ˢˡᵒᵖᵉ⁾, without factor `skipped`, and times any adjoint.
  PWNN_HOST_DEVICE void add(int target, const PackedTerm& term, int slope, int skipped) const {
    Real product[Lanes];
    const auto multiply = [&](const Real* source) {
      for (int lane = 0; lane < count_; ++lane) {
        product[lane] *= source[lane];
      }
    };
    for (int lane = 0; lane < count_; ++lane) {
      product[lane] = static_cast<Real>(term.coefficient) * slopes_[slope][lane];
    }
    if (jets_.adjoint != nullptr) {
      multiply(jets_.adjoint + place(term.channel));
    }
    for (int factor = 0; factor < term.order; ++factor) {
      if (factor != skipped) {
        multiply(jets_.z + place(term.factors[factor]));
      }
    }
    Real* result = jets_.result + place(target);
    for (int lane = 0; lane < count_; ++lane) {
      result[lane] += product[lane];
    }
  }

  const Jets<Real>& jets_;
  std::int64_t start_;
  int count_;
  Real slopes_[limits::derivative_order + 2][Lanes]; ///< σ and its derivatives.
};

/// All that one CUDA thread does. The forward sweep fills `value` and `cosine`, and the reverse sweep reads them.
template <class Real> PWNN_HOST_DEVICE void sweep_element(const Jets<Real>& jets, std::int64_t element) {
  const std::int64_t point = element / jets.width;
  const std::int64_t unit = element % jets.width;
  if (jets.adjoint == nullptr) {
    activate(jets, point, unit);
  }
  JetRun<Real, 1>(jets, point, unit, 1).sweep();
}

/// Needs `value` and `cosine` filled, which LibTorch's vectorised functions do faster than `activate`.
template <class Real> void sweep_on_host(const Jets<Real>& jets);

/// One launch on the default stream, which is the one that the engine uses. Throws if the launch fails.
template <class Real> void sweep_on_cuda(const Jets<Real>& jets);

} // namespace pwnn::libtorch
