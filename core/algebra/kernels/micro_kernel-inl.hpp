// Compiled once per instruction set, hence the toggling guard.
#if defined(PWNN_MICRO_KERNEL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef PWNN_MICRO_KERNEL_INL
#undef PWNN_MICRO_KERNEL_INL
#else
#define PWNN_MICRO_KERNEL_INL
#endif

#include "algebra/kernels/targets.hpp"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pwnn::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T> constexpr std::size_t lanes = hn::MaxLanes(hn::ScalableTag<T>());

/// Three quarters of the vector registers hold sums. The rest hold the operands.
/// Highway numbers the better targets lower, so this takes in every flavour of AVX-512.
constexpr std::size_t accumulators = (HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3) || HWY_ARCH_ARM_A64 ? 24 : 12;

/// Otherwise GCC works out every address of a block beforehand, and keeps them all on the stack.
template <class T> HWY_INLINE void hide_from_optimiser(T*& pointer) {
  asm("" : "+r"(pointer));
}

/// A block of C that stays in registers. Its last vector starts at column `last`, so it may overlap the one before.
template <class T, std::size_t Rows, std::size_t Vectors> struct RegisterBlock {
  using Tag = hn::ScalableTag<T>;
  hn::Vec<Tag> sums[Rows][Vectors];

  // An implicit constructor would lack the target's attribute, and on ARM could not inline the vectors' own.
  HWY_INLINE RegisterBlock() {}

  static HWY_INLINE std::size_t column(std::size_t vector, std::size_t last) {
    return vector + 1 == Vectors ? last : vector * lanes<T>;
  }

  HWY_INLINE void clear() {
    PWNN_UNROLL for (std::size_t i = 0; i < Rows * Vectors; ++i) {
      sums[i / Vectors][i % Vectors] = hn::Zero(Tag());
    }
  }

  HWY_INLINE void load(const T* c, std::size_t c_row, std::size_t last) {
    PWNN_UNROLL for (std::size_t i = 0; i < Rows; ++i, c += c_row) {
      hide_from_optimiser(c);
      PWNN_UNROLL for (std::size_t j = 0; j < Vectors; ++j) {
        sums[i][j] = hn::LoadU(Tag(), c + column(j, last));
      }
    }
  }

  HWY_INLINE void store(T* c, std::size_t c_row, std::size_t last) const {
    PWNN_UNROLL for (std::size_t i = 0; i < Rows; ++i, c += c_row) {
      hide_from_optimiser(c);
      PWNN_UNROLL for (std::size_t j = 0; j < Vectors; ++j) {
        hn::StoreU(sums[i][j], Tag(), c + column(j, last));
      }
    }
  }

  /// Adds the outer product of a column of A and a row of B.
  HWY_INLINE void add_outer(const T* a, std::size_t a_row, const T* b, std::size_t last) {
    hn::Vec<Tag> row[Vectors];
    PWNN_UNROLL for (std::size_t j = 0; j < Vectors; ++j) {
      row[j] = hn::LoadU(Tag(), b + column(j, last));
    }
    PWNN_UNROLL for (std::size_t i = 0; i < Rows; ++i) {
      const auto factor = hn::Set(Tag(), a[i * a_row]);
      PWNN_UNROLL for (std::size_t j = 0; j < Vectors; ++j) {
        sums[i][j] = hn::MulAdd(factor, row[j], sums[i][j]);
      }
    }
  }
};

} // namespace pwnn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
