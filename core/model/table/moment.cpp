#include "model/table/moment.hpp"

#include "base/number.hpp"
#include "base/text.hpp"
#include "model/table/cell.hpp"

#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>

namespace pwnn::tabular {
namespace {

constexpr int longest_field = 6;
constexpr int century = 2000; ///< Of a year of two digits.

double day_number(int year, int month, int day) {
  if (year > 9999 || month > 12 || day > 31) {
    return NAN;
  }
  const auto date = std::chrono::year(year) / month / day;
  return date.ok() ? static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) : NAN;
}

class MomentReader {
public:
  explicit MomentReader(std::string_view text) : text_(text) {}

  std::optional<Moment> read() {
    const std::size_t end = text_.find_first_not_of("0123456789");
    if (end == 0 || end == std::string_view::npos) {
      return std::nullopt;
    }
    int days = 0;
    if (text_.substr(end).starts_with(" day")) { // A duration as pandas and Python print it.
      days = field();
      require(take(" days ") || take(" days, ") || take(" day, "));
    } else if (text_[end] != ':') {
      read_date(text_.substr(end, 1));
      if (!text_.empty() && !take("T") && !take(", ")) {
        require(take(" "));
      }
    }
    if (!text_.empty()) {
      read_clock();
      read_zone();
    }
    moment_.seconds += days * seconds_per_day;
    return is_valid_ && text_.empty() && (moment_.has_date || moment_.has_clock) ? std::optional(moment_)
                                                                                 : std::nullopt;
  }

private:
  void require(bool condition) { is_valid_ = is_valid_ && condition; }

  bool take(std::string_view word) {
    const bool found = text_.starts_with(word);
    text_.remove_prefix(found ? word.size() : 0);
    return found;
  }

  /// Sets `digits_`.
  int field(int most_digits = longest_field) {
    int value = 0;
    for (digits_ = 0; digits_ < most_digits && !text_.empty() && is_digit(text_.front()); ++digits_) {
      value = 10 * value + (text_.front() - '0');
      text_.remove_prefix(1);
    }
    require(digits_ > 0);
    return value;
  }

  int sixtieths() {
    const int value = field(2);
    require(digits_ == 2 && value <= 60);
    return value;
  }

  double fraction() {
    if (!take(".") && !take(",")) {
      return 0;
    }
    const std::string_view digits = text_.substr(0, text_.find_first_not_of("0123456789"));
    require(!digits.empty());
    text_.remove_prefix(digits.size());
    return exact_number<double>("0." + std::string(digits)).value_or(0);
  }

  /// 1 for "Jan", and 0 if the text goes on with no month's name.
  int take_month() {
    constexpr std::string_view names = "janfebmaraprmayjunjulaugsepoctnovdec";
    const std::size_t at =
        text_.size() < 3 || is_digit(text_[0]) ? std::string_view::npos : names.find(lower_case(text_.substr(0, 3)));
    if (at == std::string_view::npos || at % 3 != 0) {
      return 0;
    }
    text_.remove_prefix(3);
    return static_cast<int>(at / 3) + 1;
  }

  void read_date(std::string_view separator) {
    const int first = field();
    const bool is_year_first = digits_ == 4;
    require(take(separator));
    const int named_month = take_month();
    require(separator.find_first_of(named_month > 0 ? "-/ " : "-/.") == 0);
    const int second = named_month > 0 ? named_month : field();
    require(take(separator));
    const int third = field();
    require(is_year_first || digits_ == 4 || (digits_ == 2 && (separator != "-" || named_month > 0)));
    const int year = digits_ == 4 ? third : century + third;
    moment_.has_date = true;
    moment_.day_first = is_year_first ? day_number(first, second, third) : day_number(year, second, first);
    moment_.month_first =
        is_year_first || separator == "." || named_month > 0 ? moment_.day_first : day_number(year, first, second);
    require(!std::isnan(moment_.day_first) || !std::isnan(moment_.month_first));
  }

  void read_clock() {
    int hours = field();
    require(take(":"));
    const int minutes = sixtieths();
    const bool has_seconds = take(":");
    const double seconds = has_seconds ? sixtieths() : 0;
    const std::size_t before_fraction = text_.size();
    const double part = fraction();
    moment_.has_clock = true;
    if (!has_seconds && text_.size() < before_fraction) { // A stopwatch's 10:05.3
      require(!moment_.has_date);
      moment_.seconds = 60.0 * hours + minutes + part;
      return;
    }
    take(" ");
    const bool is_afternoon = take("PM") || take("pm");
    const bool has_half = is_afternoon || take("AM") || take("am");
    require(has_half ? hours <= 12 : !moment_.has_date || hours <= 24);
    hours = has_half ? hours % 12 + (is_afternoon ? 12 : 0) : hours;
    moment_.seconds = 3600.0 * hours + 60 * minutes + seconds + part;
    moment_.is_short = !has_seconds && !has_half && !moment_.has_date;
  }

  void read_zone() {
    take(" ");
    moment_.has_zone = take("Z") || take("UTC") || take("GMT");
    if (const int sign = take("+") ? 1 : take("-") ? -1 : 0; sign != 0) {
      const int hours = field(2);
      take(":");
      moment_.seconds -= sign * (3600 * hours + (text_.empty() ? 0 : 60 * sixtieths()));
      moment_.has_zone = true;
    }
  }

  std::string_view text_;
  Moment moment_;
  int digits_ = 0;
  bool is_valid_ = true;
};

} // namespace

std::optional<Moment> read_moment(std::string_view text) {
  return MomentReader(text).read();
}

std::string moment_text(std::optional<double> day, double seconds) {
  constexpr long long million = 1'000'000;
  constexpr long long per_day = 86'400 * million;
  constexpr double most_days = 2e6; // Years keep to four digits.
  if (!(std::abs(day.value_or(0)) + std::abs(seconds) / seconds_per_day < most_days)) {
    return "a time out of range";
  }
  std::chrono::microseconds time(std::llround(seconds * million));
  std::array<char, 64> text{};
  int length = 0;
  if (day) {
    time += std::chrono::microseconds(std::llround(*day) * per_day);
    const auto days = std::chrono::floor<std::chrono::days>(time);
    const std::chrono::year_month_day date{std::chrono::sys_days(days)};
    time -= days;
    length = std::snprintf(text.data(), text.size(), "%04d-%02u-%02u ", static_cast<int>(date.year()),
                           static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  }
  const long long whole = time.count() / million;
  const long long rest = time.count() % million;
  length += std::snprintf(&text[length], text.size() - length, "%02lld:%02lld:%02lld", whole / 3600, whole / 60 % 60,
                          whole % 60);
  if (rest != 0) {
    std::snprintf(&text[length], text.size() - length, ".%06lld", rest);
  }
  return text.data();
}

} // namespace pwnn::tabular
