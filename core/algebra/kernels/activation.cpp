#include "algebra/kernels/activation.hpp"

#include "algebra/kernels/targets.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "algebra/kernels/activation.cpp"
#include <hwy/foreach_target.h>

#include "algebra/kernels/vector_math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace pwnn::HWY_NAMESPACE {
namespace {

template <class T> HWY_INLINE auto load(const T* from) {
  return hn::Load(hn::ScalableTag<T>(), from);
}

template <class T, class V> HWY_INLINE void store(V value, T* to) {
  hn::Store(value, hn::ScalableTag<T>(), to);
}

/// Fills `saved` for one batch of points. A short batch repeats its last point.
template <class T, bool Sine> HWY_NOINLINE void save_values(const Activation<T> a, const T* bias, std::size_t first) {
  using Math = VectorMath<T>;
  const T* z[Math::batch];
  T* saved[Math::batch];
  PWNN_UNROLL for (std::size_t i = 0; i < Math::batch; ++i) {
    const std::size_t point = std::min(first + i, a.points - 1);
    z[i] = a.z + point * a.rule->channels * a.stride;
    saved[i] = a.saved + point * (Sine ? 2 : 1) * a.stride;
  }
  const auto scale = Math::all(a.scale);
  for (std::size_t j = 0; j < a.width; j += lanes<T>) {
    const auto shift = bias != nullptr ? hn::MulAdd(load(bias + j), scale, Math::all(a.shift)) : Math::all(a.shift);
    typename Math::V x[Math::batch];
    PWNN_UNROLL for (std::size_t i = 0; i < Math::batch; ++i) {
      x[i] = hn::MulAdd(load(z[i] + j), scale, shift);
    }
    if constexpr (Sine) {
      typename Math::V cosine[Math::batch];
      Math::sincos(x, cosine);
      PWNN_UNROLL for (std::size_t i = 0; i < Math::batch; ++i) {
        store(cosine[i], saved[i] + a.stride + j);
      }
    } else {
      Math::tanh(x);
    }
    PWNN_UNROLL for (std::size_t i = 0; i < Math::batch; ++i) {
      store(x[i], saved[i] + j);
    }
  }
}

/// Both sweeps for jets up to `Order`. `Channels` is their number where it is worth knowing at compile time, else 0.
template <class T, bool Sine, int Order, std::size_t Channels> class Jets {
public:
  static void forward(const Activation<T>& a, const T* bias, const T* skip, T* h) {
    for (std::size_t first = 0; first < a.points; first += Math::batch) {
      save_values<T, Sine>(a, bias, first);
      const std::size_t end = std::min(first + Math::batch, a.points);
      if (skip != nullptr) {
        Jets(a).template push<true>(first, end, skip, h);
      } else {
        Jets(a).template push<false>(first, end, h, h);
      }
    }
  }

  static void reverse(const Activation<T>& a, const T* h_adjoint, T* z_adjoint) { Jets(a).pull(h_adjoint, z_adjoint); }

private:
  using Math = VectorMath<T>;
  using V = typename Math::V;

  // Copies, which the compiler need not read again after every store.
  const Activation<T> a_;
  const std::size_t channels_;
  const JetRule::Term* const terms_;
  const std::size_t* const ends_;
  V slopes_[6]; ///< σ⁽ⁿ⁾ of the current vector, by the unscaled argument.

  explicit HWY_INLINE Jets(const Activation<T>& a)
      : a_(a), channels_(Channels != 0 ? Channels : a.rule->channels), terms_(a.rule->terms.data()),
        ends_(a.rule->ends.data()) {}

  HWY_INLINE void find_slopes(std::size_t point, std::size_t j) {
    const T* saved = a_.saved + point * (Sine ? 2 : 1) * a_.stride + j;
    const V scale = Math::all(a_.scale);
    const V value = load(saved);
    slopes_[0] = value;
    if constexpr (Sine) {
      slopes_[1] = scale * load(saved + a_.stride);
      PWNN_UNROLL for (int n = 2; n <= Order + 1; ++n) {
        slopes_[n] = hn::Neg(scale * scale) * slopes_[n - 2];
      }
    } else {
      // σ' = scale·(1 - σ²), differentiated by Leibniz's rule.
      const V twice = Math::all(-2) * scale;
      slopes_[1] = scale * hn::NegMulAdd(value, value, Math::all(1));
      slopes_[2] = twice * value * slopes_[1];
      slopes_[3] = twice * hn::MulAdd(value, slopes_[2], slopes_[1] * slopes_[1]);
      if constexpr (Order > 2) {
        slopes_[4] = twice * hn::MulAdd(value, slopes_[3], Math::all(3) * slopes_[1] * slopes_[2]);
        const V inner = hn::MulAdd(Math::all(4) * slopes_[1], slopes_[3], Math::all(3) * slopes_[2] * slopes_[2]);
        slopes_[5] = twice * hn::MulAdd(value, slopes_[4], inner);
      }
    }
  }

  static HWY_INLINE std::size_t count(const JetRule::Term& term) { return Order > 2 ? term.count : 2; }

  /// The coefficient times all factors but the one at `skipped`.
  HWY_INLINE V monomial(const JetRule::Term& term, const T* z, std::size_t skipped = 4) const {
    V result = Math::all(term.coefficient);
    PWNN_UNROLL for (std::size_t f = 0; f < Order; ++f) {
      if (f < count(term) && f != skipped) {
        result = result * load(z + term.factors[f] * a_.stride);
      }
    }
    return result;
  }

  template <bool Skip> HWY_INLINE void push(std::size_t first, std::size_t end, const T* skip, T* h) {
    for (std::size_t point = first; point < end; ++point) {
      for (std::size_t j = 0, at = point * channels_ * a_.stride; j < a_.width; j += lanes<T>, at += lanes<T>) {
        find_slopes(point, j);
        store(Skip ? slopes_[0] + load(skip + at) : slopes_[0], h + at);
        for (std::size_t c = 1, here = at + a_.stride; c < channels_; ++c, here += a_.stride) {
          const V z = load(a_.z + here);
          V sum = Skip ? hn::MulAdd(slopes_[1], z, load(skip + here)) : slopes_[1] * z;
          if constexpr (Order > 1) {
            for (std::size_t t = ends_[c - 1]; t < ends_[c]; ++t) {
              sum = hn::MulAdd(slopes_[count(terms_[t])], monomial(terms_[t], a_.z + at), sum);
            }
          }
          store(sum, h + here);
        }
      }
    }
  }

  /// Adds a term's share to its factors' adjoints, and returns the term's derivative by z[0].
  HWY_INLINE V pull_term(const JetRule::Term& term, const T* z, V adjoint, T* z_adjoint) const {
    const V outer = slopes_[count(term)] * adjoint;
    PWNN_UNROLL for (std::size_t f = 0; f < Order; ++f) {
      if (f < count(term)) {
        T* target = z_adjoint + term.factors[f] * a_.stride;
        store(hn::MulAdd(outer, monomial(term, z, f), load(target)), target);
      }
    }
    return slopes_[count(term) + 1] * monomial(term, z);
  }

  HWY_INLINE void pull(const T* h_adjoint, T* z_adjoint) {
    for (std::size_t point = 0; point < a_.points; ++point) {
      for (std::size_t j = 0, at = point * channels_ * a_.stride; j < a_.width; j += lanes<T>, at += lanes<T>) {
        find_slopes(point, j);
        V value_adjoint = slopes_[1] * load(h_adjoint + at);
        for (std::size_t c = 1, here = at + a_.stride; c < channels_; ++c, here += a_.stride) {
          const V adjoint = load(h_adjoint + here);
          V by_value = slopes_[2] * load(a_.z + here);
          store(slopes_[1] * adjoint, z_adjoint + here);
          if constexpr (Order > 1) {
            for (std::size_t t = ends_[c - 1]; t < ends_[c]; ++t) {
              by_value = by_value + pull_term(terms_[t], a_.z + at, adjoint, z_adjoint + at);
            }
          }
          value_adjoint = hn::MulAdd(by_value, adjoint, value_adjoint);
        }
        store(value_adjoint, z_adjoint + at);
      }
    }
  }
};

template <class T, class Variant> constexpr ActivationKernels<T> sweeps = {Variant::forward, Variant::reverse};

template <class T, bool Sine> const ActivationKernels<T>& variant(const JetRule& rule) {
  if (rule.order > 1) {
    return rule.order > 2 ? sweeps<T, Jets<T, Sine, 4, 0>> : sweeps<T, Jets<T, Sine, 2, 0>>;
  }
  return rule.channels == 2 ? sweeps<T, Jets<T, Sine, 1, 2>> : sweeps<T, Jets<T, Sine, 1, 0>>;
}

template <class T> void forward(const Activation<T>& a, const T* bias, const T* skip, T* h) {
  (a.sine ? variant<T, true>(*a.rule) : variant<T, false>(*a.rule)).forward(a, bias, skip, h);
}

template <class T> void reverse(const Activation<T>& a, const T* h_adjoint, T* z_adjoint) {
  (a.sine ? variant<T, true>(*a.rule) : variant<T, false>(*a.rule)).reverse(a, h_adjoint, z_adjoint);
}

template <class T> void add(const T* a, const T* b, T* sum, std::size_t count) {
  for (std::size_t j = 0; j < count; j += lanes<T>) {
    store(load(a + j) + load(b + j), sum + j);
  }
}

} // namespace

void find_activations(ActivationKernels<double>* doubles, ActivationKernels<float>* floats) {
  *doubles = {forward<double>, reverse<double>, add<double>};
  *floats = {forward<float>, reverse<float>, add<float>};
}

} // namespace pwnn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pwnn {

HWY_EXPORT(find_activations);

template <class T> ActivationKernels<T> activation_kernels() {
  std::pair<ActivationKernels<double>, ActivationKernels<float>> both;
  HWY_DYNAMIC_DISPATCH(find_activations)(&both.first, &both.second);
  return std::get<ActivationKernels<T>>(both);
}

template ActivationKernels<double> activation_kernels();
template ActivationKernels<float> activation_kernels();

} // namespace pwnn
#endif
