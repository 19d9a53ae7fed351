#include "solve/courses.hpp"

#include "dense/dense_course.hpp"
#include "march/march_course.hpp"
#include "patches/patch_course.hpp"
#include "patches/patch_options.hpp"
#include "pwnn/error.hpp"

namespace pwnn {
namespace {

/// In GiB. The default of `memory` suits one dense matrix. Patches fill memory evenly, and never take more than is
/// free.
constexpr double memory_for_patches = 6;

std::string obstacle_to_march(const Problem& problem, const Settings& settings) {
  std::string obstacle;
  if (problem.domain.frame().time && Evolution::of(problem, obstacle) && settings.limits.integer_or("windows", 1) > 1) {
    obstacle = "`windows` under [run] is for dense networks";
  }
  return obstacle;
}

} // namespace

Settings with_trial_space(const Problem& problem, Settings settings, const Archive& saved) {
  // A march counts a step for each slab, so a budget of steps that was meant for a network would end it early.
  const bool is_for_network =
      problem.domain.frame().time && (settings.limits.has("windows") || settings.limits.has("steps"));
  if (prefers_patches(problem, settings) && !is_for_network && obstacle_to_march(problem, settings).empty() &&
      (saved.arrays.empty() || PatchCourse::wrote(saved) || MarchCourse::wrote(saved))) {
    settings.network.set("type", std::string("patches"));
  }
  if (settings.network.has("type") && settings.network.text("type") == "patches" && !settings.limits.has("memory")) {
    settings.limits.set("memory", memory_for_patches);
  }
  return settings;
}

std::unique_ptr<Course> make_course(const Assignment& assignment, const Archive& saved) {
  std::unique_ptr<Course> course;
  if (assignment.settings.network.text("type") != "patches") {
    course = std::make_unique<DenseCourse>(assignment);
  } else {
    check_patch_settings(assignment.problem, assignment.settings);
    if (const std::string obstacle = obstacle_to_march(assignment.problem, assignment.settings); !obstacle.empty()) {
      throw InputError("[network]: patches cannot be used, since " + obstacle);
    }
    if (assignment.problem.domain.frame().time) {
      course = std::make_unique<MarchCourse>(assignment);
    } else {
      course = std::make_unique<PatchCourse>(assignment);
    }
  }
  if (!saved.arrays.empty()) {
    course->restore(saved);
  }
  return course;
}

} // namespace pwnn
