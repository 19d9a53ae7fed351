#include "backend/torch_module.hpp"
#include "base/files.hpp"
#include "cases.hpp"
#include "engine/fixtures.hpp"
#include "plugin/process.hpp"
#include "pwnn/error.hpp"
#include "support/scratch.hpp"

#include <doctest/doctest.h>

#include <iterator>
#include <sstream>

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

TEST_CASE("PyTorch evaluates and differentiates the TorchScript export") {
#ifndef PWNN_TORCH_PYTHON
  MESSAGE("skipped: no Python with PyTorch was found");
#else
  const Model model = sample_model();
  const ScratchFolder folder;
  const auto file = folder / "model.pt";
  write_file(file, torch_module().torchscript(model));
  std::vector<std::string> command = {PWNN_TORCH_PYTHON, PWNN_SOURCE_DIR "/tests/torch/read_script.py", file.string()};
  for (const double value : points.values) {
    command.push_back(std::to_string(value));
  }
  const ProcessResult result = run_process(command);
  INFO(result.output);
  REQUIRE(result.succeeded);

  const std::string names = "x,t,u,ρ,mixture,k\n";
  const std::size_t start = result.output.find(names);
  REQUIRE(start != std::string::npos);
  std::istringstream printed(result.output.substr(start + names.size()));
  const Numbers values(std::istream_iterator<double>(printed), {});
  const Expr u = field(0, frame);
  const Points expected = evaluate(model, {u, field(1, frame), field(2, frame), scalar(0), dx(u)}, points);
  CHECK(mismatch(values, expected.values) < 1e-13);
#endif
}

TEST_CASE("the export refuses what TorchScript cannot express") {
  Model model = sample_model();
  Ansatz& ansatz = model.windows.front().ansatz;
  std::string cause;
  SUBCASE("a table") {
    ansatz.networks[0].inputs[0] = external(std::make_shared<Doubling>(), {coordinate(0, frame), 4});
    cause = "it reads 'conductivity', which is given by a table or a mesh";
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
  const std::string message = "this model cannot be exported as TorchScript: " + cause + "; export its values instead";
  CHECK_THROWS_WITH_AS(torch_module().torchscript(model), message.c_str(), InputError);
}

} // namespace
} // namespace pwnn::test
