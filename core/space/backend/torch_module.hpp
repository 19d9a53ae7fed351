#pragma once

#include "space/engine/torch_entry.hpp"

#include <string>

namespace pwnn {

/// Loads libpwnn_torch.so from the folder of libpwnn.so on first use, and never unloads it.
/// Throws InputError, with the cause, if it is missing or does not load.
const TorchEntry& torch_module();

/// For `--version`: LibTorch's version, or "not available".
std::string torch_version();

} // namespace pwnn
