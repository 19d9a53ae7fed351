#include "base/files.hpp"
#include "base/limits.hpp"
#include "io/plugin/compiler.hpp"
#include "pwnn/abi.hpp"
#include "pwnn/error.hpp"
#include "pwnn/log.hpp"
#include "pwnn/plugins.hpp"

#define BOOST_DLL_USE_STD_FS
#include <boost/dll/library_info.hpp>
#include <boost/dll/shared_library.hpp>
#include <boost/preprocessor/stringize.hpp>

#include <dlfcn.h>

namespace pwnn {
namespace {

namespace dll = boost::dll;
using Entry = void(Registry&);

constexpr std::string_view entry_prefix = "pwnn_plugin_abi_";
constexpr std::string_view entry_name = BOOST_PP_STRINGIZE(PWNN_PLUGIN_ENTRY);

/// The ABI version in the entry's name, or nothing. Read from the file, since loading would run its constructors.
std::string abi_version(const std::filesystem::path& library) {
  std::string names;
  for (const std::string& symbol : dll::library_info(library).symbols()) {
    names += symbol + '\n';
  }
  if (names.empty()) {
    // A stripped library has only dynamic symbols, which Boost 1.74 does not list.
    names = read_file(library, limits::data_bytes);
  }
  const std::size_t found = names.find(entry_prefix);
  if (found == std::string::npos) {
    return "";
  }
  const std::size_t first = found + entry_prefix.size();
  return names.substr(first, names.find_first_not_of("0123456789", first) - first);
}

void check_abi(const std::filesystem::path& library, const std::string& shown) {
  std::string version;
  try {
    version = abi_version(library);
  } catch (const std::exception&) {
    throw InputError(shown + " is not a pwnn plugin: it cannot be read as a shared library for this machine");
  }
  if (version.empty()) {
    throw InputError(shown + " is not a pwnn plugin: it has no PWNN_PLUGIN entry");
  }
  const std::string expected(entry_name.substr(entry_prefix.size()));
  if (version != expected) {
    throw InputError(shown + " was built for plugin ABI version " + version + ", but this pwnn has version " +
                     expected + "; build the plugin again");
  }
}

Entry* open_entry(const std::filesystem::path& library, const std::string& shown) {
  // Never unloaded: components, and exceptions in flight, point into the library.
  constexpr auto keep = static_cast<dll::load_mode::type>(RTLD_NODELETE);
  try {
    const dll::shared_library loaded(library, dll::load_mode::rtld_now | dll::load_mode::rtld_local | keep);
    return &loaded.get<Entry>(std::string(entry_name));
  } catch (const std::exception& error) {
    throw InputError("cannot load the plugin " + shown + ": " + error.what());
  }
}

} // namespace

std::vector<Declaration> load_plugin(const PluginFile& plugin) {
  const std::string shown = plugin.path.string();
  const std::filesystem::path library = plugin.path.extension() == ".cpp" ? compile_plugin(plugin.path) : plugin.path;
  check_abi(library, shown);
  log_message(plugin.shipped ? LogLevel::Debug : LogLevel::Info, "loading the plugin " + shown);
  Entry* entry = open_entry(std::filesystem::absolute(library), shown);
  Registry provided;
  try {
    entry(provided);
  } catch (const std::exception& error) {
    throw InputError("the plugin " + shown + " failed while registering: " + error.what());
  } catch (...) {
    throw InputError("the plugin " + shown + " failed while registering");
  }
  std::vector<Declaration> declarations(provided.declarations().begin(), provided.declarations().end());
  for (Declaration& declaration : declarations) {
    declaration.origin = shown;
  }
  return declarations;
}

} // namespace pwnn
