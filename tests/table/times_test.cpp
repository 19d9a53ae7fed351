#include "table/tables.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

std::string table_of(const std::vector<std::string>& times) {
  return "time;u\n" + joined(times, ";1\n") + ";1\n";
}

std::string fault_of(const std::vector<std::string>& times, const TableHints& hints = {}) {
  return refusal([&] { column_of(table_of(times), "time", hints); });
}

} // namespace

TEST_CASE("clock times and timestamps count in seconds from the earliest") {
  const std::vector<std::pair<std::vector<std::string>, Values>> cases = {
      {{"10:00:05", "10:01:07,5"}, {0, 62.5}},
      {{"10:00:10", "10:00:05"}, {5, 0}},
      {{"23:59:59", "00:00:01"}, {0, 2}},
      {{"23:59:59", "00:00:01", "23:59:59", "00:00:01"}, {0, 2, 0, 2}},
      {{"0:00:00", "20:00:00", "0:00:00"}, {0, 72'000, 0}},
      {{"0:00:00", "36:00:00"}, {0, 129'600}},
      {{"0 days 00:00:05", "1 days 00:00:06"}, {0, 86'401}},
      {{"31-Mar-2026 10:00:00", "1 Apr 2026 10:00"}, {0, 86'400}},
      {{"11:59:00 AM", "12:01:00 PM"}, {0, 120}},
      {{"00:59.5", "01:00.0"}, {0, 0.5}},
      {{"2024-02-28T23:00:00", "2024-03-01 00:00:00.25"}, {0, 90'000.25}},
      {{"2026-03-29T01:30:00+01:00", "2026-03-29T03:30:00+0200", "2026-03-29T01:31Z"}, {0, 3600, 3660}},
      {{"2026/03/01", "2026/03/03"}, {0, 172'800}},
      {{"01.02.2026 10:00", "02.02.2026 10:00"}, {0, 86'400}},
      {{"3/4/2026 10:00", "3/4/2026 10:01"}, {0, 60}},
      {{"3/12/2026 10:00", "3/13/2026 10:00"}, {0, 86'400}},
  };
  for (const auto& [times, seconds] : cases) {
    const std::string text = table_of(times);
    CAPTURE(text);
    CHECK(column_of(text, "time") == seconds);
  }
  CHECK_SAYS(parse_table(table_of({"10:00:05"}), "a").account, "column 'time' counts seconds from 10:00:05");
  CHECK_SAYS(warnings_of(table_of({"23:59:59", "00:00:01"})),
             "data.csv:3: the clock in column 'time' is taken to pass midnight");
}

TEST_CASE("a column of dates completes the clock, and a lone one of times is t") {
  CHECK(column_of("date,time,u\n2026-03-01,10:00:00,1\n2026-03-02,10:00:01,1\n", "time") == Values{0, 86'401});
  CHECK(column_of("time u\n2026-03-01 10:00:00 1\n2026-03-02 10:00:01 1\n", "time") == Values{0, 86'401});
  CHECK(column_of("time,u\n10:00:00,\n10:00:01,1\n10:00:02,1\n", "time") == Values{0, 1, 2});
  CHECK(parse_table("Stamp,u\n10:00:00,1\n10:00:02,1\n", "a").points({"t"}).values == Values{0, 2});
}

TEST_CASE("times that leave their meaning open name the key that settles it") {
  CHECK_SAYS(fault_of({"10:05", "10:06"}), R"(set time_format = "h:m" or "m:s")");
  CHECK(column_of(table_of({"10:05", "10:06"}), "time", {.time_format = "h:m"}) == Values{0, 60});
  CHECK(column_of(table_of({"10:05", "10:06"}), "time", {.time_format = "m:s"}) == Values{0, 1});
  const std::vector<std::string> dates = {"1/2/2026", "1/3/2026"};
  CHECK_SAYS(fault_of(dates), "data.csv:3: the times in column 'time' may have the day or the month first");
  CHECK(column_of(table_of(dates), "time", {.time_format = "m/d/y"}) == Values{0, 86'400});
  CHECK(column_of(table_of(dates), "time", {.time_format = "d/m/y"}) == Values{0, 28 * 86'400});
  CHECK(column_of(table_of({"2026-03-03 10:00:05"}), "time", {.start = "10:00:00"}) == Values{5});
  CHECK_SAYS(fault_of({"10:00:05"}, {.start = "soon"}), "another form than start = 'soon'");
  CHECK_SAYS(fault_of({"10:00:05", "7"}), "other rows have plain numbers");
  CHECK_SAYS(fault_of({"10:00:05", "2026-03-03 10:00:06"}), "data.csv:3: the times in column 'time' change their form");
  CHECK_SAYS(fault_of({"2026-02-28 10:00:05", "2026-02-30 10:00:05"}),
             "data.csv:3: '2026-02-30 10:00:05' in column 'time' is neither");
}
