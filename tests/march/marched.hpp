#pragma once

#include "patches/posed.hpp"

namespace pwnn::test {

inline std::string quoted(const std::vector<std::string>& texts) {
  std::string list;
  std::ranges::for_each(texts, [&](const std::string& text) { list += "\"" + text + "\", "; });
  return "[" + list + "]";
}

/// An initial-value problem. It has no space until an assignment gives it a box.
struct Started {
  double end = 1;
  std::vector<std::string> unknowns;
  std::vector<std::string> equations;
  std::vector<std::string> initial;
  Assignments more = {};

  [[nodiscard]] std::string recipe() const {
    return "[domain]\ntime = [0, " + std::to_string(end) + "]\n[problem]\nunknowns = " + quoted(unknowns) +
           "\nequations = " + quoted(equations) + "\n[conditions]\ninitial = " + quoted(initial) + "\n";
  }
  /// With these passes, so that the machine's speed decides nothing.
  [[nodiscard]] Assignments with_passes(const std::string& accuracies) const {
    return more + Assignments{"network.type=patches", "network.accuracies=[" + accuracies + "]", "run.steps=1000000"};
  }
  [[nodiscard]] Solved marched(const std::string& accuracies) const { return {recipe(), with_passes(accuracies)}; }
  [[nodiscard]] Solved by_default() const { return {recipe(), more}; }
};

inline const Assignments on_rod = {"domain.box=[[0, 1]]", "conditions.boundary=u = 0"};
inline const Assignments on_ring = {"domain.box=[[0, 1]]", "domain.periodic=['x']"};

inline double value_at(const Solved& solved, const std::string& text, const std::vector<double>& point) {
  return solved.values(text, {static_cast<int>(point.size()), point}).at(0);
}

inline void check_marched(const Solved& solved, const std::string& exact, double limit,
                          const std::string& field = "u") {
  INFO(field, " = ", exact, ": ", solved.solution.reason);
  CHECK(solved.solution.status == Status::Converged);
  CHECK(solved.error(field, exact) < limit);
}

} // namespace pwnn::test
