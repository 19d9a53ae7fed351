#include "io/interchange/onnx.hpp"

#include "pwnn/error.hpp"
#include "pwnn/table.hpp"
#include "support/awkward_models.hpp"

#include <doctest/doctest.h>

using namespace pwnn;
using namespace pwnn::test;
using interchange::to_onnx;

TEST_CASE("a tree's dimension is that of its cells, whether or not their last axis is time") {
  Model model = patch_model(2, 0.25);
  model.windows.resize(1);
  const std::string in_space = to_onnx(model);
  model.windows[0].ansatz.frame = {.space = 1, .time = true, .parameters = 1};
  CHECK((to_onnx(model) == in_space));
}

TEST_CASE("what ONNX cannot hold is refused, with the cause") {
  Model model = dense_model();
  const char* cause = "it holds no solution";
  SUBCASE("nothing") {
    model.windows.clear();
  }
  SUBCASE("a table") {
    model.windows[0].ansatz.fields[0] = external(interpolate("k", {1, {0, 1}}, {2, 3}), {coordinate(0)});
    cause = "it reads 'k', which is given by a table";
  }
  SUBCASE("a module") {
    model.windows[1].ansatz.networks[0].layers.clear();
    cause = "is a LibTorch module in C++";
  }
  CHECK_THROWS_WITH_AS(to_onnx(model), doctest::Contains(cause), InputError);
}
