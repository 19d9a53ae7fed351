#pragma once

#include "pwnn/engine.hpp"

#include <functional>
#include <string>
#include <vector>

namespace pwnn::bench {

struct Request {
  std::vector<std::string> recipes;
  std::vector<std::string> methods;
  std::vector<std::string> engines;
  std::vector<std::string> assignments;
  std::string dump; ///< The folder that receives each step for the peers. Empty for none.
  int threads = 1;
  double seconds = 1;      ///< Spent on each figure.
  double parameters = 1e4; ///< About how many the patches have.
  bool single_precision = false;
  bool cpu_time = false;
  double peak = 0; ///< Float64 operations per second, over all threads and ranks.

  [[nodiscard]] EngineSettings engine(const std::string& name) const {
    return {name, "cpu", threads, single_precision, true};
  }
  /// The median seconds of a call, after one that warms up.
  [[nodiscard]] double time(const std::function<void()>& work) const;
};

/// One line of JSON. Only the first rank prints.
class Record {
public:
  explicit Record(const std::string& section);
  Record& add(const std::string& key, const std::string& text);
  Record& add(const std::string& key, double number);
  /// The time, the rate and its share of the peak.
  Record& add_rate(double seconds, double operations, double peak);
  void print() const;

private:
  std::string text_;
};

/// Fused multiply-adds from registers, in float64 operations per second.
double measure_peak(const Request& request);

void measure_steps(const Request& request);
void measure_scaling(const Request& request);
void measure_newton(const Request& request);
void measure_patches(const Request& request);
void measure_algebra(const Request& request);

} // namespace pwnn::bench
