#include "base/files.hpp"
#include "base/text.hpp"
#include "base/wording.hpp"
#include "cases.hpp"
#include "engine/fixtures.hpp"
#include "io/plugin/process.hpp"
#include "io/report/export.hpp"
#include "pwnn/error.hpp"
#include "space/backend/torch_module.hpp"
#include "support/scratch.hpp"
#include "support/skip.hpp"
#include "support/slabs.hpp"
#include "support/trees.hpp"

#include <doctest/doctest.h>

#include <fstream>
#include <iterator>

namespace pwnn::test {
namespace {

using fixtures::mismatch;

constexpr Frame frame = line_and_time;

class Doubling final : public ExternalFunction {
public:
  [[nodiscard]] double value(std::span<const double> arguments) const override {
    return 2 * arguments[0] + arguments[1];
  }
  [[nodiscard]] std::shared_ptr<const ExternalFunction> derivative(int /*argument*/) const override { return {}; }
  [[nodiscard]] std::string name() const override { return "conductivity"; }
  [[nodiscard]] int arity() const override { return 2; }
  [[nodiscard]] SavedFunction save() const override { return {}; }
};

const Points points{2, {-0.75, 0, 0.5, 0.25, 0.125, 0.375, -0.25, 0.5, 0.875, 0.625, 0.375, 1}};

TEST_CASE("the torch engine knows every operation") {
  Vector expressions = every_operation();
  expressions.push_back(external(std::make_shared<Doubling>(), {coordinate(0, frame), 4}));
  const Model::Window window = dense_model().windows.front();
  const Points values = evaluate(*make_engine({"torch"}, window.ansatz), window.parameters, expressions, points);
  CHECK(mismatch(values.values, evaluate(expressions, points, frame.axes()).values) < 1e-14);
}

constexpr bool has_pytorch = !std::string_view(PWNN_TORCH_PYTHON).empty();

/// How far PyTorch's fields, scalars and slope of the first field are from pwnn's, each relative to its size.
/// At the time `too_late`, if there is one, they must be NaN.
double mismatch_in_pytorch(const Model& model, const Points& at, double too_late = NAN) {
  const ScratchFolder folder;
  const auto file = folder / "model.pt";
  write_file(file, torch_module().torchscript(model));
  std::vector<std::string> command = {PWNN_TORCH_PYTHON, PWNN_SOURCE_DIR "/tests/torch/read_script.py", file.string(),
                                      exact_text(too_late)};
  std::ranges::transform(at.values, std::back_inserter(command), exact_text);
  const ProcessResult result = run_process(command);
  INFO(result.output);
  REQUIRE(result.succeeded);

  const std::string names = joined(model.names.axes, ",") + "," + joined(model.names.fields, ",") + ",k";
  CHECK(result.output.ends_with(names));
  std::ifstream printed(folder / "values.txt");
  Vector expected;
  for (int index = 0; index < std::ssize(model.names.fields); ++index) {
    expected.push_back(field(index, model.windows[0].ansatz.frame));
  }
  expected.insert(expected.end(), {scalar(0), diff(expected[0], 0)});
  const Points found{static_cast<int>(expected.size()), Numbers(std::istream_iterator<double>(printed), {})};
  const Points values = evaluate(model, expected, at);
  double sum = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    sum += mismatch(column_of(found, i), column_of(values, i));
  }
  return sum;
}

TEST_CASE("PyTorch evaluates and differentiates the TorchScript export" * doctest::test_suite("script")) {
  SKIP_UNLESS(has_pytorch, "no Python with PyTorch was found");
  CHECK(mismatch_in_pytorch(dense_model(), points) < 1e-13);
}

TEST_CASE("the export of patches chooses the same cells, on cuts, corners and interfaces too" *
          doctest::test_suite("script")) {
  SKIP_UNLESS(has_pytorch, "no Python with PyTorch was found");
  for (const int space : {0, 1, 2, 3}) {
    CAPTURE(space);
    const Model model = patch_model(space, space == 1 ? 1.0 / 32 : 1.0 / 8);
    const Points near = awkward_points(model);
    REQUIRE(near.size() > 1000);
    CHECK(mismatch_in_pytorch(model, near) < 1e-12);
  }
}

TEST_CASE("the export tells materials apart by the regions of a mesh" * doctest::test_suite("script")) {
  SKIP_UNLESS(has_pytorch, "no Python with PyTorch was found");
  for (const int space : {2, 3}) {
    CAPTURE(space);
    const Model model = mesh_model(space);
    Random random(8);
    Points at{space + 1, Numbers(500L * (space + 1))};
    std::ranges::generate(at.values, [&] { return random.uniform(); });
    REQUIRE(std::ranges::count(model.windows[0].ansatz.patches->locate(at), 1) > 100);
    CHECK(mismatch_in_pytorch(model, at) < 1e-12);
  }
}

TEST_CASE("the export of a marched model chooses the same slabs and cells, and ends where it does" *
          doctest::test_suite("script")) {
  SKIP_UNLESS(has_pytorch, "no Python with PyTorch was found");
  for (const int space : {0, 2}) {
    CAPTURE(space);
    Model model = sample_marched_model(space);
    model.names.scalars = {"k"};
    model.windows[0].ansatz.scalars = {2};
    Random random(7);
    Points at{space + 1};
    for (int i = 0; i < 1000 * at.columns; ++i) {
      const double share = random.below(2) == 0 ? static_cast<double>(random.below(9)) / 8 : random.uniform();
      at.values.push_back(i % at.columns < space ? share : 4 * share * share);
    }
    CHECK(mismatch_in_pytorch(model, at, 4.01) < 1e-12);
  }
}

TEST_CASE("the export refuses a marched model that is too large, before it has loaded all") {
  class EndlessSlabs final : public Slabs {
  public:
    [[nodiscard]] std::size_t size() const override { return 1'000'000; }
    [[nodiscard]] Interval time() const override { return {0, 1e6}; }
    [[nodiscard]] std::size_t find(double /*time*/) const override { return 0; }
    [[nodiscard]] Slab load(std::size_t index) const override {
      const auto start = static_cast<double>(index);
      return {{start, start + 1}, tree_, std::vector<double>(tree_->parameter_count())};
    }

  private:
    std::shared_ptr<const PatchTree> tree_ = even_tree(3, 0.125, 40, 2);
  };
  CHECK_THROWS_WITH_AS(torch_module().torchscript(marched_model(std::make_shared<EndlessSlabs>(), 3, 1e6)),
                       doctest::Contains("its slabs of time take more than 256 MiB"), InputError);
}

TEST_CASE("the export refuses what TorchScript cannot express") {
  Model model = dense_model();
  Ansatz& ansatz = model.windows.front().ansatz;
  std::string cause;
  SUBCASE("a table") {
    ansatz.networks[0].inputs[0] = external(std::make_shared<Doubling>(), {coordinate(0, frame), 4});
    cause = "it reads 'conductivity', which is given by a table";
  }
  SUBCASE("a module") {
    ansatz.networks[1].layers.clear();
    ansatz.networks[1].trial_space.name = "gated";
    cause = "its trial space 'gated' is a LibTorch module in C++";
  }
  SUBCASE("a derivative") {
    ansatz.fields[0] = output(0, {0});
    cause = "a field is a derivative of its network";
  }
  SUBCASE("materials from a table") {
    model = patch_model(1, 0.5);
    auto tree = std::make_shared<PatchTree>(*model.windows[0].ansatz.patches);
    tree->switches = {external(std::make_shared<Doubling>(), {coordinate(0, frame), 4})};
    model.windows[0].ansatz.patches = tree;
    cause = "it reads 'conductivity', which is given by a table";
  }
  const std::string message = "this model cannot be exported as TorchScript: " + cause + "; export its values instead";
  CHECK_THROWS_WITH_AS(torch_module().torchscript(model), message.c_str(), InputError);
}

} // namespace
} // namespace pwnn::test
