#include "torch/script_source.hpp"

#include "pwnn/error.hpp"
#include "torch/operations.hpp"
#include "torch/script_patches.hpp"

#include <cstddef>
#include <map>

namespace pwnn::libtorch {
namespace {

using std::to_string;
using Variables = std::vector<std::string>;

[[noreturn]] void refuse(const std::string& cause) {
  throw InputError("this model cannot be exported as TorchScript: " + cause + "; export its values instead");
}

std::string listed(const Variables& variables) {
  std::string text;
  for (const std::string& variable : variables) {
    text += (text.empty() ? "" : ", ") + variable;
  }
  return text;
}

/// Writes one assignment for each step. Every function returns the TorchScript for its result.
class Writer {
public:
  explicit Writer(const Model& model) {
    if (model.windows.empty()) {
      refuse("it holds no solution");
    }
    const Frame& frame = model.windows.front().ansatz.frame;
    const std::string axes = to_string(frame.axes());
    source_.forward = "def forward(self, points: Tensor) -> Tensor:\n";
    line("assert points.dim() == 2 and points.size(1) == " + axes + ", 'expected a tensor of N x " + axes + "'");
    line("x = points.type_as(self.numbers)");
    std::string result = window(model.windows.back());
    for (auto earlier = model.windows.rbegin() + 1; earlier != model.windows.rend(); ++earlier) {
      const std::string time = "x.narrow(1, " + to_string(frame.time_axis()) + ", 1)";
      const std::string serves = assign("torch.le(" + listed({time, number(earlier->end)}) + ")");
      result = assign("torch.where(" + listed({serves, window(*earlier), result}) + ")");
    }
    line("return " + result);
    if (!trees_.empty()) {
      source_.forward += patch_methods();
    }
  }

  [[nodiscard]] const ScriptSource& source() const { return source_; }

private:
  void line(const std::string& text) { source_.forward += "  " + text + "\n"; }

  std::string assign(const std::string& value) {
    std::string name = "v" + to_string(variables_++);
    line(name + " = " + value);
    return name;
  }

  static std::string stored(std::size_t place) { return "self.numbers.select(0, " + to_string(place) + ")"; }

  std::string number(double value) {
    source_.numbers.push_back(value);
    return stored(source_.numbers.size() - 1);
  }

  /// The next `count` of the window's parameters.
  std::string take_parameters(std::size_t count) {
    next_parameter_ += count;
    return "self.numbers.narrow(0, " + to_string(next_parameter_ - count) + ", " + to_string(count) + ")";
  }

  std::string window(const Model::Window& window) {
    next_parameter_ = source_.numbers.size();
    source_.numbers.insert(source_.numbers.end(), window.parameters.begin(), window.parameters.end());
    outputs_.clear();
    const auto add_outputs = [&](const std::string& values, int count) {
      for (int index = 0; index < count; ++index) {
        outputs_.push_back(values + ".select(1, " + to_string(index) + ")");
      }
    };
    for (const Network& network : window.ansatz.networks) {
      add_outputs(layers(network), network.outputs);
    }
    if (const auto& tree = window.ansatz.patches) {
      add_outputs(patches(*tree, window.ansatz.frame), tree->outputs);
    }
    Vector results = window.ansatz.fields;
    results.insert(results.end(), window.ansatz.scalars.begin(), window.ansatz.scalars.end());
    return columns(results);
  }

  std::string table(const PatchTables::Table& table) {
    Variables shape;
    for (const std::size_t extent : table.shape) {
      shape.push_back(to_string(extent));
    }
    const std::string start = to_string(source_.numbers.size());
    source_.numbers.insert(source_.numbers.end(), table.values.begin(), table.values.end());
    return assign("self.numbers.narrow(0, " + listed({start, to_string(table.values.size())}) + ").view([" +
                  listed(shape) + "])");
  }

