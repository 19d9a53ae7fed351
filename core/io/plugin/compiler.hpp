#pragma once

#include <filesystem>

namespace pwnn {

/// The shared library for a plugin's source. It is compiled unless the cache holds one for the same source, headers
/// and command. Throws InputError with the compiler's messages if that fails.
std::filesystem::path compile_plugin(const std::filesystem::path& source);

} // namespace pwnn
