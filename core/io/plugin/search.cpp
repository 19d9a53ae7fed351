#include "base/text.hpp"
#include "io/plugin/installation.hpp"
#include "pwnn/error.hpp"
#include "pwnn/local_basis.hpp"
#include "pwnn/log.hpp"
#include "pwnn/network.hpp"
#include "pwnn/plugins.hpp"
#include "pwnn/quadrature.hpp"
#include "pwnn/sampler.hpp"

#include <algorithm>
#include <cstdlib>
#include <set>
#include <sstream>

namespace pwnn {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> user_folders(const PluginSearch& search) {
  std::vector<fs::path> folders = search.folders;
  for (const fs::path& folder : folders) {
    if (std::error_code ignored; !fs::is_directory(folder, ignored)) {
      throw InputError("there is no plugin folder " + folder.string());
    }
  }
  const char* variable = std::getenv("PWNN_PLUGIN_PATH");
  std::istringstream entries(variable == nullptr ? "" : variable);
  for (std::string entry; std::getline(entries, entry, ':');) {
    if (!entry.empty()) {
      folders.emplace_back(entry);
    }
  }
  folders.emplace_back("plugins");
  folders.push_back(installation::plugin_root() / "plugins");
  return folders;
}

/// By name, with a source before a library of the same name.
void add_folder(const fs::path& folder, std::optional<Kind> shipped, std::vector<PluginFile>& found) {
  std::error_code ignored;
  std::set<fs::path> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    const fs::path& path = entry.path();
    if ((path.extension() == ".so" || path.extension() == ".cpp") && !path.filename().string().starts_with('.') &&
        entry.is_regular_file(ignored)) {
      files.insert(fs::absolute(path).lexically_normal());
    }
  }
  for (const fs::path& path : files) {
    const auto is_same = [&](const PluginFile& known) {
      return known.path.filename() == path.filename() && fs::equivalent(known.path, path, ignored);
    };
    if (std::ranges::none_of(found, is_same)) {
      found.push_back({path.stem().string(), path, shipped});
    }
  }
}

class PluginSource : public Registry::Source {
public:
  explicit PluginSource(std::vector<PluginFile> files) : files_(std::move(files)) {}

  void load(Kind kind, const std::string& name, Registry& registry) override {
    const std::vector<PluginFile> named = candidates(kind, lower_case(name));
    std::string provided;
    for (auto file = named.begin(); file != named.end(); ++file) {
      const std::vector<Declaration> declarations = load_plugin(*file);
      const auto is_sought = [&](const Declaration& declaration) {
        return declaration.kind == kind && lower_case(declaration.name) == lower_case(name);
      };
      if (std::ranges::any_of(declarations, is_sought)) {
        for (auto hidden = file + 1; hidden != named.end(); ++hidden) {
          log_message(LogLevel::Warning, "the plugin '" + name + "' is found twice: using " + file->path.string() +
                                             " and ignoring " + hidden->path.string());
        }
        add_all(declarations, registry);
        return;
      }
      for (const Declaration& declaration : declarations) {
        provided += (provided.empty() ? "" : ", ") + to_string(declaration.kind) + " '" + declaration.name + "'";
      }
    }
    if (!named.empty()) {
      throw InputError("the plugin " + named.front().path.string() + " has no " + to_string(kind) + " '" + name +
                       "'; it provides " + (provided.empty() ? "nothing" : provided));
    }
  }

  [[nodiscard]] std::vector<std::string> names(Kind kind) const override {
    std::set<std::string> names;
    for (const PluginFile& file : files_) {
      if (file.shipped.value_or(kind) == kind) {
        names.insert(file.name);
      }
    }
    return {names.begin(), names.end()};
  }

private:
  [[nodiscard]] std::vector<PluginFile> candidates(Kind kind, const std::string& name) const {
    std::vector<PluginFile> named;
    for (const PluginFile& file : files_) {
      if (file.shipped.value_or(kind) == kind && file.answers_to(name)) {
        named.push_back(file);
      }
    }
    return named;
  }

  static void add_all(const std::vector<Declaration>& declarations, Registry& registry) {
    for (const Declaration& declaration : declarations) {
      try {
        registry.add(declaration);
      } catch (const InputError& error) {
        throw InputError("cannot use the plugin " + declaration.origin + ": " + error.what());
      }
    }
  }

  std::vector<PluginFile> files_;
};

} // namespace

std::vector<PluginFile> find_plugins(const PluginSearch& search) {
  std::vector<PluginFile> found;
  if (!search.shipped_only) {
    for (const fs::path& folder : user_folders(search)) {
      add_folder(folder, std::nullopt, found);
    }
  }
  add_folder(installation::plugin_root() / "problems", Kind::Problem, found);
  add_folder(installation::plugin_root() / "solvers", Kind::Method, found);
  return found;
}

bool PluginFile::answers_to(const std::string& wanted) const {
  const std::string stem = lower_case(name);
  return stem == lower_case(wanted) || (stem == "lib" + lower_case(wanted) && path.extension() == ".so");
}

Registry make_registry(const PluginSearch& search) {
  Registry registry;
  register_trial_spaces(registry);
  register_local_bases(registry);
  register_test_functions(registry);
  register_quadratures(registry);
  register_samplers(registry);
  registry.set_source(std::make_shared<PluginSource>(find_plugins(search)));
  return registry;
}

} // namespace pwnn
