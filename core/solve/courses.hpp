#pragma once

#include "course/course.hpp"

namespace pwnn {

/// The kind of course that suits the assignment, or the kind that wrote `saved`, restored from it.
/// `saved` is empty for a fresh start. Throws Unsupported if the method cannot treat the problem.
std::unique_ptr<Course> make_course(const Assignment& assignment, const Archive& saved);

} // namespace pwnn
