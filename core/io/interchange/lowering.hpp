#pragma once

#include "io/interchange/graph.hpp"

namespace pwnn::interchange {

/// The same function, to rounding, in the operations that onnxruntime's CPU kernels have in float64. Of the
/// transcendental functions, those are only `Sin`, `Tanh`, `Exp`, `Log` and `Pow`.
Program lower_for_onnx(Program program);

} // namespace pwnn::interchange
