#include "cli/workspace.hpp"

#include "base/files.hpp"
#include "base/limits.hpp"
#include "io/plugin/process.hpp"
#include "pwnn/store.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <iterator>
#include <sstream>

namespace pwnn::test {

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Workspace::Workspace() : program{PWNN_RUN} {
  write("p.toml", read_file(PWNN_SOURCE_DIR "/tests/cli/small.toml", limits::recipe_bytes));
}

void Workspace::write(const std::string& name, const std::string& text) const {
  std::filesystem::create_directories((folder_ / name).parent_path());
  write_file(folder_ / name, text);
}

std::string Workspace::read(const std::string& name) const {
  return read_file(folder_ / name, limits::data_bytes);
}

bool Workspace::has(const std::string& name) const {
  return std::filesystem::exists(folder_ / name);
}

pid_t Workspace::start(const Words& arguments) const {
  const auto fresh = [&](const std::string& name) {
    std::filesystem::remove(folder_ / name);
    return open((folder_ / name).c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
  };
  const int out = fresh(".out");
  const int log = fresh(".log");
  const Words setting{"env", "-C", folder_.path(), "PWNN_PLUGIN_PATH=", "PWNN_CACHE_DIR=.cache"};
  const pid_t process = start_process(setting + program + arguments, out, log);
  close(out);
  close(log);
  return process;
}

Ended Workspace::wait(pid_t process) const {
  return {wait_for_process(process), read(".out"), read(".log")};
}

void Workspace::await_change(const std::string& name, pid_t process, const std::string& before) const {
  for (siginfo_t ended{}; ended.si_pid == 0; usleep(500)) {
    try {
      if (read(name) != before) {
        return;
      }
    } catch (const std::runtime_error&) {
      // It is not there yet.
    }
    waitid(P_PID, process, &ended, WEXITED | WNOHANG | WNOWAIT);
  }
}

std::string Workspace::succeed(const Words& arguments) const {
  const Ended ended = run(arguments);
  REQUIRE_MESSAGE((ended.code == 0 || ended.code == 3), ended.log);
  return ended.out;
}

doctest::String Workspace::refusal(const Words& arguments) const {
  const Ended ended = run(arguments);
  INFO(ended.log);
  const std::size_t start = ended.log.find("pwnn-run: error: ");
  CHECK(ended.code == 2);
  CHECK(ended.out.empty());
  REQUIRE(start != std::string::npos);
  CHECK(start == ended.log.rfind("pwnn-run: error: "));
  return text(ended.log.substr(start));
}

std::vector<RunRecord> Workspace::runs(const std::string& folder) const {
  return read_result(RunFolder{folder_ / folder}.result()).runs;
}

std::vector<double> Workspace::parameters(const std::string& run) const {
  return load_model(RunFolder{folder_.path()}.model(run)).windows.back().parameters;
}

std::vector<double> numbers(const std::string& csv) {
  std::string body = csv.substr(csv.find('\n') + 1);
  std::ranges::replace(body, ',', ' ');
  std::istringstream stream(body);
  return {std::istream_iterator<double>(stream), {}};
}

Words test_plugins() {
  return {"--plugins", PWNN_TEST_DIR "/plugins"};
}

} // namespace pwnn::test
