#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace pwnn::tabular {

constexpr double seconds_per_day = 86'400;

/// A date, a clock time, or both. Days and seconds stay apart, so that no digits of the seconds are lost.
struct Moment {
  bool has_date = false;
  bool has_clock = false;
  bool has_zone = false;
  /// Days since 1970 if the day comes before the month, and if it comes after. NaN where that gives no date.
  /// Both are the same unless the date is like 03/04/2026.
  double day_first = 0;
  double month_first = 0;
  double seconds = 0;    ///< Since midnight, in UTC if it has a zone.
  bool is_short = false; ///< As 10:05, taken for hours and minutes. It may be minutes and seconds.
};

/// "2026-03-03T10:00:05.5+01:00", "3.3.2026 10:00", "3/3/2026 1:05:00 PM", "10:00:05", "2026-03-03" and the like.
std::optional<Moment> read_moment(std::string_view text);

/// "2026-03-03 10:00:05.250000", for seconds since the start of a day since 1970. Without a day, only the clock.
std::string moment_text(std::optional<double> day, double seconds);

} // namespace pwnn::tabular
