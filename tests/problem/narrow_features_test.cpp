#include "model/problem/narrow_features.hpp"
#include "support/formula.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

using namespace pwnn;
using namespace pwnn::test;

namespace {

std::vector<std::vector<Interval>> features_of(const std::string& text) {
  return find_narrow_features({formula(text)}, {{0, 1}, {0, 1}});
}

} // namespace

TEST_CASE("a source and an inclusion of a millionth of the area are found") {
  for (const std::string text :
       {"exp(-((x - 0.37)^2 + (y - 0.61)^2)*pi/1e-6)", "where((x - 0.37)^2 + (y - 0.61)^2 < 1e-6/pi, 100, 1)*u"}) {
    CAPTURE(text);
    const std::vector<std::vector<Interval>> boxes = features_of(text);
    CHECK(!boxes.empty());
    for (const std::vector<Interval>& box : boxes) {
      CHECK(std::hypot(box[0].middle() - 0.37, box[1].middle() - 0.61) < 1e-2); // With the tail.
      CHECK(std::max(box[0].length(), box[1].length()) < 5e-3);
    }
  }
}

TEST_CASE("the box of a front spans the axis along it") {
  const std::vector<std::vector<Interval>> boxes = features_of("tanh((x - 0.3)*1e4)");
  CHECK(!boxes.empty());
  for (const std::vector<Interval>& box : boxes) {
    CHECK(std::abs(box[0].middle() - 0.3) < 5e-3);
    CHECK(box[1].length() == 1);
  }
}

TEST_CASE("smooth functions, large regions and functions of the fields have no narrow features") {
  for (const std::string text :
       {"exp(3*x*y) + tanh(4*x - y)*sin(9*y)", "where(x + y < 0.8, 1, 2)", "exp(-1e6*u*x^2)"}) {
    CAPTURE(text);
    CHECK(features_of(text).empty());
  }
}

TEST_CASE("the tolerance in a comparison with a wall is no feature") {
  CHECK(features_of("where(y < 1e-7, 1, 0)").empty());
  CHECK(features_of("where(x > 1 - 1e-9, 1, 0)").empty());
  CHECK(!features_of("where(y < 1e-3, 1, 0)").empty());
}
