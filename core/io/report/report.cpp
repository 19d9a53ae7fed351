#include "base/files.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "base/wording.hpp"
#include "io/report/figures.hpp"
#include "io/report/markup.hpp"
#include "io/report/text_table.hpp"
#include "model/problem/spectrum.hpp"

#include <cmath>

namespace pwnn {
namespace {

using namespace report;

std::string facts_of(const RunResult& result) {
  std::vector<std::string> seeds;
  std::vector<std::string> engines;
  for (const RunRecord& run : result.runs) {
    position_in(seeds, std::to_string(run.seed));
    position_in(engines, run.engine + " on " + run.device + ", " + std::to_string(run.threads) +
                             (run.threads == 1 ? " thread" : " threads") +
                             (run.ranks > 1 ? ", " + std::to_string(run.ranks) + " ranks" : ""));
  }
  const auto fact = [](const std::string& name, const std::string& text) {
    return element("dt", name) + element("dd", xml_text(text));
  };
  return element("dl", fact("Command", joined(result.command, " ")) + fact("Hardware", result.hardware) +
                           fact("Engine", "pwnn " + result.version + ", " + joined(engines, "; ")) +
                           fact("Seeds", joined(seeds, ", ")));
}

/// The methods at the point of the sweep where one of them did best.
std::vector<Group> best_point(const RunResult& result) {
  std::vector<Group> groups = group_runs(result);
  const auto best = std::ranges::min_element(groups, {}, [](const Group& group) {
    const double error = group.statistics(overall_error).mean;
    return std::isnan(error) ? HUGE_VAL : error;
  });
  const int point = best == groups.end() ? 0 : best->first().point;
  std::erase_if(groups, [&](const Group& group) { return group.first().point != point; });
  return groups;
}

/// The first seed of each method that left a model.
std::vector<Shown> load_models(Page& page, const std::vector<Group>& groups, const ReportSources& sources) {
  std::vector<Shown> shown;
  for (std::size_t i = 0; i < groups.size(); ++i) {
    const auto run = std::ranges::find_if(groups[i].runs, &RunRecord::has_model);
    if (run == groups[i].runs.end()) {
      continue;
    }
    try {
      shown.push_back({*run, static_cast<int>(i), sources.model(**run)});
    } catch (const std::exception& error) {
      page.note((*run)->method + " is not drawn: " + error.what());
    }
  }
  return shown;
}

std::string seeds_shown(const std::vector<Shown>& shown) {
  std::vector<std::string> runs;
  runs.reserve(shown.size());
  for (const Shown& one : shown) {
    runs.push_back(one.run->method + " (seed " + std::to_string(one.run->seed) + ")");
  }
  return "Shown: " + joined(runs, ", ") +
         ". The methods in a figure share its scale, and values far beyond it are cut off.";
}

std::string residual_table(const RunRecord& run) {
  TextTable table{"", {"equation or condition", "scaled residual (RMS)", "largest", "at"}};
  for (const ResidualRecord& residual : run.residuals) {
    std::vector<std::string> place(residual.largest_at.size());
    std::ranges::transform(residual.largest_at, place.begin(), [](double x) { return rounded(x, 3); });
    table.rows.push_back(
        {{residual.name}, {scientific(residual.rms, 2)}, {scientific(residual.largest, 2)}, {joined(place, ", ")}});
  }
  return table.rows.empty() ? "" : render(table, TableStyle::Html);
}

std::string verdict_of(const RunRecord& run, const std::vector<std::string>& keys, bool open) {
  const std::string name =
      run.method + ", seed " + std::to_string(run.seed) + (keys.empty() ? "" : ", " + sweep_label(run, keys));
  std::string body = element("p", xml_text(run.reason));
  if (!run.plan_reason.empty()) {
    body += element(R"(p class="note")", xml_text(plan_text(run)));
  }
  for (const std::string& warning : run.warnings) {
    body += element(R"(p class="note")", xml_text(warning + "."));
  }
  if (run.steps > 0) {
    std::string figures = std::to_string(run.steps) + " steps in " + rounded(run.seconds, 4) + " s.";
    if (run.reached) {
      figures += " Stopped at t = " + rounded(*run.reached, 6) + ".";
    }
    for (const auto& [data, deviation] : run.noise) {
      figures += " Noise of " + data + ": " + rounded(deviation, 3) + ".";
    }
    body += element(R"(p class="note")", xml_text(figures));
  }
  return element(open ? "details open" : "details",
                 element("summary", status_badge(run.status) + " " + xml_text(name)) + body + residual_table(run));
}

/// The first run of each method that did not converge is unfolded.
void add_verdicts(Page& page, const RunResult& result) {
  const std::vector<std::string> keys = sweep_keys(result);
  std::vector<std::string> unfolded;
  for (const RunRecord& run : result.runs) {
    const bool open = run.status != "converged" && std::ranges::count(unfolded, run.method) == 0;
    if (open) {
      unfolded.push_back(run.method);
    }
    page.add(verdict_of(run, keys, open));
  }
}

/// Leaves out the times that no model reached, and says which runs ended early.
void cut_to_times_reached(Page& page, const std::vector<Shown>& shown, Domain& domain) {
  double latest = -HUGE_VAL;
  for (const Shown& one : shown) {
    latest = std::max(latest, one.run->reached.value_or(HUGE_VAL));
    if (one.run->reached) {
      page.note(one.run->method + " stopped at t = " + rounded(*one.run->reached, 6) +
                ". Its figures and errors cover the times up to there.");
    }
  }
  if (domain.frame().time && std::isfinite(latest)) {
    domain = domain.with_time({domain.bounds()[domain.frame().time_axis()].low, latest});
  }
}

void add_solutions(Page& page, const RunFolder& folder, const std::vector<Group>& groups,
                   const ReportSources& sources) {
  std::optional<Variant> variant;
  std::vector<Shown> shown;
  page.section("Solutions", [&] {
    shown = load_models(page, groups, sources);
    if (!shown.empty()) {
      variant = sources.variant(groups.front().first().point);
      variant->problem = variant->problem.spectrum ? with_modes(variant->problem) : variant->problem;
      page.note(seeds_shown(shown));
      cut_to_times_reached(page, shown, variant->problem.domain);
      draw_fields(page, *variant, shown);
    }
  });
  page.section("Quantities", [&] {
    if (variant) {
      draw_series(page, folder, variant->problem, shown);
    }
  });
  page.section("Inference", [&] {
    if (variant) {
      draw_inferred(page, *variant, groups);
      draw_sensor_fits(page, *variant, shown);
    }
  });
}

void add_recipe(Page& page, const RunFolder& folder, const RunResult& result) {
  if (std::filesystem::exists(folder.recipe())) {
    page.add(element("pre",
                     xml_text(decode_text(read_file(folder.recipe(), limits::data_bytes), folder.recipe().string()))));
  }
  if (!result.overrides.empty()) {
    page.note("Changed on the command line: " + joined(result.overrides, ", "));
  }
}

} // namespace

void write_report(const RunFolder& folder, const RunResult& result, const ReportSources& sources) {
  const std::vector<Group> groups = best_point(result);
  Page page;
  page.section("Comparison", [&] {
    page.add(summary_tables(result, TableStyle::Html));
    page.note("Mean ± standard deviation over the seeds. The estimate is the solver's own, made without a reference.");
  });
  page.section("Sweep", [&] {
    draw_sweep(page, result);
    if (const auto keys = sweep_keys(result); !keys.empty()) {
      page.note("The figures below show the point with the least error: " + sweep_label(groups.front().first(), keys) +
                ".");
    }
  });
  add_solutions(page, folder, groups, sources);
  page.section("Training", [&] { draw_training(page, folder, groups); });
  page.section("Verdicts", [&] { add_verdicts(page, result); });
  page.section("Recipe", [&] { add_recipe(page, folder, result); });

  std::filesystem::create_directories(folder.figures());
  for (const auto& [name, svg] : page.figures()) {
    write_file(folder.figures() / name, svg);
  }
  write_file(folder.report(), page.html(result.title, facts_of(result)));
}

} // namespace pwnn
