#pragma once

#include "solve/driver/verdict.hpp"

#include <span>

namespace pwnn {

/// Whether quantities are as accurate as they should be.
class QuantityCheck {
public:
  /// `model` is called only if an error is large beside its quantity's own value. The problem outlives this.
  QuantityCheck(const Problem& problem, EngineSettings engine, std::function<Model()> model);

  /// For each, its estimated error over its tolerance times the size of its terms. It is 0 for an unbounded one, and in
  /// fits and eigenproblems, where the noise or the mode has the last word. Below `enough`, it may be too high.
  [[nodiscard]] std::vector<double> excesses(std::span<const QuantityValue> quantities, double enough = 1) const;
  /// A sentence on the worst one, if any exceeds 1.
  [[nodiscard]] std::string complaint(std::span<const QuantityValue> quantities, End end) const;

private:
  [[nodiscard]] double size_of_terms(const DerivedQuantity& quantity, const Model& model) const;

  const Problem& problem_;
  EngineSettings engine_;
  std::function<Model()> model_;
};

/// A sentence for each unbounded quantity, each after a space.
std::string describe_unbounded(std::span<const QuantityValue> quantities);

} // namespace pwnn
