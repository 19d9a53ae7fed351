#pragma once

/// @file
/// The log that the library and its plugins share. It is one for the whole process.

#include <string_view>

namespace pwnn {

/// How much a message matters. `pwnn-run` starts at `Debug` with `--verbose`, and at `Warning` with `--quiet`.
enum class LogLevel { Debug, Info, Warning, Error };

/// Writes one line through the host's logger. Thread-safe.
void log_message(LogLevel level, std::string_view text);

/// Drops messages below `level`. It starts at `Info`.
void set_log_level(LogLevel level);

} // namespace pwnn
