#include "model/problem/enclosure.hpp"
#include "support/formula.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace pwnn;
using namespace pwnn::test;

namespace {

std::string random_text(Random& random, int depth) {
  static const std::vector<std::string> leaves = {"x", "y", "x", "y", "0.7", "(-2)", "3"};
  static const std::vector<std::string> forms = {"(# + #)",
                                                 "(# - #)",
                                                 "(#*#)",
                                                 "(#/(0.1 + x + #))",
                                                 "(#)^2",
                                                 "(#)^3",
                                                 "(0.1 + x + #)^(-1)",
                                                 "sin(#)",
                                                 "cos(#)",
                                                 "tan(#)",
                                                 "exp(#)",
                                                 "tanh(#)",
                                                 "sqrt(abs(#))",
                                                 "log(1 + (#)^2)",
                                                 "atan(#)",
                                                 "erf(#)",
                                                 "erfc(#)",
                                                 "cosh(#)",
                                                 "sinh(#)",
                                                 "abs(0.1 + x + #)^(#)",
                                                 "(-#)",
                                                 "min(#, #)",
                                                 "max(#, #)",
                                                 "atan2(#, #)",
                                                 "sign(#)",
                                                 "floor(#)",
                                                 "where(# < #, #, #)",
                                                 "where(# <= x and not (y > #), #, #)",
                                                 "where(# < x or # < y, #, #)"};
  if (depth == 0) {
    return leaves[random.below(leaves.size())];
  }
  std::string text;
  for (const char letter : forms[random.below(forms.size())]) {
    text += letter == '#' ? random_text(random, static_cast<int>(random.below(depth))) : std::string(1, letter);
  }
  return text;
}

} // namespace

TEST_CASE("an enclosure holds every value that a random expression takes in a random box") {
  Random random(7);
  int bounded = 0;
  for (int trial = 0; trial < 1500; ++trial) {
    const std::string text = random_text(random, 3);
    std::vector<Interval> box(2);
    for (Interval& side : box) {
      side.low = random.uniform(-3, 3);
      side.high = side.low + std::pow(10, random.uniform(-2, 1));
    }
    Points points{2, {box[0].low, box[1].low, box[0].high, box[1].high}};
    for (int i = 0; i < 60; ++i) {
      points.values.push_back(random.uniform(box[i % 2].low, box[i % 2].high));
    }
    const Expr e = formula(text);
    const Interval range = Enclosure(e).over(box);
    bounded += std::isfinite(range.length()) ? 1 : 0;
    for (const double value : evaluate({e}, points, 2).values) {
      const double rounding = 1e-11 * (1 + std::abs(value));
      if (std::isfinite(value) && !(range.low <= value + rounding && value - rounding <= range.high)) {
        FAIL(text << " takes " << value << " outside [" << range.low << ", " << range.high << "]");
      }
    }
  }
  CHECK(bounded > 1200);
}

TEST_CASE("an enclosure is tight where each coordinate appears once") {
  const std::vector<Interval> box = {{-1, 2}, {1, 2}};
  const Interval range = Enclosure(formula("x^2 + sin(y)")).over(box);
  CHECK(range.low == doctest::Approx(std::sin(1)));
  CHECK(range.high == doctest::Approx(5));
}
