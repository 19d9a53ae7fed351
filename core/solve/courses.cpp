#include "solve/courses.hpp"

#include "dense/dense_course.hpp"

namespace pwnn {

std::unique_ptr<Course> make_course(const Assignment& assignment, const Archive& saved) {
  std::unique_ptr<Course> course = std::make_unique<DenseCourse>(assignment);
  if (!saved.arrays.empty()) {
    course->restore(saved);
  }
  return course;
}

} // namespace pwnn
