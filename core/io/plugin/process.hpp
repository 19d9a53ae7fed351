#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

namespace pwnn {

/// Starts a program, sought in PATH, with no shell and no input. Its standard output and error go to the given
/// descriptors. Throws std::system_error if it cannot be started.
pid_t start_process(const std::vector<std::string>& command, int output, int errors);

/// Its exit code, or 128 + n after signal n.
int wait_for_process(pid_t process);

struct ProcessResult {
  bool succeeded = false;
  std::string output; ///< The beginning of its standard output and error.
};

ProcessResult run_process(const std::vector<std::string>& command);

} // namespace pwnn
