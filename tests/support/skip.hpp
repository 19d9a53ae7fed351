#pragma once

#include <doctest/doctest.h>

#include <string>

namespace pwnn::test {

inline bool has_skipped = false;

/// Has CTest show the program as skipped, unless a case fails. doctest's own `skip` would show it as passed.
inline void note_skip(const std::string& reason) {
  has_skipped = true;
  MESSAGE("skipped: ", reason);
}

} // namespace pwnn::test

/// Leaves the case where something that it needs is missing. Put such cases in a part of their suite: see
/// pwnn_add_suite.
#define SKIP_UNLESS(condition, reason)                                                                                 \
  if (!(condition)) {                                                                                                  \
    return pwnn::test::note_skip(reason);                                                                              \
  }
