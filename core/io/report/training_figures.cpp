#include "io/report/chart.hpp"
#include "io/report/figures.hpp"

#include <cmath>

namespace pwnn::report {
namespace {

using Reading = std::function<double(const History&, const HistoryRow&)>;

/// A positive quantity along one run.
struct Trace {
  std::vector<double> x;
  std::vector<double> logarithms;

  /// A run that has ended keeps its last value.
  [[nodiscard]] double at(double place) const {
    const std::size_t next = std::ranges::upper_bound(x, place) - x.begin();
    if (next == 0 || next == x.size()) {
      return next == 0 ? logarithms.front() : logarithms.back();
    }
    return std::lerp(logarithms[next - 1], logarithms[next], (place - x[next - 1]) / (x[next] - x[next - 1]));
  }
};

std::vector<Trace> traces_of(const std::vector<History>& seeds, const Reading& across, const Reading& up) {
  std::vector<Trace> traces;
  for (const History& history : seeds) {
    Trace trace;
    for (const HistoryRow& row : history.rows) {
      const double x = across(history, row);
      const double logarithm = std::log(up(history, row));
      if (std::isfinite(x + logarithm) && x > (trace.x.empty() ? 0 : trace.x.back())) {
        trace.x.push_back(x);
        trace.logarithms.push_back(logarithm);
      }
    }
    if (!trace.x.empty()) {
      traces.push_back(std::move(trace));
    }
  }
  return traces;
}

/// The geometric mean over seeds, in a band from the least to the greatest.
void add_mean(Series& series, const std::vector<Trace>& traces, bool logarithmic) {
  constexpr int steps = 300;
  Scale span;
  for (const Trace& trace : traces) {
    span.include(trace.x.front());
    span.include(trace.x.back());
  }
  const auto [low, high] = span.range;
  series.mark = low == high ? Series::Mark::Dots : Series::Mark::Line;
  for (int step = 0; step <= (low == high ? 0 : steps); ++step) {
    const double share = 1.0 * step / steps;
    const double x = logarithmic ? low * std::pow(high / low, share) : std::lerp(low, high, share);
    Scale spread;
    double sum = 0;
    for (const Trace& trace : traces) {
      sum += trace.at(x);
      spread.include(trace.at(x));
    }
    series.x.push_back(x);
    series.y.push_back(std::exp(sum / static_cast<double>(traces.size())));
    if (traces.size() > 1) {
      series.spread.push_back({std::exp(spread.range.low), std::exp(spread.range.high)});
    }
  }
}

class Training {
public:
  Training(Page& page, const RunFolder& folder, const std::vector<Group>& groups) : page_(page), groups_(groups) {
    for (const Group& group : groups) {
      std::vector<History>& seeds = histories_.emplace_back();
      for (const RunRecord* run : group.runs) {
        if (std::filesystem::exists(folder.history(run->id))) {
          seeds.push_back(read_history(folder.history(run->id)));
        }
      }
    }
  }

  [[nodiscard]] std::vector<std::string> fields() const {
    std::vector<std::string> names;
    for (const std::vector<History>& seeds : histories_) {
      for (const std::string& field : seeds.empty() ? std::vector<std::string>() : seeds.front().fields) {
        position_in(names, field);
      }
    }
    return names;
  }

  void draw_pair(const std::string& title, const std::string& label, const Reading& up) const {
    draw_one(
        {title + " against time", {"time (s)"}, {label, true}},
        [](const History&, const HistoryRow& row) { return row.seconds; }, up);
    draw_one(
        {title + " against steps", {"step"}, {label, true}},
        [](const History&, const HistoryRow& row) { return static_cast<double>(row.step); }, up);
  }

private:
  void draw_one(Chart chart, const Reading& across, const Reading& up) const {
    std::vector<std::vector<Trace>> methods;
    Scale ends;
    for (const std::vector<History>& seeds : histories_) {
      for (const Trace& trace : methods.emplace_back(traces_of(seeds, across, up))) {
        ends.include(trace.x.back());
      }
    }
    chart.across.logarithmic = ends.range.high > 10 * ends.range.low;
    for (std::size_t i = 0; i < methods.size(); ++i) {
      if (!methods[i].empty()) {
        chart.series.push_back({groups_[i].first().method, static_cast<int>(i)});
        add_mean(chart.series.back(), methods[i], chart.across.logarithmic);
      }
    }
    page_.figure(chart.title, draw(chart));
  }

  Page& page_;
  const std::vector<Group>& groups_;
  std::vector<std::vector<History>> histories_; ///< By method, then seed.
};

} // namespace

void draw_training(Page& page, const RunFolder& folder, const std::vector<Group>& groups) {
  const std::size_t before = page.figures().size();
  const Training training(page, folder, groups);
  for (const std::string& field : training.fields()) {
    training.draw_pair("Error of " + field, "relative L2", [&](const History& history, const HistoryRow& row) {
      const std::size_t column = std::ranges::find(history.fields, field) - history.fields.begin();
      return column < row.errors.size() ? row.errors[column] : NAN;
    });
  }
  training.draw_pair("Loss", "|loss|", [](const History&, const HistoryRow& row) { return std::abs(row.loss); });
  if (page.figures().size() > before) {
    page.note(
        "Lines are geometric means over the seeds, and bands reach from the least to the greatest. Each method has "
        "a loss of its own, so compare their trends and not their sizes.");
  }
}

} // namespace pwnn::report
