#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace pwnn {

/// How an activation h = σ(z) acts on derivative channels: h[c] = σ'·z[c] + the nonlinear terms of c.
struct JetRule {
  /// coefficient · σ⁽ᶜᵒᵘⁿᵗ⁾ · Π z[factor]. Each factor is a channel before the term's own.
  struct Term {
    double coefficient = 1;
    std::size_t count = 2;
    std::array<std::size_t, 4> factors = {};
  };
  std::size_t channels = 1;
  int order = 0;
  std::vector<Term> terms;
  std::vector<std::size_t> ends = {0}; ///< Channel c has the terms from ends[c - 1] to ends[c].
};

/// σ(scale·(z + bias) + shift) on jets. Jets are [point][channel][stride], aligned and padded to whole vectors.
template <class T> struct Activation {
  bool sine = false; ///< Else tanh.
  T scale = 1;
  T shift = 0;
  const JetRule* rule = nullptr;
  std::size_t points = 0;
  std::size_t width = 0; ///< A multiple of the lanes.
  std::size_t stride = 0;
  const T* z = nullptr;
  /// From the forward to the reverse sweep: [point][stride] of tanh, or [point][2][stride] of sine and cosine.
  T* saved = nullptr;
};

template <class T> struct ActivationKernels {
  /// h = σ(z) + skip. `bias` and `skip` may be null.
  void (*forward)(const Activation<T>&, const T* bias, const T* skip, T* h) = nullptr;
  /// The adjoint of z from that of h.
  void (*reverse)(const Activation<T>&, const T* h_adjoint, T* z_adjoint) = nullptr;
  /// sum = a + b on `count` aligned values, a multiple of the lanes. `sum` may be `a`.
  void (*add)(const T* a, const T* b, T* sum, std::size_t count) = nullptr;
};

/// For float and double, on the current `instruction_set()`.
template <class T> ActivationKernels<T> activation_kernels();

} // namespace pwnn
