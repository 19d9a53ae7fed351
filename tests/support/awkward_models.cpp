#include "support/awkward_models.hpp"

#include "engine/fixtures.hpp"
#include "model/geometry/saved.hpp"
#include "support/slabs.hpp"
#include "support/trees.hpp"

#include <algorithm>
#include <limits>
#include <numbers>

namespace pwnn::test {
namespace {

using Type = Layer::Type;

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

} // namespace

Numbers random_numbers(std::size_t count, Random& random, double size) {
  Numbers values(count);
  std::generate(values.begin(), values.end(), [&] { return random.uniform(-size, size); });
  return values;
}

Network mlp(const Vector& inputs, const std::vector<int>& widths, int outputs, Type activation) {
  std::vector<Layer> layers;
  int last = 0;
  for (const int width : widths) {
    layers.push_back({Type::Affine, last++, width});
    layers.push_back({activation, last++});
  }
  layers.push_back({Type::Affine, last, outputs});
  return fixtures::make_network(inputs, layers);
}

Network resnet(const Vector& inputs, int width, int outputs) {
  using enum Layer::Type;
  constexpr double pi = std::numbers::pi;
  return fixtures::make_network(inputs, {{Affine, 0, width},
                                         {Sine, 1, 0, 0, pi, pi},
                                         {Affine, 2, width},
                                         {Tanh, 3, 0, 0, 0.9, 0.1},
                                         {Sum, 4, 0, 2},
                                         {Affine, 5, width},
                                         {Sine, 6, 0, 0, pi, pi},
                                         {Tanh, 7},
                                         {Sum, 8, 0, 5},
                                         {Affine, 9, outputs}});
}

Vector every_operation() {
  const Expr a = coordinate(0, line_and_time) * 0.9;
  const Expr b = coordinate(1, line_and_time);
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

Model dense_model() {
  const Expr x = coordinate(0, line_and_time);
  const Expr t = coordinate(1, line_and_time);
  Expr mixture = 0;
  for (const Expr& value : every_operation()) {
    mixture = 0.9 * mixture + value;
  }
  Random random(4);
  Model model{{{"x", "t"}, {"u", "ρ", "mixture"}, {"k"}}};
  for (const double end : {0.25, 0.5, 0.75}) {
    const Ansatz ansatz{line_and_time,
                        {resnet({cos(3 * x), sin(3 * x), (t - end) / 3, 1}, 5, 2), mlp({x}, {3}, 1, Layer::Type::Sine)},
                        2,
                        {x * x + t * (300 + 20 * output(1)), exp(output(2)) + output(0), mixture},
                        {1 + exp(weight(1))}};
    model.windows.push_back({end, ansatz, random_numbers(ansatz.parameter_count(), random, 0.5)});
  }
  return model;
}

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

Points awkward_points(const Model& model) {
  Random random(6);
  Points all{static_cast<int>(model.names.axes.size())};
  for (int i = 0; i < 3000 * all.columns; ++i) {
    all.values.push_back(random.below(2) == 0 ? static_cast<double>(random.below(17)) / 16 : random.uniform());
  }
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

Model mesh_model(int space) {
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
  return model;
}

} // namespace pwnn::test
