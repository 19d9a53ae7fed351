#pragma once

#include "pwnn/log.hpp"

#include <string>
#include <utility>
#include <vector>

namespace pwnn::python {

/// From now on the library's log waits in a queue, for Python to fetch.
void queue_log();

/// Empties the queue.
std::vector<std::pair<LogLevel, std::string>> take_log();

} // namespace pwnn::python
