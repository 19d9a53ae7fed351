#pragma once

#include "pwnn/engine.hpp"
#include "pwnn/problem.hpp"

#include <functional>

namespace pwnn {

/// Gives blocks whose rows, weights included, add up to a term. Their forms are `Form::Reduction::Summed`.
using Integrator = std::function<Blocks(const Functional& term)>;

/// A point with the time and the parameters at which quantities are taken: the end, and the middle of each range.
/// Its space coordinates are 0.
std::vector<double> quantity_point(const Domain& domain);

/// A problem's quantities as functions of the parameters, for any kind of trial space.
class Quantities {
public:
  /// Calls the integrator once for each term, and does not keep it.
  Quantities(const Problem& problem, const Integrator& integrator);

  /// For each entry of `Problem::quantities`. `engine` runs `ansatz`.
  [[nodiscard]] std::vector<double> values(Engine& engine, const Ansatz& ansatz,
                                           std::span<const double> parameters) const;
  /// The derivative of one quantity by each parameter.
  [[nodiscard]] std::vector<double> gradient(std::size_t index, Engine& engine, const Ansatz& ansatz,
                                             std::span<const double> parameters) const;
  /// The most that a quantity changes, to first order, per relative change of its integrands and inferred scalars.
  [[nodiscard]] double size(std::size_t index, Engine& engine, const Ansatz& ansatz,
                            std::span<const double> parameters) const;

private:
  struct Entry {
    Expr value;
    std::vector<Blocks> terms;
  };

  /// `point_`, then the value of each term as a column.
  [[nodiscard]] Points arguments(const Entry& entry, Engine& engine, std::span<const double> parameters) const;

  std::vector<double> point_;
  std::vector<Entry> entries_;
};

} // namespace pwnn
