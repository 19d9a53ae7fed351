#include "io/plugin/installation.hpp"

#include "pwnn/error.hpp"

#include <dlfcn.h>

#include <fstream>

namespace pwnn::installation {
namespace {

/// sdk-paths.txt has lines of "key=folder", which differ between a build tree and an installation.
std::vector<std::filesystem::path> sdk_folders(const std::string& key) {
  const std::filesystem::path list = plugin_root() / "sdk-paths.txt";
  std::vector<std::filesystem::path> folders;
  std::ifstream lines(list);
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with(key + "=")) {
      folders.push_back((plugin_root() / line.substr(key.size() + 1)).lexically_normal());
    }
  }
  if (folders.empty() || !std::filesystem::is_directory(folders.front())) {
    throw InputError("the plugin SDK is not where " + list.string() + " should say; install pwnn again");
  }
  return folders;
}

} // namespace

std::string version() {
  return PWNN_VERSION;
}

std::filesystem::path library() {
  static const std::filesystem::path path = [] {
    Dl_info info{};
    dladdr(reinterpret_cast<const void*>(&sdk_folders), &info);
    return std::filesystem::canonical(info.dli_fname);
  }();
  return path;
}

std::filesystem::path plugin_root() {
  return library().parent_path() / "pwnn";
}

std::vector<std::filesystem::path> include_folders() {
  return sdk_folders("include");
}

std::filesystem::path templates() {
  return sdk_folders("templates").front();
}

} // namespace pwnn::installation
