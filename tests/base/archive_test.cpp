#include "pwnn/archive.hpp"
#include "support/refusal.hpp"

#include <doctest/doctest.h>

using namespace pwnn;
using namespace pwnn::test;

TEST_CASE("an archive's parts stay apart") {
  Archive archive;
  archive.add("adam", {{{"step", {3}}, {"m", {1, 2}}}, {{"stage", "one"}}, {{"m", {1, 2}}}});
  archive.add("adam2", {{{"step", {4}}}});
  const Archive part = archive.part("adam");
  CHECK(part.arrays.size() == 2);
  CHECK(part.number("step") == 3);
  CHECK(part.text("stage") == "one");
  CHECK(part.shapes.at("m").size() == 2);
  CHECK(refusal([&] { return part.number("m"); }) == "the saved entry 'm' holds 2 numbers, not one");
  CHECK(refusal([&] { return part.array("v"); }) == "the saved entry 'v' is missing");
}
