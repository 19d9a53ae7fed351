#include "cli/columns.hpp"
#include "cli/commands.hpp"
#include "io/report/export.hpp"
#include "model/table/account.hpp"
#include "pwnn/error.hpp"
#include "pwnn/log.hpp"
#include "pwnn/table.hpp"
#include "study/comparison/saved_domain.hpp"

#include <algorithm>
#include <iostream>

namespace pwnn::cli {
namespace {

struct Probes {
  Points points;
  std::vector<int> lines; ///< In the table. Empty if `--at` gave the only point.
};

void log_account(const Table& table, const std::string& doubt) {
  log_message(LogLevel::Info, table.account);
  for (const std::string& warning : table.warnings) {
    log_message(LogLevel::Warning, warning);
  }
  if (!doubt.empty()) {
    log_message(LogLevel::Warning, doubt);
  }
}

Probes read_probes(const Arguments& arguments, const Names& names) {
  const std::map<std::string, double> fixed = fixed_axes(arguments.fixed, names.axes);
  std::vector<std::string> sought;
  std::vector<std::string> reserved = names.fields;
  reserved.insert(reserved.end(), names.scalars.begin(), names.scalars.end());
  for (const std::string& axis : names.axes) {
    (fixed.contains(axis) ? reserved : sought).push_back(axis);
  }
  if (sought.empty() != arguments.points.empty()) {
    throw InputError(sought.empty() ? "--at fixes every coordinate, so there is none to take from --points"
                                    : "eval needs --points FILE, or --at for '" + sought.front() + "'");
  }
  if (!arguments.decimal.empty() && arguments.decimal != "." && arguments.decimal != ",") {
    throw InputError("--decimal takes . or , and not '" + arguments.decimal + "'");
  }
  Probes probes{{static_cast<int>(names.axes.size())}};
  Points given;
  if (!sought.empty()) {
    const std::optional<char> decimal = arguments.decimal.empty() ? std::nullopt : std::optional(arguments.decimal[0]);
    const Table table = read_table(
        arguments.points, {.columns = sought, .decimal = decimal, .sheet = arguments.sheet, .needs_every_row = true});
    given = table.points(sought, reserved);
    log_account(table, tabular::doubt_about_time(table, sought, reserved));
    probes.lines = table.lines;
  }
  for (std::size_t row = 0; row < (sought.empty() ? 1 : given.size()); ++row) {
    int column = 0;
    for (const std::string& axis : names.axes) {
      probes.points.values.push_back(fixed.contains(axis) ? fixed.at(axis) : given[row][column++]);
    }
  }
  return probes;
}

void warn_of_outsiders(const Probes& probes, const std::string& file, SavedRuns& saved, const RunRecord& run) {
  const Points& points = probes.points;
  const SavedDomain domain(saved, run, points.columns);
  std::size_t count = 0;
  std::size_t first = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!domain.contains(points[i]) && count++ == 0) {
      first = i;
    }
  }
  if (count > 0) {
    const std::string where =
        probes.lines.empty() ? "" : "; the first is at " + file + ":" + std::to_string(probes.lines[first]);
    log_message(LogLevel::Warning, "points outside the domain, where the values mean nothing: " +
                                       std::to_string(count) + " of " + std::to_string(points.size()) + where);
  }
}

} // namespace

int eval_command(const Arguments& arguments) {
  SavedRuns saved(arguments.folder, arguments.plugins);
  const RunRecord& run = saved.choose(arguments.choice);
  const Model model = saved.model(run);
  const std::vector<NamedExpr> columns = model_columns(model, arguments.expressions);
  const Probes probes = read_probes(arguments, model.names);
  if (const Frame& frame = model.windows.front().ansatz.frame; frame.time && probes.points.size() > 0) {
    require_reached(run, model, std::ranges::max(column_of(probes.points, frame.time_axis())));
  }
  warn_of_outsiders(probes, arguments.points.string(), saved, run);
  std::cout << to_csv(model, columns, probes.points);
  return exit_success;
}

} // namespace pwnn::cli
