#pragma once

#include <string>
#include <vector>

namespace pwnn {

/// The instruction sets that this build holds and this processor runs, the best first.
std::vector<std::string> instruction_sets();

/// The one that a new `simd` engine takes, such as "AVX2".
std::string instruction_set();

/// Makes engines created from now on take one of `instruction_sets()`, or the best again for "".
void use_instruction_set(const std::string& name);

} // namespace pwnn
