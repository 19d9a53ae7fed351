#include "solve/driver/saved_verdict.hpp"

namespace pwnn {
namespace {

/// Calls take(entry) for "list0", "list1", ...
template <class Take> void for_each_entry(const Archive& saved, const std::string& list, const Take& take) {
  for (std::size_t index = 0; saved.texts.contains(list + std::to_string(index) + "/name"); ++index) {
    take(saved.part(list + std::to_string(index)));
  }
}

} // namespace

Archive save_verdict(const Verdict& verdict) {
  Archive saved{{{"error", {verdict.error}}, {"ill_conditioned", {verdict.ill_conditioned ? 1.0 : 0.0}}},
                {{"misfit", verdict.misfit}, {"uncertainty", verdict.uncertainty}, {"advice", verdict.advice}}};
  for (std::size_t i = 0; i < verdict.residuals.size(); ++i) {
    const ResidualCheck& check = verdict.residuals[i];
    saved.add("residual" + std::to_string(i),
              {{{"rms", {check.rms}}, {"largest", {check.largest}}, {"largest_at", check.largest_at}},
               {{"name", check.name}}});
  }
  for (std::size_t i = 0; i < verdict.inferred.size(); ++i) {
    const InferredValue& inferred = verdict.inferred[i];
    saved.add("inferred" + std::to_string(i), {{{"value", {inferred.value}},
                                                {"standard_error", {inferred.standard_error.value_or(-1)}},
                                                {"correlations", inferred.correlations}},
                                               {{"name", inferred.name}}});
  }
  for (std::size_t i = 0; i < verdict.quantities.size(); ++i) {
    const QuantityValue& quantity = verdict.quantities[i];
    saved.add("quantity" + std::to_string(i), {{{"value", {quantity.value}},
                                                {"error", {quantity.estimated_error}},
                                                {"is_unbounded", {quantity.is_unbounded ? 1.0 : 0.0}}},
                                               {{"name", quantity.name}}});
  }
  return saved;
}

Verdict restore_verdict(const Archive& saved) {
  Verdict verdict{saved.number("error")};
  verdict.ill_conditioned = saved.number("ill_conditioned") != 0;
  verdict.misfit = saved.text("misfit");
  verdict.uncertainty = saved.text("uncertainty");
  verdict.advice = saved.text("advice");
  for_each_entry(saved, "residual", [&](const Archive& own) {
    verdict.residuals.push_back({own.text("name"), own.number("rms"), own.number("largest"), own.array("largest_at")});
  });
  for_each_entry(saved, "inferred", [&](const Archive& own) {
    const double error = own.number("standard_error");
    verdict.inferred.push_back({own.text("name"), own.number("value"), error < 0 ? std::nullopt : std::optional(error),
                                own.array("correlations")});
  });
  for_each_entry(saved, "quantity", [&](const Archive& own) {
    verdict.quantities.push_back({own.text("name"), own.number("value"), own.number("error"),
                                  own.arrays.contains("is_unbounded") && own.number("is_unbounded") != 0});
  });
  return verdict;
}

} // namespace pwnn
