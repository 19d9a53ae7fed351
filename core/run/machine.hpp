#pragma once

#include <string>

namespace pwnn {

/// The cores that this process may use: its affinity, its container's quota and its share among local MPI ranks.
int available_cores();

/// The processor's name and the cores available, for the record.
std::string describe_hardware();

} // namespace pwnn
