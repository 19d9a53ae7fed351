#pragma once

#include "pwnn/solve.hpp"
#include "solve/march/evolution.hpp"

#include <array>
#include <span>
#include <string_view>

namespace pwnn {

/// In the order of preference. All but the last work on patches.
enum class DriverKind { Steady, Eigen, March, TimeAxis, Dense };
constexpr std::array<std::string_view, 5> driver_names = {"steady", "eigen", "march", "time_axis", "dense"};

/// How a driver stands to a feature.
enum class Support {
  Yes,
  Poorly, ///< It is chosen only if no other driver takes the problem.
  No,
  Moot, ///< The driver's kind of problem never has it.
};

/// What the table asks of a problem and its settings. The method is not among it.
struct PlanFacts {
  const Problem& problem;   ///< With its time reversed, if it runs backwards.
  const Settings& settings; ///< As the user gave them.
  Evolution::Obstacle obstacle_to_march = Evolution::Obstacle::None;
  std::optional<bool> names_patches = {}; ///< Whether `type` under [network] is patches, if it is given.
  bool resumes_dense = false;
};

/// A feature of a problem or of its settings, and which drivers take it.
struct Capability {
  std::string_view feature; ///< As a message names it.
  bool (*is_present)(const PlanFacts&);
  std::array<Support, driver_names.size()> support;

  [[nodiscard]] Support by(DriverKind driver) const { return support[static_cast<std::size_t>(driver)]; }
};

std::span<const Capability> capabilities();

/// For the manual, in Markdown.
std::string capability_table();

} // namespace pwnn
