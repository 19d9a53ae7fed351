#include "base/wording.hpp"
#include "io/report/groups.hpp"
#include "io/report/markup.hpp"
#include "io/report/text_table.hpp"

#include <cmath>
#include <set>

namespace pwnn {
namespace {

using namespace report;
using Row = std::vector<TextCell>;
using Format = std::string (*)(double value, int digits);

/// Says so where some seeds have no such figure: the mean of the others flatters the method.
TextCell spread(const Group& group, const Measure& measure, Format format = scientific, int digits = 3) {
  const Statistics found = group.statistics(measure);
  std::string text = found.count == 0 ? "-" : format(found.mean, digits);
  if (found.count > 1) {
    text += " ± " + format(found.deviation, 2);
  }
  if (found.count > 0 && found.count < group.runs.size()) {
    text += " (" + std::to_string(found.count) + " of " + std::to_string(group.runs.size()) + ")";
  }
  return {text, TextCell::Type::Number};
}

/// Whole seconds rather than an exponent.
std::string seconds_text(double seconds, int digits) {
  return seconds >= std::pow(10, digits - 1) ? rounded(std::round(seconds), 9) : rounded(seconds, digits);
}

TextCell status_of(const Group& group) {
  std::map<std::string, int> counts;
  for (const RunRecord* run : group.runs) {
    ++counts[run->status];
  }
  std::string text;
  for (const auto& [status, count] : counts) {
    text += (text.empty() ? "" : ", ") + (counts.size() > 1 ? std::to_string(count) + " " : "") + status;
  }
  return {text, TextCell::Type::Status};
}

/// Seeds differ in it only where a fallback took over for some.
TextCell choice_of(const Group& group, std::string RunRecord::*choice) {
  std::vector<std::string> all;
  for (const RunRecord* run : group.runs) {
    position_in(all, (run->*choice).empty() ? "-" : run->*choice);
  }
  return {joined(all, ", ")};
}

/// A table whose rows start with the sweep's values and the method.
TextTable keyed_table(const RunResult& result, const std::string& caption) {
  TextTable table{caption, sweep_keys(result)};
  table.header.emplace_back("method");
  return table;
}

Row row_start(const Group& group) {
  Row row;
  for (std::size_t key = 0; key < group.first().sweep.size(); ++key) {
    row.push_back({sweep_value(group.first(), key)});
  }
  row.push_back({group.first().method});
  return row;
}

void add_errors(Row& row, const Group& group, const std::string& field, bool named) {
  if (named) {
    row.push_back({field});
  }
  for (const auto norm : {&FieldError::relative_l2, &FieldError::max_abs}) {
    row.push_back(spread(
        group, [&](const RunRecord& run) { return run.errors.contains(field) ? run.errors.at(field).*norm : NAN; }));
  }
}

TextTable comparison(const RunResult& result, const std::vector<Group>& groups) {
  std::set<std::string> fields;
  for (const RunRecord& run : result.runs) {
    for (const auto& [field, error] : run.errors) {
      fields.insert(field);
    }
  }
  TextTable table = keyed_table(result, "");
  // Folders of earlier releases do not say.
  const bool has_plans = std::ranges::any_of(result.runs, [](const RunRecord& run) { return !run.space.empty(); });
  if (has_plans) {
    table.header.insert(table.header.end(), {"space", "driver"});
  }
  const std::size_t indent = table.header.size();
  if (fields.size() > 1) {
    table.header.emplace_back("field");
  }
  if (!fields.empty()) {
    table.header.insert(table.header.end(), {"relative L2", "maximum error"});
  }
  table.header.insert(table.header.end(), {"estimate", "time (s)", "status"});
  const bool some_end_early = std::ranges::any_of(result.runs, [](const RunRecord& run) { return !!run.reached; });
  if (some_end_early) {
    table.header.emplace_back("stopped at t");
  }
  for (const Group& group : groups) {
    const std::size_t top = table.rows.size();
    table.rows.push_back(row_start(group));
    if (has_plans) {
      table.rows[top].insert(table.rows[top].end(),
                             {choice_of(group, &RunRecord::space), choice_of(group, &RunRecord::driver)});
    }
    for (const std::string& field : fields) {
      add_errors(field == *fields.begin() ? table.rows[top] : table.rows.emplace_back(indent), group, field,
                 fields.size() > 1);
    }
    const auto estimate = [](const RunRecord& run) { return run.estimated_error.value_or(NAN); };
    const auto seconds = [](const RunRecord& run) { return run.status == "unsupported" ? NAN : run.seconds; };
    table.rows[top].insert(table.rows[top].end(), {spread(group, estimate, scientific, 2),
                                                   spread(group, seconds, seconds_text), status_of(group)});
    if (some_end_early) {
      table.rows[top].push_back(spread(
          group, [](const RunRecord& run) { return run.reached.value_or(NAN); }, rounded, 6));
    }
  }
  return table;
}

/// Down to the place of the error's first digit.
int supported_digits(double value, double error) {
  constexpr int without_estimate = 3;
  constexpr int beyond_rounding = 12;
  if (!std::isfinite(value) || !std::isfinite(error)) {
    return without_estimate;
  }
  const auto place = [](double x) { return std::floor(std::log10(std::abs(x))); };
  return value == 0 ? 1 : static_cast<int>(std::clamp<double>(place(value) - place(error) + 1, 1, beyond_rounding));
}

Measure quantity_measure(const std::string& name, double QuantityRecord::*member) {
  return [name, member](const RunRecord& run) {
    const auto found = std::ranges::find(run.quantities, name, &QuantityRecord::name);
    return found == run.quantities.end() ? NAN : (*found).*member;
  };
}

TextTable quantities(const RunResult& result, const std::vector<Group>& groups) {
  TextTable table = keyed_table(result, "Quantities");
  table.header.insert(table.header.end(), {"quantity", "value", "estimated error"});
  for (const Group& group : groups) {
    std::vector<std::string> names;
    for (const RunRecord* run : group.runs) {
      for (const QuantityRecord& quantity : run->quantities) {
        position_in(names, quantity.name);
      }
    }
    for (const std::string& name : names) {
      const Measure value = quantity_measure(name, &QuantityRecord::value);
      const Statistics values = group.statistics(value);
      const double error = group.statistics(quantity_measure(name, &QuantityRecord::estimated_error)).mean;
      const bool is_unbounded = std::ranges::any_of(group.runs, [&](const RunRecord* run) {
        return std::ranges::any_of(run->quantities,
                                   [&](const QuantityRecord& own) { return own.name == name && own.is_unbounded; });
      });
      const int digits = supported_digits(values.mean, std::max(error, values.deviation));
      Row& row = table.rows.emplace_back(row_start(group));
      row.insert(row.end(), {{name},
                             spread(group, value, significant, digits),
                             {is_unbounded        ? "unbounded"
                              : std::isnan(error) ? "-"
                                                  : scientific(error, 2),
                              TextCell::Type::Number}});
    }
  }
  return table;
}

/// The strongest few.
TextCell correlations_of(const std::string& name, const RunRecord& run) {
  constexpr std::size_t most = 3;
  std::vector<std::pair<std::string, double>> others;
  if (const auto found = run.correlations.find(name); found != run.correlations.end()) {
    std::ranges::copy_if(found->second, std::back_inserter(others),
                         [](const auto& other) { return std::isfinite(other.second); });
  }
  std::ranges::stable_sort(others, {}, [](const auto& other) { return -std::abs(other.second); });
  std::string text;
  for (std::size_t i = 0; i < std::min(most, others.size()); ++i) {
    text += (i == 0 ? "" : ", ") + others[i].first + " " + rounded(others[i].second, 3);
  }
  return {text.empty() ? "-" : text};
}

TextTable inferred(const RunResult& result, const std::vector<Group>& groups) {
  TextTable table = keyed_table(result, "Inferred values");
  table.header.insert(table.header.end(), {"quantity", "value", "standard error"});
  const bool has_pairs =
      std::ranges::any_of(result.runs, [](const RunRecord& run) { return !run.correlations.empty(); });
  table.header.insert(table.header.end(), has_pairs ? 1 : 0, "correlation with");
  for (const Group& group : groups) {
    std::set<std::string> names;
    for (const RunRecord* run : group.runs) {
      for (const auto& [name, value] : run->inferred) {
        names.insert(name);
      }
    }
    for (const std::string& name : names) {
      const auto value = [&](const RunRecord& run) { return lookup(run.inferred, name); };
      const double error =
          group.statistics([&](const RunRecord& run) { return lookup(run.standard_errors, name); }).mean;
      Row& row = table.rows.emplace_back(row_start(group));
      row.insert(row.end(), {{name},
                             spread(group, value, rounded, 6),
                             {std::isnan(error) ? "-" : rounded(error, 2), TextCell::Type::Number}});
      row.insert(row.end(), has_pairs ? 1 : 0, correlations_of(name, group.first()));
    }
  }
  return table;
}

TextTable crossed(const RunResult& result) {
  const SweepGrid grid = sweep_grid(result);
  TextTable table{"Sweep: " + overall_error_name(result), {grid.key}};
  table.header.insert(table.header.end(), grid.columns.begin(), grid.columns.end());
  for (const std::string& label : grid.rows) {
    table.rows.emplace_back(table.header.size()).front() = {label};
  }
  for (const auto& [place, group] : grid.cells) {
    table.rows[place.first][place.second + 1] = spread(group, overall_error, scientific, 2);
  }
  return table;
}

} // namespace

std::string summary_tables(const RunResult& result, TableStyle style) {
  const std::vector<Group> groups = group_runs(result);
  std::string text = render(comparison(result, groups), style);
  for (const TextTable& values : {quantities(result, groups), inferred(result, groups)}) {
    text += values.rows.empty() ? "" : '\n' + render(values, style);
  }
  if (sweep_keys(result).size() > 1) {
    text += '\n' + render(crossed(result), style);
  }
  return text;
}

} // namespace pwnn
