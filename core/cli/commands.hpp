#pragma once

#include "study/comparison/comparison.hpp"
#include "study/comparison/saved_run.hpp"

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace pwnn::cli {

constexpr int exit_success = 0;
constexpr int exit_failure = 1;
constexpr int exit_bad_input = 2;
constexpr int exit_not_converged = 3;
constexpr int exit_signal_base = 128;

/// The command line. Each command reads the members that its options set.
struct Arguments {
  std::vector<std::filesystem::path> plugins;
  bool verbose = false;
  bool quiet = false;

  ComparisonRequest comparison;
  bool report = true;
  bool solves = false;
  bool is_alone = false; ///< It does not join the other tasks of its launcher.

  std::filesystem::path folder;
  RunChoice choice;
  std::filesystem::path points;
  std::vector<std::string> fixed; ///< "t=1"
  std::vector<std::string> expressions;
  std::string decimal;
  std::string sheet;

  std::filesystem::path target;
  int resolution = 0;
  int times = 0;
  bool overwrite = false;

  std::string name;
  std::string kind = "problem";
};

/// Returns the exit code. Bad input is an InputError.
using Command = std::function<int(const Arguments&)>;

/// Fills in `arguments` and returns the command that they ask for. Throws InputError.
Command parse_arguments(const std::vector<std::string>& words, Arguments& arguments);

int solve_command(const Arguments& arguments);
int check_command(const Arguments& arguments);
int eval_command(const Arguments& arguments);
int export_command(const Arguments& arguments);
int report_command(const Arguments& arguments);
int list_command(const Arguments& arguments);
int describe_command(const Arguments& arguments);
int reference_command(const Arguments& arguments);
int new_plugin_command(const Arguments& arguments);
int version_command(const Arguments& arguments);

} // namespace pwnn::cli
