#include "bench.hpp"

#include "algebra/parallel/ranks.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <iomanip>
#include <iostream>
#include <sstream>

namespace pwnn::bench {

double Request::time(const std::function<void()>& work) const {
  const auto now = [this] {
    timespec stamp = {};
    clock_gettime(cpu_time ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC, &stamp);
    return static_cast<double>(stamp.tv_sec) + 1e-9 * static_cast<double>(stamp.tv_nsec);
  };
  work();
  std::vector<double> times;
  for (const double end = now() + seconds; times.empty() || ranks::agree(end - now()) > 0;) {
    const double start = now();
    work();
    times.push_back(now() - start);
  }
  std::sort(times.begin(), times.end());
  return times[(times.size() - 1) / 2];
}

Record::Record(const std::string& section) : text_(R"({"section": ")" + section + '"') {}

Record& Record::add(const std::string& key, const std::string& text) {
  std::ostringstream entry;
  entry << ", " << std::quoted(key) << ": " << std::quoted(text);
  text_ += entry.str();
  return *this;
}

Record& Record::add(const std::string& key, double number) {
  std::ostringstream value;
  value << std::setprecision(key == "loss" ? 17 : 6) << number;
  text_ += ", \"" + key + "\": " + (std::isfinite(number) ? value.str() : "null");
  return *this;
}

Record& Record::add_rate(double seconds, double operations, double peak) {
  return add("seconds", seconds).add("gflops", 1e-9 * operations / seconds).add("of_peak", operations / seconds / peak);
}

void Record::print() const {
  if (ranks::rank() == 0) {
    std::cout << text_ << "}\n" << std::flush;
  }
}

} // namespace pwnn::bench
