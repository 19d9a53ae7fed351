#pragma once

#include "io/results/run_result.hpp"
#include "support/scratch.hpp"

#include <doctest/doctest.h>
#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace pwnn::test {

using Words = std::vector<std::string>;

Words operator+(Words first, const Words& second);

/// Solves the workspace's recipe.
inline const Words quick{"p.toml", "--no-report"};

/// A finished command.
struct Ended {
  int code = 0;
  std::string out;
  std::string log;
};

/// Matches a text that holds `part`.
using Has = doctest::Contains;

/// An empty folder in which the real program runs, with a plugin cache of its own.
class Workspace {
public:
  /// The command that starts the program. It may begin with NAME=VALUE for the environment.
  Words program;

  /// With p.toml: u = sin(2x) + x on [0, 1], set up to take a few quick steps.
  Workspace();

  std::filesystem::path operator/(const std::string& name) const { return folder_ / name; }
  void write(const std::string& name, const std::string& text) const;
  [[nodiscard]] std::string read(const std::string& name) const;
  [[nodiscard]] bool has(const std::string& name) const;

  [[nodiscard]] pid_t start(const Words& arguments) const;
  [[nodiscard]] Ended wait(pid_t process) const;
  /// Returns once the file exists and differs from `before`, or the process has ended.
  void await_change(const std::string& name, pid_t process, const std::string& before = "") const;
  [[nodiscard]] Ended run(const Words& arguments) const { return wait(start(arguments)); }

  /// The output of a command that must end with 0, or with 3 for runs that are too short to converge.
  std::string succeed(const Words& arguments) const; // NOLINT(modernize-use-nodiscard)
  /// The one message of a command that must end with 2.
  [[nodiscard]] doctest::String refusal(const Words& arguments) const;

  [[nodiscard]] std::vector<RunRecord> runs(const std::string& folder) const;
  /// The trained parameters in a run's folder.
  [[nodiscard]] std::vector<double> parameters(const std::string& run) const;

private:
  ScratchFolder folder_;
};

/// The numbers below a CSV header, row after row.
std::vector<double> numbers(const std::string& csv);

inline doctest::String text(const std::string& value) {
  return value.c_str();
}

/// The options that find the plugins in tests/cli/plugins.
Words test_plugins();

} // namespace pwnn::test
