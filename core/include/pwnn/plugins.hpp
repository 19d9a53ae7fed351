#pragma once

/// @file
/// Finding and loading plugins. A program that only solves needs just make_registry().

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

  /// Whether this file is tried for a component of that name: in any letter case, and `libNAME.so` for NAME too.
  [[nodiscard]] bool answers_to(const std::string& wanted) const;
};

/// The built-in components. Any other name is sought as a plugin, which is then compiled if need be and loaded. The
/// folders are listed now, and not again. Throws InputError as find_plugins() does.
Registry make_registry(const PluginSearch& search = {});

/// Every plugin's file, in search order. Loads nothing. Throws InputError if one of the search's `folders` does not
/// exist.
std::vector<PluginFile> find_plugins(const PluginSearch& search = {});

/// What one file provides. This runs its code. Throws InputError if it does not compile, or is not a plugin for this
/// version of pwnn. The file stays loaded until the process ends, so its components never dangle.
std::vector<Declaration> load_plugin(const PluginFile& plugin);

} // namespace pwnn
