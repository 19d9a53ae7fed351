#include "io/plugin/compiler.hpp"

#include "base/files.hpp"
#include "base/limits.hpp"
#include "io/plugin/installation.hpp"
#include "io/plugin/process.hpp"
#include "pwnn/error.hpp"
#include "pwnn/log.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>
#include <set>
#include <sstream>

namespace pwnn {
namespace {

namespace fs = std::filesystem;

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

fs::path cache_folder() {
  fs::path folder = environment("PWNN_CACHE_DIR");
  if (folder.empty() && !environment("XDG_CACHE_HOME").empty()) {
    folder = fs::path(environment("XDG_CACHE_HOME")) / "pwnn";
  }
  if (folder.empty()) {
    folder = fs::path(environment("HOME")) / ".cache" / "pwnn";
  }
  return fs::absolute(folder);
}

void make_writable(const fs::path& folder) {
  std::error_code ignored;
  fs::create_directories(folder, ignored);
  if (!fs::is_directory(folder, ignored) || access(folder.c_str(), W_OK) != 0) {
    throw InputError("cannot keep compiled plugins in " + folder.string() +
                     "; set PWNN_CACHE_DIR to a folder that you can write");
  }
}

/// Appends the file and, in turn, whatever it includes from its own folder or from `folders`.
void append_with_includes(const fs::path& file, const std::vector<fs::path>& folders, std::set<fs::path>& seen,
                          std::string& content) {
  if (!seen.insert(fs::canonical(file)).second) {
    return;
  }
  const std::string text = read_file(file, limits::data_bytes);
  content += text;
  std::vector<fs::path> places = folders;
  places.insert(places.begin(), file.parent_path());
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    const std::size_t open = line.find_first_of("\"<", line.find("include", line.find('#')));
    if (open == std::string::npos) {
      continue;
    }
    const std::string name = line.substr(open + 1, line.find_first_of("\">", open + 1) - open - 1);
    for (const fs::path& place : places) {
      if (std::error_code ignored; fs::is_regular_file(place / name, ignored)) {
        append_with_includes(place / name, folders, seen, content);
        break;
      }
    }
  }
}

std::vector<std::string> compiler_command() {
  const std::string chosen = environment("PWNN_CXX");
  return {chosen.empty() ? "c++" : chosen, "-std=c++20", "-O1", "-fPIC", "-shared", "-fvisibility=hidden"};
}

std::string cache_key(const fs::path& source, const std::vector<fs::path>& includes) {
  std::string content = installation::version();
  for (const std::string& word : compiler_command()) {
    content += word + '\n';
  }
  std::set<fs::path> seen;
  append_with_includes(source, includes, seen, content);
  std::ostringstream key;
  key << std::hex << std::hash<std::string>{}(content);
  return key.str();
}

void compile(const fs::path& source, const std::vector<fs::path>& includes, const fs::path& target) {
  std::vector<std::string> command = compiler_command();
  for (const fs::path& folder : includes) {
    command.push_back("-I" + folder.string());
  }
  // The source's path is absolute, so the compiler cannot take it for an option.
  command.insert(command.end(), {source.string(), installation::library().string(), "-o", target.string()});
  ProcessResult result;
  try {
    result = run_process(command);
  } catch (const std::system_error& error) {
    throw InputError("cannot compile " + source.string() + ": " + error.what() +
                     "; install a C++20 compiler, or name one in PWNN_CXX");
  }
  if (!result.succeeded) {
    throw InputError("the plugin " + source.string() + " does not compile:\n" + result.output);
  }
  if (!result.output.empty()) {
    log_message(LogLevel::Warning, result.output);
  }
}

/// A file on its way to `target`, in a folder that the file system vouches is new. Process numbers would not do: they
/// repeat across the hosts and containers that share a cache.
class Draft {
public:
  explicit Draft(fs::path target) : target_(std::move(target)), folder_(target_.string() + ".XXXXXX") {
    if (mkdtemp(folder_.data()) == nullptr) {
      throw std::system_error(errno, std::generic_category(), "cannot write to " + target_.parent_path().string());
    }
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    std::error_code ignored;
    fs::remove_all(folder_, ignored);
  }

  [[nodiscard]] fs::path path() const { return folder_ / target_.filename(); }

  void publish() const {
    if (const int file = open(path().c_str(), O_RDONLY | O_CLOEXEC); file >= 0) {
      fsync(file);
      close(file);
    }
    fs::rename(path(), target_);
  }

private:
  fs::path target_;
  std::string folder_;
};

} // namespace

fs::path compile_plugin(const fs::path& source) {
  const fs::path file = fs::absolute(source);
  const std::vector<fs::path> includes = installation::include_folders();
  fs::path library = cache_folder() / (file.stem().string() + "-" + cache_key(file, includes) + ".so");
  // A crash soon after compiling can leave an empty file.
  if (std::error_code missing; fs::file_size(library, missing) == 0 || missing) {
    make_writable(library.parent_path());
    log_message(LogLevel::Info, "compiling " + file.string());
    // Other processes may be compiling the same plugin. None may see half a file.
    const Draft draft(library);
    compile(file, includes, draft.path());
    draft.publish();
  }
  return library;
}

} // namespace pwnn
