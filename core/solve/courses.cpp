#include "solve/courses.hpp"

#include "dense/dense_course.hpp"
#include "patches/patch_course.hpp"
#include "patches/patch_options.hpp"

namespace pwnn {

Settings with_trial_space(const Problem& problem, Settings settings, const Archive& saved) {
  if (prefers_patches(problem, settings) && (saved.arrays.empty() || PatchCourse::wrote(saved))) {
    settings.network.set("type", std::string("patches"));
  }
  return settings;
}

std::unique_ptr<Course> make_course(const Assignment& assignment, const Archive& saved) {
  std::unique_ptr<Course> course;
  if (assignment.settings.network.text("type") == "patches") {
    check_patch_settings(assignment.problem, assignment.settings);
    course = std::make_unique<PatchCourse>(assignment);
  } else {
    course = std::make_unique<DenseCourse>(assignment);
  }
  if (!saved.arrays.empty()) {
    course->restore(saved);
  }
  return course;
}

} // namespace pwnn
