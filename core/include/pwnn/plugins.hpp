#pragma once

#include "pwnn/registry.hpp"

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace pwnn {

/// Plugins are sought in `folders`, `PWNN_PLUGIN_PATH`, `./plugins` and the installation, in that order.
struct PluginSearch {
  std::vector<std::filesystem::path> folders = {};
  bool shipped_only = false; ///< Only the problems and methods that come with pwnn.
};

/// A shared library or a single C++ source, named after the component that it provides.
struct PluginFile {
  std::string name;
  std::filesystem::path path;
  std::optional<Kind> shipped = {}; ///< What it provides, if it comes with pwnn. Others must be loaded to tell.

  /// In any letter case, and `libNAME.so` to NAME too.
  [[nodiscard]] bool answers_to(const std::string& wanted) const;
};

/// The built-in components. Any other name is sought as a plugin, which is then compiled if need be and loaded.
Registry make_registry(const PluginSearch& search = {});

/// In search order. Loads nothing. Throws InputError if one of `folders` does not exist.
std::vector<PluginFile> find_plugins(const PluginSearch& search = {});

/// What one file provides. This runs its code. Throws InputError if it does not compile, or is not a plugin for
/// this version of pwnn.
std::vector<Declaration> load_plugin(const PluginFile& plugin);

} // namespace pwnn