  /// Points × outputs. Windows with the same tree share its tables and the search for cells.
  std::string patches(const PatchTree& tree, const Frame& frame) {
    const std::string space = to_string(frame.space);
    std::string& arguments = trees_[&tree];
    if (arguments.empty()) {
      const PatchTables tables(tree, frame);
      const std::string switches = tree.switches.empty() ? "x.narrow(1, 0, 0)" : columns(tree.switches);
      const std::string cell =
          assign("self.locate(" +
                 listed({"x.detach()", switches, table(tables.nodes), table(tables.regions), table(tables.nudges),
                         to_string(tables.depth), to_string(tables.crowd), space}) +
                 ")");
      arguments = listed({"x", cell, table(tables.networks), table(tables.series), table(tables.indices)});
    }
    return assign("self.patch_outputs(" +
                  listed({arguments, take_parameters(tree.parameter_count()), to_string(tree.outputs), space}) + ")");
  }

  std::string layers(const Network& network) {
    if (network.layers.empty()) {
      refuse("its trial space '" + network.trial_space.name + "' is a LibTorch module in C++");
    }
    Variables values = {columns(network.inputs)};
    std::vector<std::size_t> widths = {network.inputs.size()};
    for (const Layer& layer : network.layers) {
      const std::string input = values[layer.input];
      std::size_t width = widths[layer.input];
      if (layer.type == Layer::Type::Affine) {
        const std::string matrix = take_parameters(layer.width * width) + ".view(-1, " + to_string(width) + ").t()";
        width = layer.width;
        values.push_back(assign("torch.addmm(" + listed({take_parameters(width), input, matrix}) + ")"));
      } else if (layer.type == Layer::Type::Sum) {
        values.push_back(assign(input + " + " + values[layer.other]));
      } else {
        const std::string scaled = assign(input + " * " + number(layer.scale));
        const std::string argument = assign(scaled + " + " + number(layer.shift));
        values.push_back(assign(argument + (layer.type == Layer::Type::Sine ? ".sin()" : ".tanh()")));
      }
      widths.push_back(width);
    }
    return values.back();
  }

  /// Points × expressions.
  std::string columns(Vector expressions) {
    for (Expr& expression : expressions) {
      expression = expand(expression);
    }
    const Steps program = to_steps(expressions);
    Variables values;
    for (const Steps::Step& step : program.steps) {
      Variables arguments;
      for (const std::size_t argument : step.arguments) {
        arguments.push_back(values[argument]);
      }
      values.push_back(assign(operation(step.value, arguments)));
    }
    Variables results;
    for (const std::size_t result : program.results) {
      results.push_back(values[result] + ".expand([x.size(0)])");
    }
    return assign("torch.stack([" + listed(results) + "], 1)");
  }

  std::string operation(const Expr& value, Variables arguments) {
    switch (value.op()) {
    case Op::Constant:
      return number(value.constant().value_or(0));
    case Op::Coordinate:
      return "x.select(1, " + to_string(value.index()) + ")";
    case Op::Weight:
      return stored(next_parameter_ + value.index());
    case Op::Output:
      if (!value.derivative().empty()) {
        refuse("a field is a derivative of its network");
      }
      return outputs_.at(value.index());
    case Op::External:
      refuse("it reads '" + value.function()->name() + "', which is given by a table or a mesh");
    case Op::Where:
      arguments[0] += ".ne(0)";
      break;
    default:
      break;
    }
    const Operator aten = aten_operator(value.op());
    return "torch." + std::string(aten.name) + "(" + listed(arguments) + (aten.gives_boolean ? ").type_as(x)" : ")");
  }

  ScriptSource source_;
  std::size_t variables_ = 0;
  std::size_t next_parameter_ = 0;                ///< In `numbers`. After a window's networks, its first weight.
  Variables outputs_;                             ///< Of the current window's networks.
  std::map<const PatchTree*, std::string> trees_; ///< The first arguments of `patch_outputs`.
};

} // namespace

ScriptSource script_source(const Model& model) {
  return Writer(model).source();
}

} // namespace pwnn::libtorch
