#include "solve/driver/saved_verdict.hpp"

#include "pwnn/error.hpp"

#include <cmath>

namespace pwnn {
namespace {

void put(Archive& saved, const std::string& list, std::size_t index, const std::string& name,
         std::vector<double> numbers) {
  saved.texts[list + std::to_string(index)] = name;
  saved.arrays[list + std::to_string(index)] = std::move(numbers);
}

/// Calls take(name, numbers) for each entry of a list. Each has at least two numbers.
template <class Take> void for_each_entry(const Archive& saved, const std::string& list, const Take& take) {
  for (std::size_t index = 0; saved.texts.contains(list + std::to_string(index)); ++index) {
    const std::vector<double>& numbers = saved.array(list + std::to_string(index));
    if (numbers.size() < 2) {
      throw InputError("the checkpoint's verdict is damaged");
    }
    take(saved.text(list + std::to_string(index)), numbers);
  }
}

} // namespace

Archive save_verdict(const Verdict& verdict) {
  Archive saved{{{"error", {verdict.error}}, {"ill_conditioned", {verdict.ill_conditioned ? 1.0 : 0.0}}},
                {{"misfit", verdict.misfit}, {"uncertainty", verdict.uncertainty}, {"advice", verdict.advice}}};
  for (std::size_t i = 0; i < verdict.residuals.size(); ++i) {
    const ResidualCheck& check = verdict.residuals[i];
    std::vector<double> numbers = check.largest_at;
    numbers.insert(numbers.begin(), {check.rms, check.largest});
    put(saved, "residual", i, check.name, numbers);
  }
  for (std::size_t i = 0; i < verdict.inferred.size(); ++i) {
    const InferredValue& inferred = verdict.inferred[i];
    std::vector<double> numbers = inferred.correlations;
    numbers.insert(numbers.begin(), {inferred.value, inferred.standard_error.value_or(-1)});
    put(saved, "inferred", i, inferred.name, numbers);
  }
  for (std::size_t i = 0; i < verdict.quantities.size(); ++i) {
    const QuantityValue& quantity = verdict.quantities[i];
    put(saved, "quantity", i, quantity.name, {quantity.value, quantity.estimated_error});
  }
  return saved;
}

Verdict restore_verdict(const Archive& saved) {
  Verdict verdict{saved.number("error")};
  verdict.ill_conditioned = saved.number("ill_conditioned") != 0;
  verdict.misfit = saved.text("misfit");
  verdict.uncertainty = saved.text("uncertainty");
  verdict.advice = saved.text("advice");
  for_each_entry(saved, "residual", [&](const std::string& name, const std::vector<double>& numbers) {
    verdict.residuals.push_back({name, numbers[0], numbers[1], {numbers.begin() + 2, numbers.end()}});
  });
  for_each_entry(saved, "inferred", [&](const std::string& name, const std::vector<double>& numbers) {
    verdict.inferred.push_back({name,
                                numbers[0],
                                numbers[1] < 0 ? std::nullopt : std::optional(numbers[1]),
                                {numbers.begin() + 2, numbers.end()}});
  });
  for_each_entry(saved, "quantity", [&](const std::string& name, const std::vector<double>& numbers) {
    verdict.quantities.push_back({name, numbers[0], numbers[1]});
  });
  return verdict;
}

} // namespace pwnn
