#pragma once

/// @file
/// Known solutions, against which errors are measured.

#include "pwnn/domain.hpp"

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace pwnn {

/// A known solution at fixed points.
struct ReferenceValues {
  Points points;
  std::vector<std::string> names;          ///< Unknowns and inferred quantities.
  std::vector<std::vector<double>> values; ///< For each name, one value per point. NaN where it is not known.
};

/// A known solution, for reporting errors and nothing else. It may cover only some quantities.
///
/// It owns copies of what it is given. What a Function refers to must outlive every copy of the reference.
class Reference {
public:
  /// Computes a solution that has no closed form. It returns one value for each point.
  using Function = std::function<std::vector<double>(const Points&)>;

  /// Gives a closed form, in the coordinates only. Each `set` replaces what was known under that name.
  void set(const std::string& name, const Expr& formula);
  /// Gives a solution that is computed on demand, as by a series or another solver.
  void set(const std::string& name, Function function);
  /// Values that are known at these points alone. There is one such table, and its points become the test points.
  void set(const ReferenceValues& table);
  /// Copies the formula or function that `other` has under that name.
  void take(const std::string& name, const Reference& other);

  /// Whether anything is known under that name, in any of the three ways.
  [[nodiscard]] bool covers(const std::string& name) const { return find(name) != nullptr; }
  /// Whether it covers nothing, so that no error can be measured.
  [[nodiscard]] bool empty() const { return entries_.empty(); }
  /// All that it covers, in the order in which they were first set.
  [[nodiscard]] std::vector<std::string> names() const;
  /// The closed form, if there is one. That of an inferred scalar is a constant.
  [[nodiscard]] std::optional<Expr> formula(const std::string& name) const;
  /// Values at any points of the domain. None if the name is not covered, or is known from a table only. Throws
  /// std::logic_error if a Function returns a wrong number of values.
  [[nodiscard]] std::optional<std::vector<double>> at(const std::string& name, const Points& points) const;
  /// The table's points, or else `count` evenly spread ones, the same on every call. Keep the result: it can be slow.
  [[nodiscard]] ReferenceValues test_values(const Domain& domain, std::size_t count = 10'000) const;

private:
  struct Entry {
    std::string name;
    std::optional<Expr> formula = {};
    Function function = {};
    std::vector<double> values = {};
  };
  void put(Entry entry);
  [[nodiscard]] const Entry* find(const std::string& name) const;

  std::vector<Entry> entries_;
  Points points_;
};

} // namespace pwnn
