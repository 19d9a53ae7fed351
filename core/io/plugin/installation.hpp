#pragma once

#include <filesystem>
#include <string>
#include <vector>

/// The parts of pwnn on this machine. All are found from the running library, so an installation can be moved.
namespace pwnn::installation {

std::string version();

/// libpwnn.so.
std::filesystem::path library();
/// Holds problems/, solvers/ and plugins/.
std::filesystem::path plugin_root();

// These throw InputError if the SDK is not installed.

std::vector<std::filesystem::path> include_folders();
std::filesystem::path templates();

} // namespace pwnn::installation
