#pragma once

#include "recipe/recipes.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn::test {

/// A recipe, solved. Its budget should be in steps, so that the result does not depend on the machine's speed.
struct Solved {
  Variant variant;
  Solution solution;

  explicit Solved(Variant read, const Archive* resume = nullptr, Registry& registry = shipped())
      : variant(std::move(read)) {
    Monitor monitor;
    solution = solve(variant.problem, variant.methods.front(), registry, monitor, resume);
  }
  Solved(const std::string& recipe, const std::vector<std::string>& assignments) : Solved(read(recipe, assignments)) {}

  [[nodiscard]] std::vector<double> values(const std::string& text, const Points& points) const {
    const Model& model = solution.model.value();
    return evaluate(model, parse_in_model(text, model.names, variant.problem.domain.frame()), points).values;
  }

  /// The relative L2 distance between two expressions in the fields and coordinates.
  [[nodiscard]] double error(const std::string& solved, const std::string& exact) const {
    Random random(9);
    const Points points = variant.problem.domain.sample(1000, 0, *shipped().create<Sampler>({"uniform"}), random);
    const std::vector<double> got = values(solved, points);
    const std::vector<double> expected = values(exact, points);
    double difference = 0;
    double size = 0;
    for (std::size_t i = 0; i < got.size(); ++i) {
      difference += std::pow(got[i] - expected[i], 2);
      size += std::pow(expected[i], 2);
    }
    return std::sqrt(difference / size);
  }

  [[nodiscard]] std::vector<double> parameters() const {
    std::vector<double> all;
    for (const Model::Window& window : solution.model.value().windows) {
      all.insert(all.end(), window.parameters.begin(), window.parameters.end());
    }
    return all;
  }

  [[nodiscard]] bool says(const std::string& part) const { return mentions(solution.reason, part); }
};

/// Keeps a checkpoint of every so many steps.
struct Collector : Monitor {
  int stride = 1;
  int asked = 0;
  std::vector<Archive> states;

  bool wants_checkpoint() override { return ++asked % stride == 0; }
  void checkpoint(const Archive& saved) override { states.push_back(saved); }
};

/// Interrupts a run after some steps, and keeps its checkpoint.
struct Interrupter : Monitor {
  long steps_left = 0;
  Archive state;

  void on_step(const Progress& /*progress*/) override { --steps_left; }
  bool interrupted() override { return steps_left <= 0; }
  void checkpoint(const Archive& saved) override { state = saved; }
};

} // namespace pwnn::test
