#include "base/files.hpp"
#include "base/limits.hpp"
#include "io/recipe/readers.hpp"
#include "model/expr/operations.hpp"
#include "model/problem/spread.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <unordered_map>

namespace pwnn {
namespace {

// FNV-1a. It guards against a mistake, not against an adversary.
class Digest {
public:
  void add(std::string_view bytes) {
    for (const char byte : bytes) {
      state_ = (state_ ^ static_cast<unsigned char>(byte)) * prime;
    }
    state_ = (state_ ^ bytes.size()) * prime;
  }

  // Twelve digits, so that the last bits of another machine's sin or exp do not make another problem.
  void add(double value) {
    std::array<char, 32> digits{};
    const auto result = std::to_chars(digits.begin(), digits.end(), value, std::chars_format::general, 12);
    add(std::string_view(digits.begin(), result.ptr));
  }

  void add_expression(const Expr& e) {
    const auto [position, is_new] = seen_.emplace(e.id(), seen_.size());
    add(static_cast<double>(position->second));
    if (!is_new) {
      return;
    }
    add(name_of(e.op())); // Its number would change with every new operation.
    add(e.constant().value_or(e.index()));
    add_all(e.derivative());
    if (e.op() == Op::External) {
      add(e.function()->name());
    }
    for (const Expr& argument : e.arguments()) {
      add_expression(argument);
    }
  }

  // Lists that the first release lacks add no count, so that its runs still resume.
  void add(const Equation& equation) {
    add_expression(equation.residual);
    for (const Source& source : equation.sources) {
      add_expressions(source.levels);
      add_expression(source.strength);
      add_all(source.derivative);
    }
  }

  void add_expressions(const Vector& expressions) {
    std::ranges::for_each(expressions, [this](const Expr& e) { add_expression(e); });
  }

  void add(const NonlocalTerm& term) {
    add_expression(term.integrand);
    add_expressions(term.place);
    add_expressions(term.limits);
  }

  void add(const Interval& side) {
    add(side.low);
    add(side.high);
  }

  void add(const BoundaryPart& part) {
    add_all(part.names);
    add(part.measure);
    if (part.distance) {
      add_expression(*part.distance);
    }
  }

  void add(const Inferred& quantity) {
    add(quantity.name);
    add(quantity.guess);
    add_optional(quantity.minimum);
    add_optional(quantity.maximum);
  }

  void add(const BoundaryCondition& condition) {
    add_all(condition.parts);
    add_all(condition.equations);
  }

  void add(const Functional& term) {
    add(static_cast<double>(term.type));
    add_expression(term.integrand);
    add_all(term.point);
  }

  void add(const Constraint& constraint) {
    add_all(constraint.terms);
    for (const Functional& term : constraint.terms) {
      std::ranges::for_each(term.parts, [this](int part) { add(part); });
    }
    add_expression(constraint.rest);
  }

  void add(const DerivedQuantity& quantity) {
    add(quantity.name);
    for (const Functional& term : quantity.terms) {
      add(term);
      add_all(term.parts);
    }
    add_expression(quantity.value);
  }

  void add(const Measurements& data) {
    add(data.field);
    add_all(data.points.values);
    add_all(data.values);
    add_optional(data.noise);
    add(data.redraw_noise ? 1 : 0);
  }

  template <class T> void add_all(const std::vector<T>& items) {
    add(static_cast<double>(items.size()));
    for (const T& item : items) {
      add(item);
    }
  }

  [[nodiscard]] std::string text() const {
    std::array<char, 16> digits{};
    const std::string hex(digits.begin(), std::to_chars(digits.begin(), digits.end(), state_, 16).ptr);
    return std::string(digits.size() - hex.size(), '0') + hex;
  }

private:
  void add_optional(const std::optional<double>& value) {
    add_all(std::vector<double>(value ? 1 : 0, value.value_or(0)));
  }

  static constexpr std::uint64_t prime = 0x100000001b3;
  std::uint64_t state_ = 0xcbf29ce484222325;
  std::unordered_map<const Node*, std::size_t> seen_;
};

} // namespace

std::string fingerprint(const Problem& problem, const std::vector<std::filesystem::path>& files) {
  Digest digest;
  const Domain& domain = problem.domain;
  digest.add_all(domain.axis_names());
  digest.add_all(domain.bounds());
  digest.add_all(domain.parts());
  if (!domain.is_box()) { // Points of the domain tell shapes of equal measures apart.
    const Points points = spread_points(domain, 16);
    for (std::size_t point = 0; point < points.size(); ++point) {
      digest.add(std::min(domain.clearance(points[point]), 1e300));
    }
  }
  digest.add_all(problem.unknowns);
  digest.add_all(problem.inferred_fields);
  digest.add_all(problem.inferred_scalars);
  digest.add_all(problem.equations);
  digest.add_all(problem.conditions);
  digest.add_all(problem.initial);
  digest.add_all(problem.constraints);
  digest.add_all(problem.data);
  if (problem.energy) {
    digest.add_expression(*problem.energy);
  }
  for (const DerivedQuantity& quantity : problem.quantities) { // No count, so that stored runs still resume.
    digest.add(quantity);
  }
  std::ranges::for_each(problem.final, [&](const Equation& condition) { digest.add(condition); });
  std::ranges::for_each(problem.nonlocal, [&](const NonlocalTerm& term) { digest.add(term); });
  for (const Inferred& inferred : problem.inferred_fields) {
    std::ranges::for_each(inferred.axes, [&](int axis) { digest.add(axis); });
  }
  if (problem.spectrum) {
    digest.add_all(std::vector<double>{1.0 * problem.spectrum->count, problem.spectrum->near.value_or(HUGE_VAL)});
  }
  for (const std::filesystem::path& file : files) {
    if (std::filesystem::is_regular_file(file)) {
      digest.add(read_file(file, limits::data_bytes));
    }
  }
  return digest.text();
}

} // namespace pwnn
