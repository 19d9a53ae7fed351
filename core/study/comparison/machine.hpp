#pragma once

#include <algorithm>
#include <string>

namespace pwnn {

/// What bounds the cores of this process.
struct CoreLimits {
  long bound = 1;       ///< Its own affinity.
  long shared = 1;      ///< What the MPI ranks on this machine have together, within the container's quota.
  long local_ranks = 1; ///< This one included.

  static CoreLimits of_this_process();

  [[nodiscard]] long share() const { return std::max(1L, shared / local_ranks); }
  [[nodiscard]] long available() const { return std::min(bound, share()); }
  /// Whether the launcher has tied this rank to less than its share.
  [[nodiscard]] bool is_confined() const { return local_ranks > 1 && bound < share(); }
};

/// The cores that this process may use: its affinity, its container's quota and its share among local MPI ranks.
int available_cores();

/// The processor's name and the cores available, for the record.
std::string describe_hardware();

} // namespace pwnn
