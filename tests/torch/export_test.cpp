#include "backend/torch_module.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "base/wording.hpp"
#include "cases.hpp"
#include "engine/fixtures.hpp"
#include "geometry/saved.hpp"
#include "plugin/process.hpp"
#include "pwnn/error.hpp"
#include "report/export.hpp"
#include "support/scratch.hpp"
#include "support/slabs.hpp"
#include "support/trees.hpp"

#include <doctest/doctest.h>

#include <fstream>
#include <iterator>

namespace pwnn::test {
namespace {

using fixtures::mismatch;

constexpr Frame frame{1, true};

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

/// Every arithmetic and logic operation, on arguments within its domain.
Vector every_operation() {
  const Expr a = coordinate(0, frame) * 0.9;
  const Expr b = coordinate(1, frame);
  Vector all = {pow(2 + a, b),
                pow(a, 3),
                apply(Op::Acosh, {2 + a}),
                log(2 + a),
                sqrt(2 + a),
                a < b && b < 0.5,
                a < b || b < 0.5,
                !(a < b),
                where(a < b, a, 3),
                frozen(a),
                apply(Op::Equal, {min(a, b), a})};
  for (const Op op : {Op::Negate, Op::Sin, Op::Cos, Op::Tan, Op::Asin, Op::Acos, Op::Atan, Op::Sinh, Op::Cosh, Op::Tanh,
                      Op::Asinh, Op::Atanh, Op::Exp, Op::Erf, Op::Erfc, Op::Abs, Op::Sign, Op::Floor}) {
    all.push_back(apply(op, {a}));
  }
  for (const Op op : {Op::Add, Op::Subtract, Op::Multiply, Op::Divide, Op::Atan2, Op::Min, Op::Max, Op::LessEqual}) {
    all.push_back(apply(op, {a, b + 0.01}));
    all.push_back(apply(op, {0.3, a}));
  }
  return all;
}

/// Three windows with periodic inputs, scaling, an exact initial value, two networks and a bounded scalar.
Model sample_model() {
  const Expr x = coordinate(0, frame);
  const Expr t = coordinate(1, frame);
  Expr mixture = 0;
  for (const Expr& value : every_operation()) {
    mixture = 0.9 * mixture + value;
  }
  Random random(4);
  Model model{{{"x", "t"}, {"u", "ρ", "mixture"}, {"k"}}};
  for (const double end : {0.25, 0.5, 0.75}) {
    const Ansatz ansatz{frame,
                        {resnet({cos(3 * x), sin(3 * x), (t - end) / 3, 1}, 5, 2), mlp({x}, {3}, 1, Layer::Type::Sine)},
                        2,
                        {x * x + t * (300 + 20 * output(1)), exp(output(2)) + output(0), mixture},
                        {1 + exp(weight(1))}};
    model.windows.push_back({end, ansatz, random_numbers(ansatz.parameter_count(), random, 0.5)});
  }
  return model;
}

const Points points{2, {-0.75, 0, 0.5, 0.25, 0.125, 0.375, -0.25, 0.5, 0.875, 0.625, 0.375, 1}};

TEST_CASE("the torch engine knows every operation") {
  Vector expressions = every_operation();
  expressions.push_back(external(std::make_shared<Doubling>(), {coordinate(0, frame), 4}));
  const Model::Window window = sample_model().windows.front();
  const Points values = evaluate(*make_engine({"torch"}, window.ansatz), window.parameters, expressions, points);
  CHECK(mismatch(values.values, evaluate(expressions, points, frame.axes()).values) < 1e-14);
}

/// On the unit cube, with leaves that are empty, hold two materials, lie beside a thin wall, or have a smaller box.
std::shared_ptr<const PatchTree> awkward_tree(const Frame& on, double smallest, Random& random) {
  const auto cell_in = [&](const std::vector<Interval>& box, double material) {
    PatchCell cell{box, static_cast<int>(random.below(9)), {}, {material}};
    for (std::size_t axis = 0; axis < box.size(); ++axis) {
      cell.bands.push_back(3.5 * static_cast<double>(random.below(4)));
    }
    return cell;
  };
  const auto fill = [&](const std::vector<Interval>& box) {
    std::vector<PatchCell> cells = {cell_in(box, 0), cell_in(box, 1)};
    const std::size_t kind = box.empty() ? 0 : random.below(6);
    if (kind == 1) {
      cells.push_back(cells[0]);
      cells[0].side = {-box[0].middle(), 1};
      cells[2].side = {box[0].middle(), -1};
      cells[0].side.resize(box.size() + 1);
      cells[2].side.resize(box.size() + 1);
    } else if (kind == 2) {
      cells[0].box.back().low += box.back().length() / 4;
    } else if (kind == 3) {
      cells.resize(box[0].low > 0 ? random.below(2) : 1);
    }
    return cells;
  };
  const auto splits = [&](const std::vector<Interval>& box) {
    return !box.empty() && box.back().length() > smallest * static_cast<double>(1 + random.below(2));
  };
  PatchTree tree{{}, {}, {coordinate(0, on) <= 0.5}, 2};
  grow(tree, std::vector<Interval>(on.space, {0, 1}), splits, fill);
  return std::make_shared<const PatchTree>(std::move(tree));
}

/// Three windows, of which the first and the last share a tree.
Model patch_model(int space, double smallest) {
  const Frame on{space, true};
  Random random(5);
  Model model{{{"x", "y", "z"}, {"u", "v"}, {"k"}}};
  model.names.axes.resize(space);
  model.names.axes.emplace_back("t");
  const auto shared = awkward_tree(on, smallest, random);
  for (const auto& tree : {shared, awkward_tree(on, 0.25, random), shared}) {
    const Vector fields = {output(0) * (1 + coordinate(0, on)), output(1) + weight(0)};
    const Ansatz ansatz{on, {}, 1, fields, {exp(weight(0))}, tree};
    const double end = 0.3 * static_cast<double>(model.windows.size() + 1);
    model.windows.push_back({end, ansatz, random_numbers(ansatz.parameter_count(), random, 0.5)});
  }
  return model;
}

#ifdef PWNN_TORCH_PYTHON
/// Far outside its box, a network's values would drown all others.
Points near_their_cells(const Model& model, const Points& all) {
  Points near{all.columns};
  for (std::size_t i = 0; i < all.size(); ++i) {
    const Points point{all.columns, {all[i], all[i] + all.columns}};
    const auto is_near = [&](const Model::Window& window) {
      const PatchTree& tree = *window.ansatz.patches;
      const auto holds = [](Interval side, double x) { return std::abs(x - side.middle()) < 0.61 * side.length(); };
      const std::vector<Interval>& box = tree.cells[tree.locate(point)[0]].box;
      return std::equal(box.begin(), box.end(), all[i], holds);
    };
    if (std::ranges::all_of(model.windows, is_near)) {
      near.values.insert(near.values.end(), point.values.begin(), point.values.end());
    }
  }
  return near;
}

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

TEST_CASE("PyTorch evaluates and differentiates the TorchScript export") {
  CHECK(mismatch_in_pytorch(sample_model(), points) < 1e-13);
}

TEST_CASE("the export of patches chooses the same cells, on cuts, corners and interfaces too") {
  for (const int space : {0, 1, 2, 3}) {
    CAPTURE(space);
    const Model model = patch_model(space, space == 1 ? 1.0 / 32 : 1.0 / 8);
    Random random(6);
    Points at{space + 1};
    for (int i = 0; i < 3000 * at.columns; ++i) {
      at.values.push_back(random.below(2) == 0 ? static_cast<double>(random.below(17)) / 16 : random.uniform());
    }
    const Points near = near_their_cells(model, at);
    REQUIRE(near.size() > 1000);
    CHECK(mismatch_in_pytorch(model, near) < 1e-12);
  }
}

TEST_CASE("the export tells materials apart by the regions of a mesh") {
  for (const int space : {2, 3}) {
    CAPTURE(space);
    // The first element is the region. The triangles fill the square, and the tetrahedra only half of the cube.
    Archive mesh = {{{"dimension", {1.0 * space}}, {"members", {0}}}, {{"name", "steel"}}};
    mesh.arrays["reach"] = {space == 2 ? std::numeric_limits<double>::max() : 1e-9};
    mesh.arrays["nodes"] =
        space == 2 ? Numbers{0, 0, 1, 0, 1, 1, 0, 1, 0.3, 0.6} : Numbers{0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 1, 1};
    mesh.arrays["cells"] = space == 2 ? Numbers{0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4} : Numbers{1, 2, 3, 4, 0, 1, 2, 3};
    Model model = patch_model(space, 1);
    model.windows.resize(1);
    Vector x(space);
    std::ranges::generate(x, [axis = 0]() mutable { return coordinate(axis++); });
    auto tree = std::make_shared<PatchTree>(*even_tree(space, 1, 2, 2));
    tree->switches = {external(load_geometry_function({"mesh_region", mesh}), x)};
    tree->cells.resize(tree->nodes[0].cells = 2, tree->cells[0]);
    tree->cells[0].material = {0};
    tree->cells[1].material = {1};
    model.windows[0].ansatz.patches = tree;
    Random random(8);
    model.windows[0].parameters = random_numbers(tree->parameter_count() + 1, random, 0.5);
    Points at{space + 1, Numbers(500L * (space + 1))};
    std::ranges::generate(at.values, [&] { return random.uniform(); });
    REQUIRE(std::ranges::count(tree->locate(at), 1) > 100);
    CHECK(mismatch_in_pytorch(model, at) < 1e-12);
  }
}

TEST_CASE("the export of a marched model chooses the same slabs and cells, and ends where it does") {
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
#else
TEST_CASE("PyTorch evaluates and differentiates the TorchScript export") {
  MESSAGE("skipped: no Python with PyTorch was found");
}
#endif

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
  Model model = sample_model();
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
