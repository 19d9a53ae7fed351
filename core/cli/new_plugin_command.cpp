#include "base/files.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "io/plugin/installation.hpp"
#include "pwnn/error.hpp"
#include "pwnn/plugins.hpp"

#include <algorithm>
#include <cctype>
#include <iostream>

namespace pwnn::cli {
namespace {

namespace fs = std::filesystem;

std::string with_underscores(const std::string& words) {
  std::string text = lower_case(words);
  std::ranges::replace_if(
      text, [](char letter) { return letter == '-' || letter == ' '; }, '_');
  return text;
}

void check_kind(const std::string& kind) {
  const std::vector<std::string> kinds{"problem",       "method",     "trial-space", "local-basis",
                                       "test-function", "quadrature", "sampler"};
  if (std::ranges::find(kinds, with_underscores(kind), with_underscores) == kinds.end()) {
    throw InputError("there is no kind of plugin called '" + kind + "'" + suggestion(kind, kinds));
  }
}

void check_name(const std::string& name) {
  const auto is_allowed = [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_' || letter == '-';
  };
  if (name.empty() || name.size() > 100 || !std::ranges::all_of(name, is_allowed) || std::isalpha(name.front()) == 0) {
    throw InputError("'" + name + "' cannot name a plugin: start with a letter, and use only letters, digits, _ and -");
  }
  const Registry built_in = make_registry({.shipped_only = true});
  for (const Declaration& declaration : built_in.declarations()) {
    if (declaration.name == lower_case(name)) {
      throw InputError("'" + name + "' is a built-in " + to_string(declaration.kind) + "; choose another name");
    }
  }
}

/// A template is a working plugin, whose own name stands wherever the new one belongs.
std::string renamed(const std::string& old_name, const std::string& extension, const std::string& name) {
  std::string text = read_file(installation::templates() / (old_name + extension), limits::recipe_bytes);
  for (std::size_t at = text.find(old_name); at != std::string::npos; at = text.find(old_name, at + name.size())) {
    text.replace(at, old_name.size(), name);
  }
  return text;
}

} // namespace

int new_plugin_command(const Arguments& arguments) {
  check_kind(arguments.kind);
  check_name(arguments.name);
  const fs::path folder = arguments.plugins.empty() ? "plugins" : arguments.plugins.front();
  const fs::path source = folder / (arguments.name + ".cpp");
  const fs::path recipe = arguments.name + ".toml";
  std::error_code error;
  for (const fs::path& file : {source, recipe}) {
    if (fs::exists(file, error)) {
      throw InputError(file.string() + " exists already; remove it or choose another name");
    }
  }
  if (fs::create_directories(folder, error); error) {
    throw InputError("cannot make the folder " + folder.string() + ": " + error.message());
  }
  const std::string template_name = "my_" + with_underscores(arguments.kind);
  write_file(recipe, renamed(template_name, ".toml", arguments.name));
  write_file(source, renamed(template_name, ".cpp", arguments.name));
  std::cout << "Wrote " << source.string() << " and " << recipe.string() << ". Edit them, then run:\n  pwnn-run "
            << recipe.string() << (arguments.plugins.empty() ? "" : " --plugins " + folder.string()) << '\n';
  return exit_success;
}

} // namespace pwnn::cli
