#include "algebra/parallel/ranks.hpp"
#include "cli/commands.hpp"
#include "io/report/report.hpp"
#include "io/report/summary.hpp"
#include "pwnn/log.hpp"
#include "pwnn/plugins.hpp"
#include "pwnn/store.hpp"
#include "study/comparison/signals.hpp"

#include <algorithm>
#include <iostream>
#include <set>

namespace pwnn::cli {
namespace {

bool converged(const RunRecord& run) {
  return run.status == to_string(Status::Converged);
}

/// Why the runs ended as they did. Among many runs, only for the first few that did not converge.
void print_verdicts(const RunResult& result) {
  constexpr std::size_t most = 12;
  std::size_t count = 0;
  std::set<std::pair<std::string, std::string>> said;
  for (const RunRecord& run : result.runs) {
    if ((result.runs.size() <= 4 || !converged(run)) && !run.reason.empty() &&
        said.emplace(run.method, run.reason).second && ++count <= most) {
      std::cout << (count == 1 ? "\n" : "") << run.id << " (" << run.status << "): " << run.reason << '\n';
    }
  }
  if (count > most) {
    std::cout << "result.json gives the reasons for " << count - most << " more.\n";
  }
}

/// The results are safe by now, so a failure here is only a warning.
bool try_report(const RunResult& result, Comparison& comparison, Registry& registry) {
  const RunFolder& folder = comparison.folder();
  try {
    write_report(folder, result,
                 {[&](int point) { return comparison.variants().at(point); },
                  [&](const RunRecord& run) { return with_modules(load_model(folder.model(run.id)), registry); }});
    return true;
  } catch (const std::exception& error) {
    log_message(LogLevel::Warning, "the results are saved, but the report is not: " + std::string(error.what()));
    return false;
  }
}

int exit_code(const RunResult& result) {
  if (stop_signal() != 0) {
    return exit_signal_base + stop_signal();
  }
  return std::ranges::any_of(result.runs, converged) ? exit_success : exit_not_converged;
}

} // namespace

int solve_command(const Arguments& arguments) {
  Registry registry = make_registry({arguments.plugins});
  Comparison comparison(arguments.comparison, registry);
  catch_stop_signals();
  const RunResult result = comparison.run();
  if (ranks::rank() == 0) {
    std::cout << summary_tables(result, TableStyle::Terminal);
    print_verdicts(result);
    std::cout << "\nResults: " << comparison.folder().root.string() << std::endl;
    if (arguments.report && try_report(result, comparison, registry)) {
      std::cout << "Report:  " << comparison.folder().report().string() << std::endl;
    }
    if (stop_signal() != 0) {
      log_message(LogLevel::Warning, "interrupted; to go on, repeat the command with --out " +
                                         comparison.folder().root.string() + " --resume");
    } else if (std::ranges::any_of(result.runs, &RunRecord::can_go_on)) {
      log_message(LogLevel::Warning, "the budget ran out on the way; to go on, repeat the command with --out " +
                                         comparison.folder().root.string() + " --resume and a larger --seconds");
    }
  }
  // mpirun ends all ranks as soon as one leaves with an error code, so none leaves before the first is done.
  return static_cast<int>(ranks::agree(exit_code(result)));
}

} // namespace pwnn::cli
