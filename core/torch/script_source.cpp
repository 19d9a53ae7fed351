#include "torch/script_source.hpp"

#include "io/interchange/patch_tables.hpp"
#include "io/interchange/region_tables.hpp"
#include "io/interchange/slab_tables.hpp"
#include "pwnn/error.hpp"
#include "space/network/slab_times.hpp"
#include "torch/operations.hpp"
#include "torch/script_methods.hpp"

#include <cmath>
#include <cstddef>
#include <map>

namespace pwnn::libtorch {
namespace {

using namespace interchange;
using std::to_string;
using Variables = std::vector<std::string>;

/// The export is made in memory, and takes several times its size there.
constexpr std::size_t most_slab_mebibytes = 256;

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
    const Slabs* marched = slabs_of(model);
    if (marched != nullptr) {
      const std::string time = "x.narrow(1, " + to_string(frame.time_axis()) + ", 1)";
      const std::string reached = assign("torch.le(" + listed({time, number(latest_time(*marched))}) + ")");
      result = assign("torch.where(" + listed({reached, result, number(NAN)}) + ")");
    }
    line("return " + result);
    if (!trees_.empty() || marched != nullptr) {
      source_.forward += patch_methods();
    }
    if (!regions_.empty()) {
      source_.forward += region_method();
    }
  }

  [[nodiscard]] ScriptSource source() && { return std::move(source_); }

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
    if (window.ansatz.slabs) {
      add_outputs(slabs(*window.ansatz.slabs, window.ansatz.frame), window.ansatz.slabs->load(0).tree->outputs);
    }
    Vector results = window.ansatz.fields;
    results.insert(results.end(), window.ansatz.scalars.begin(), window.ansatz.scalars.end());
    return columns(results);
  }

  std::string table(const Tensor& table) {
    Variables shape;
    for (const std::size_t extent : table.shape) {
      shape.push_back(to_string(extent));
    }
    const std::string start = to_string(source_.numbers.size());
    source_.numbers.insert(source_.numbers.end(), table.values.begin(), table.values.end());
    return assign("self.numbers.narrow(0, " + listed({start, to_string(table.values.size())}) + ").view([" +
                  listed(shape) + "])");
  }

  /// The first arguments of `patch_outputs`.
  std::string located(const PatchTree& tree, const Frame& frame, const std::string& root) {
    const PatchTables tables(tree, frame);
    const std::string switches = tree.switches.empty() ? "x.narrow(1, 0, 0)" : columns(tree.switches);
    const std::string cell =
        assign("self.locate(" +
               listed({"x.detach()", root, switches, table(tables.nodes), table(tables.regions), table(tables.nudges),
                       to_string(tables.depth), to_string(tables.crowd), to_string(tables.dimension)}) +
               ")");
    return listed({"x", cell, table(tables.networks), table(tables.series), table(tables.indices)});
  }

  /// Points × outputs. Windows with the same tree share its tables and the search for cells.
  std::string patches(const PatchTree& tree, const Frame& frame) {
    std::string& arguments = trees_[&tree];
    if (arguments.empty()) {
      arguments = located(tree, frame, "torch.zeros_like(x.select(1, 0))");
    }
    return assign("self.patch_outputs(" +
                  listed({arguments, "torch.zeros_like(x.narrow(1, 0, 1))", "torch.ones_like(x.narrow(1, 0, 1))",
                          take_parameters(tree.parameter_count()), to_string(tree.outputs),
                          to_string(tree.cells[0].box.size())}) +
                  ")");
  }

  /// Points × outputs.
  std::string slabs(const Slabs& slabs, const Frame& frame) {
    const std::optional<SlabTables> tables = SlabTables::gather(slabs, most_slab_mebibytes << 20U);
    if (!tables) {
      refuse("its slabs of time take more than " + to_string(most_slab_mebibytes) + " MiB");
    }
    const std::string time = "x.select(1, " + to_string(frame.time_axis()) + ")";
    line("root, starts, factors = self.slab_terms(" +
         listed({time, table(tables->slabs), number(1 + 2 * slab_overhang), to_string(tables->terms)}) + ")");
    return assign("self.patch_outputs(" +
                  listed({located(tables->forest, frame, "root"), "starts", "factors", table(tables->coefficients),
                          to_string(tables->forest.outputs), to_string(tables->forest.cells[0].box.size())}) +
                  ")");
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

  std::string region(const ExternalFunction& function, Variables coordinates) {
    std::string& arguments = regions_[&function];
    if (arguments.empty()) {
      const std::optional<RegionTables> tables = RegionTables::of(function);
      if (!tables) {
        refuse("it reads '" + function.name() + "', which is given by a table");
      }
      arguments = listed({table(tables->corners), table(tables->members), table(tables->grid), table(tables->firsts),
                          table(tables->candidates), to_string(tables->side), tables->is_alone ? "True" : "False"});
    }
    for (std::string& coordinate : coordinates) {
      coordinate += ".expand([x.size(0)])";
    }
    return "self.in_region(torch.stack([" + listed(coordinates) + "], 1).detach(), " + arguments + ")";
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
      return region(*value.function(), arguments);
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
  std::map<const ExternalFunction*, std::string> regions_; ///< The last arguments of `in_region`.
};

} // namespace

ScriptSource script_source(const Model& model) {
  return Writer(model).source();
}

} // namespace pwnn::libtorch
