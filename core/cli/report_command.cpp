#include "cli/commands.hpp"

#include <iostream>

namespace pwnn::cli {

int report_command(const Arguments& arguments) {
  const std::filesystem::path root = SavedRuns(arguments.folder, {}).folder().root;
  const OutputFolder held(root, Earlier::Resume);
  SavedRuns saved(root, arguments.plugins);
  saved.write_report();
  std::cout << saved.folder().report().string() << '\n';
  return exit_success;
}

} // namespace pwnn::cli
