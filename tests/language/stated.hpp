#pragma once

#include "march/marched.hpp"

namespace pwnn::test {

const std::string line = "box = [[0, 1]]\n";
const std::string square = "box = [[0, 1], [0, 1]]\n";
const std::string grounded = "boundary = 'u = 0'";

inline std::string until(double end) {
  return "time = [0, " + std::to_string(end) + "]\n";
}

/// A recipe, from the contents of its tables. Its equations stand on line 3.
struct Stated {
  std::string domain;
  std::vector<std::string> equations;
  std::string conditions;
  Assignments more = {};

  [[nodiscard]] std::string recipe() const {
    return "[problem]\nunknowns = ['u']\nequations = " + quoted(equations) + "\n[domain]\n" + domain +
           "\n[conditions]\n" + conditions + "\n";
  }
  [[nodiscard]] Solved solved() const { return {recipe(), Assignments{"run.tolerance=1e-6", "run.seconds=60"} + more}; }
  [[nodiscard]] std::string fault() const { return test::fault(recipe(), more); }

  void check(const std::string& exact) const {
    CAPTURE(equations.front());
    check_converged(solved(), exact);
  }
};

inline const Assignments on_disc = {"shapes.disc={center=[0, 0], radius=1}", "domain.shape=disc"};

inline double quantity(const Solved& solved, const std::string& name) {
  const auto found = std::ranges::find(solved.solution.quantities, name, &QuantityValue::name);
  REQUIRE(found != solved.solution.quantities.end());
  return found->value;
}

inline doctest::Approx near(double value, double share = 1e-6) {
  return doctest::Approx(value).epsilon(share);
}

} // namespace pwnn::test
