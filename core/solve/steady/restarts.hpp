#pragma once

#include "pwnn/problem.hpp"
#include "solve/driver/named_numbers.hpp"

#include <cmath>

namespace pwnn {

/// The search for other guesses, once a fit has come out poor. It knows no clock, and is plain data.
struct Restarts {
  /// Notes a poor fit, and says whether another start is worth a try.
  [[nodiscard]] bool goes_on_after(double miss);
  /// The raw weights of the present start.
  [[nodiscard]] std::vector<double> guesses(const Problem& problem) const;
  /// What the first weight of the measurements is multiplied by in the present start.
  [[nodiscard]] double weight_factor() const;
  /// What the starts have shown, as a sentence.
  [[nodiscard]] std::string finding() const;

  NamedNumbers named() {
    return {{"starts", &starts}, {"least_miss", &least_miss}, {"repeats", &repeats}, {"is_over", &is_over}};
  }

  double starts = 0; ///< That have come out poor.
  double least_miss = HUGE_VAL;
  double repeats = 0; ///< Of that miss.
  double is_over = 0;
};

} // namespace pwnn
