#pragma once

// Comes before any Highway header. The kernels keep vectors in arrays, which sizeless vectors cannot do, and SSSE3
// and AVX3_DL would only add compile time.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

// Loops over registers must be unrolled whatever the optimisation level.
#define PWNN_UNROLL _Pragma("GCC unroll 32")
