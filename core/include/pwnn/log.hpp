#pragma once

#include <string_view>

namespace pwnn {

enum class LogLevel { Debug, Info, Warning, Error };

/// Writes one line through the host's logger. Thread-safe.
void log_message(LogLevel level, std::string_view text);

/// Drops messages below `level`. It starts at `Info`.
void set_log_level(LogLevel level);

} // namespace pwnn
