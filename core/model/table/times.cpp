#include "model/table/times.hpp"

#include "model/table/account.hpp"
#include "model/table/records.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn::tabular {
namespace {

/// A clock that falls back by more than this from one row to the next has passed midnight.
constexpr double night = seconds_per_day / 2;

template <class Test> bool any_moment(const Moments& moments, Test test) {
  return std::ranges::any_of(moments, [&](const auto& cell) { return test(cell.second); });
}

class TimeColumn {
public:
  TimeColumn(Table& table, std::size_t column, Moments moments, const TableHints& hints)
      : table_(table), column_(column), moments_(std::move(moments)), hints_(hints) {}

  /// Throws InputError.
  void count(const Moments* dates) {
    check_one_form();
    settle_short_clocks();
    if (!first().has_date && dates != nullptr) {
      add_dates(*dates);
    }
    if (first().has_date) {
      settle_date_order();
    } else {
      pass_midnights();
    }
    const Moment origin = hints_.start.empty() ? earliest() : given_start();
    for (const auto& [row, moment] : moments_) {
      table_.columns[column_][row] = seconds_between(origin, moment);
    }
    table_.time_origins[column_] =
        moment_text(first().has_date ? std::optional(day_of(origin)) : std::nullopt, origin.seconds) +
        (origin.has_zone ? " UTC" : "");
  }

private:
  [[nodiscard]] const Moment& first() const { return moments_.front().second; }
  [[nodiscard]] double day_of(const Moment& moment) const {
    return is_day_first_ ? moment.day_first : moment.month_first;
  }
  [[nodiscard]] double seconds_between(const Moment& from, const Moment& to) const {
    return (day_of(to) - day_of(from)) * seconds_per_day + (to.seconds - from.seconds);
  }

  [[noreturn]] void refuse(std::size_t row, const std::string& cause) const {
    throw InputError({table_.file, table_.lines[row]},
                     "the times in column " + excerpt(table_.names[column_]) + " " + cause);
  }

  void check_one_form() const {
    for (const auto& [row, moment] : moments_) {
      if (moment.has_date != first().has_date || moment.has_zone != first().has_zone ||
          moment.is_short != first().is_short) {
        refuse(row, "change their form in this row; write all with the same parts");
      }
    }
  }

  void settle_short_clocks() {
    if (first().is_short && hints_.time_format != "h:m" && hints_.time_format != "m:s") {
      refuse(moments_.front().first,
             R"(may be hours and minutes, or minutes and seconds; set time_format = "h:m" or "m:s")");
    }
    for (auto& [row, moment] : moments_) {
      moment.seconds /= moment.is_short && hints_.time_format == "m:s" ? 60 : 1;
    }
  }

  void add_dates(const Moments& dates) {
    for (auto& [row, moment] : moments_) {
      // A date may stand only in the first row of its day.
      const auto after = std::ranges::upper_bound(dates, row, {}, &Moments::value_type::first);
      if (after == dates.begin()) {
        refuse(row, "have no date in this row");
      }
      moment.has_date = true;
      moment.day_first = std::prev(after)->second.day_first;
      moment.month_first = std::prev(after)->second.month_first;
    }
  }

  void settle_date_order() {
    const bool may_be_day =
        hints_.time_format != "m/d/y" && !any_moment(moments_, [](const Moment& m) { return std::isnan(m.day_first); });
    const bool may_be_month = hints_.time_format != "d/m/y" &&
                              !any_moment(moments_, [](const Moment& m) { return std::isnan(m.month_first); });
    if (!may_be_day && !may_be_month) {
      refuse(moments_.front().first,
             "have dates that do not fit one order of day and month, or not that of time_format");
    }
    const Moment base = hints_.start.empty() ? first() : given_start();
    for (const auto& [row, moment] : moments_) {
      if (may_be_day && may_be_month && moment.day_first - base.day_first != moment.month_first - base.month_first) {
        refuse(row, R"(may have the day or the month first; set time_format = "d/m/y" or "m/d/y")");
      }
    }
    is_day_first_ = may_be_day;
  }

  /// A clock that returns to its first time starts again, as it does for the next probe.
  void pass_midnights() {
    if (any_moment(moments_, [](const Moment& moment) { return moment.seconds > seconds_per_day; })) {
      return;
    }
    const double start = first().seconds;
    double previous = start;
    double days = 0;
    for (auto& [row, moment] : moments_) {
      if (moment.seconds == start && std::abs(moment.seconds - previous) > (days > 0 ? 0 : night)) {
        if (days > 0 && previous < start && start - previous < night) {
          refuse(row, "either start again here or go on into another day; add the dates");
        }
        days = 0;
      } else if (previous - moment.seconds > night && ++days == 1) {
        warn(table_, table_.lines[row],
             "the clock in column " + excerpt(table_.names[column_]) +
                 " is taken to pass midnight here; add the dates if it does not");
      } else if (moment.seconds - previous > night && days > 0) {
        --days;
      }
      previous = moment.seconds;
      moment.day_first = moment.month_first = days;
    }
  }

  [[nodiscard]] Moment earliest() const {
    return std::ranges::min(moments_, {}, [&](const auto& cell) { return seconds_between(first(), cell.second); })
        .second;
  }

  [[nodiscard]] Moment given_start() const {
    std::optional<Moment> start = read_moment(hints_.start);
    if (!start || (start->has_date && !first().has_date) || start->has_zone != first().has_zone) {
      refuse(moments_.front().first, "have another form than start = " + excerpt(hints_.start));
    }
    start->seconds /= start->is_short && hints_.time_format == "m:s" ? 60 : 1;
    if (!start->has_date) {
      start->day_first = first().day_first;
      start->month_first = first().month_first;
    }
    return *start;
  }

  Table& table_;
  std::size_t column_;
  Moments moments_;
  const TableHints& hints_;
  bool is_day_first_ = true;
};

} // namespace

void count_seconds(Table& table, const std::map<std::size_t, Moments>& columns, const TableHints& hints) {
  std::vector<const Moments*> dates;
  for (const auto& [column, moments] : columns) {
    if (!table.faults[column] && !any_moment(moments, [](const Moment& moment) { return moment.has_clock; })) {
      dates.push_back(&moments);
    }
  }
  for (const auto& [column, moments] : columns) {
    try {
      if (!table.faults[column]) {
        TimeColumn(table, column, moments, hints).count(dates.size() == 1 ? dates.front() : nullptr);
      }
    } catch (const InputError& error) {
      table.faults[column] = error;
    }
  }
}

} // namespace pwnn::tabular
