#include "cli/commands.hpp"
#include "pwnn/error.hpp"
#include "report/report.hpp"

#include <iostream>

namespace pwnn::cli {

int report_command(const Arguments& arguments) {
  const std::filesystem::path root = SavedRuns(arguments.folder, {}).folder().root;
  const OutputFolder held(root, Earlier::Resume);
  SavedRuns saved(root, arguments.plugins);
  const auto variant = [&](int point) {
    for (const RunRecord& run : saved.result().runs) {
      if (run.point == point && run.has_model) {
        return saved.variant(run);
      }
    }
    throw InputError("no run has a model");
  };
  write_report(saved.folder(), saved.result(), {variant, [&](const RunRecord& run) { return saved.model(run); }});
  std::cout << saved.folder().report().string() << '\n';
  return exit_success;
}

} // namespace pwnn::cli
