// Compiled once per instruction set, hence the toggling guard.
#if defined(PWNN_VECTOR_MATH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef PWNN_VECTOR_MATH_INL
#undef PWNN_VECTOR_MATH_INL
#else
#define PWNN_VECTOR_MATH_INL
#endif

#include "algebra/kernels/micro_kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace pwnn::HWY_NAMESPACE {

/// tanh, sine and cosine to a few ulp. Each works on several vectors stage by stage, because one vector's chain of
/// dependent operations would leave the arithmetic units idle.
template <class T> struct VectorMath {
  using Tag = hn::ScalableTag<T>;
  using Bits = hn::RebindToUnsigned<Tag>;
  using V = hn::Vec<Tag>;
  static constexpr std::size_t batch = 4;
  static constexpr bool is_double = sizeof(T) == 8;
  static constexpr int mantissa_bits = is_double ? 52 : 23;
  static constexpr int sign_bit = 8 * sizeof(T) - 1;
  /// Adding this rounds to an integer, and leaves that integer in the lowest bits.
  static constexpr double rounder = is_double ? 0x1.8p52 : 0x1.8p23;

  static HWY_INLINE V all(double value) { return hn::Set(Tag(), static_cast<T>(value)); }

  /// With x = k·ln2/2 + r, s = 2ᵏ and the Padé approximant tanh r = p/q:
  /// tanh x = ((s - 1)q + (s + 1)p) / ((s + 1)q + (s - 1)p).
  static HWY_INLINE void tanh(V (&x)[batch]) {
    constexpr double half_ln2 = 0.34657359027997264;
    constexpr double shifted = rounder + (is_double ? 1023 : 127);
    V s[batch];
    PWNN_UNROLL for (std::size_t i = 0; i < batch; ++i) {
      // Min and Max may swallow a NaN. The product with zero brings it back.
      x[i] = hn::MulAdd(x[i], all(0), hn::Max(hn::Min(x[i], all(20)), all(-20)));
      s[i] = hn::MulAdd(x[i], all(1 / half_ln2), all(shifted));
    }
    PWNN_UNROLL for (std::size_t i = 0; i < batch; ++i) {
      x[i] = hn::NegMulAdd(s[i] - all(shifted), all(half_ln2), x[i]);
      s[i] = hn::BitCast(Tag(), hn::ShiftLeft<mantissa_bits>(hn::BitCast(Bits(), s[i])));
    }
    V q[batch];
    PWNN_UNROLL for (std::size_t i = 0; i < batch; ++i) {
      const V square = x[i] * x[i];
      if constexpr (is_double) {
        q[i] = hn::MulAdd(hn::MulAdd(square + all(210), square, all(4725)), square, all(10395));
        x[i] = x[i] * hn::MulAdd(hn::MulAdd(square, all(21), all(1260)), square, all(10395));
      } else {
        q[i] = hn::MulAdd(square, all(6), all(15));
        x[i] = x[i] * (square + all(15));
      }
    }
    PWNN_UNROLL for (std::size_t i = 0; i < batch; ++i) {
      const V below = s[i] - all(1);
      const V above = s[i] + all(1);
      x[i] = hn::MulAdd(below, q[i], above * x[i]) / hn::MulAdd(above, q[i], below * x[i]);
    }
  }

  /// The Taylor coefficient of rⁿ in sine (odd n) or cosine (even n).
  static constexpr double taylor(int n) { return n < 2 ? 1.0 : -taylor(n - 2) / (n * (n - 1)); }

  /// sum = taylor(Low) + taylor(Low + 2)·square + ... up to taylor(High)
  template <int Low, int High> static HWY_INLINE void series(const V (&square)[batch], V (&sum)[batch]) {
    constexpr double coefficient = taylor(Low);
    if constexpr (Low < High) {
      series<Low + 2, High>(square, sum);
    }
    PWNN_UNROLL for (std::size_t i = 0; i < batch; ++i) {
      sum[i] = Low < High ? hn::MulAdd(sum[i], square[i], all(coefficient)) : all(coefficient);
    }
  }

  /// Replaces x by its sine. With x = k·π/2 + r, the two lowest bits of k swap and negate sin r and cos r.
  static HWY_INLINE void sincos(V (&x)[batch], V (&cosine)[batch]) {
    // π/2 in three parts. The first two are short, so their products with k are exact.
    constexpr double half_pi = 0x1.921fb54442d18p0;
    constexpr double high = is_double ? 0x1.921fb544p0 : 0x1.92p0;
    constexpr double middle = is_double ? half_pi - high : 0x1.fb4p-12;
    constexpr double low = is_double ? 0x1.1a62633145c07p-54 : half_pi - high - middle;
    V rounded[batch];
    V square[batch];
    PWNN_UNROLL for (std::size_t i = 0; i < batch; ++i) {
      rounded[i] = hn::MulAdd(x[i], all(1 / half_pi), all(rounder));
      const V k = rounded[i] - all(rounder);
      x[i] = hn::NegMulAdd(k, all(low), hn::NegMulAdd(k, all(middle), hn::NegMulAdd(k, all(high), x[i])));
      square[i] = x[i] * x[i];
    }
    series<3, is_double ? 15 : 9>(square, cosine);
    PWNN_UNROLL for (std::size_t i = 0; i < batch; ++i) {
      x[i] = hn::MulAdd(x[i] * square[i], cosine[i], x[i]);
    }
    series<0, is_double ? 16 : 8>(square, cosine);
    PWNN_UNROLL for (std::size_t i = 0; i < batch; ++i) {
      const auto k = hn::BitCast(Bits(), rounded[i]);
      const auto odd = hn::RebindMask(Tag(), hn::TestBit(k, hn::Set(Bits(), 1)));
      const V sign = hn::And(hn::BitCast(Tag(), hn::ShiftLeft<sign_bit - 1>(k)), all(-0.0));
      const V sine = hn::IfThenElse(odd, cosine[i], x[i]);
      cosine[i] = hn::Xor(hn::IfThenElse(odd, hn::Neg(x[i]), cosine[i]), sign);
      x[i] = hn::Xor(sine, sign);
    }
  }
};

} // namespace pwnn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
