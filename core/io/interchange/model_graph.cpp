#include "io/interchange/model_graph.hpp"

#include "io/interchange/patch_graph.hpp"
#include "io/interchange/region_graph.hpp"
#include "model/expr/operations.hpp"
#include "model/expr/traversal.hpp"
#include "pwnn/error.hpp"
#include "space/network/slab_times.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

namespace pwnn::interchange {
namespace {

/// An ONNX file ends at 2 GiB, and making it takes a few copies in memory.
constexpr std::size_t most_slab_mebibytes = 1024;

[[noreturn]] void refuse(const std::string& cause) {
  throw InputError("this model cannot be exported for ONNX or PyTorch: " + cause + "; export its values instead");
}

Value is_true(Value value) {
  return call("Not", {equal(value, 0)});
}

Value pointwise(Op op, const std::vector<Value>& arguments) {
  static const std::map<Op, std::string> renamed = {{Op::Subtract, "Sub"},
                                                    {Op::Multiply, "Mul"},
                                                    {Op::Divide, "Div"},
                                                    {Op::Negate, "Neg"},
                                                    {Op::LessEqual, "LessOrEqual"}};
  std::string name = renamed.contains(op) ? renamed.at(op) : std::string(name_of(op));
  name[0] = static_cast<char>(std::toupper(name[0]));
  std::vector<Operand> operands(arguments.begin(), arguments.end());
  switch (op) {
  case Op::And:
  case Op::Or:
  case Op::Not:
    std::ranges::transform(arguments, operands.begin(), is_true);
    [[fallthrough]];
  case Op::Less:
  case Op::LessEqual:
  case Op::Equal:
    return real(call(name, operands));
  case Op::Where:
    return where(equal(arguments[0], 0), arguments[2], arguments[1]);
  default:
    if (!is_pointwise(op) && op != Op::Frozen) {
      refuse("it holds the operation '" + std::string(name_of(op)) + "'");
    }
    return call(name, operands);
  }
}

class Translator {
public:
  Program translate(const Model& model) {
    if (model.windows.empty()) {
      refuse("it holds no solution");
    }
    const int time_axis = model.windows.front().ansatz.frame.time_axis();
    const auto is_after = [&](double time) { return unsqueeze(gather(graph_.points(), time_axis, 1), 1) > time; };
    Value result = results_of(model.windows.back());
    for (auto earlier = model.windows.rbegin() + 1; earlier != model.windows.rend(); ++earlier) {
      result = where(is_after(earlier->end), result, results_of(*earlier));
    }
    if (const Slabs* slabs = slabs_of(model)) {
      result = where(is_after(latest_time(*slabs)), NAN, result);
    }
    return graph_.program_for(result);
  }

private:
  Value results_of(const Model::Window& window) {
    const Ansatz& ansatz = window.ansatz;
    parameters_ = window.parameters;
    outputs_.clear();
    for (const Network& network : ansatz.networks) {
      add_outputs(layers(network), network.outputs);
    }
    if (ansatz.patches) {
      add_patches(*ansatz.patches, ansatz.frame);
    }
    if (ansatz.slabs) {
      add_slabs(*ansatz.slabs, ansatz.frame);
    }
    Vector results = ansatz.fields;
    results.insert(results.end(), ansatz.scalars.begin(), ansatz.scalars.end());
    return stack(values_of(results), 1);
  }

  void add_outputs(Value columns, int count) {
    for (int index = 0; index < count; ++index) {
      outputs_.push_back(gather(columns, index, 1));
    }
  }

  std::vector<double> take_parameters(std::size_t count) {
    const std::span<const double> taken = parameters_.first(count);
    parameters_ = parameters_.subspan(count);
    return {taken.begin(), taken.end()};
  }

  /// Windows with the same tree share the search for cells, and the features.
  void add_patches(const PatchTree& tree, const Frame& frame) {
    if (!trees_.contains(&tree)) {
      trees_.emplace(&tree, PatchGraph(tree, frame, graph_.zeros(), values_of(tree.switches)));
    }
    const Value coefficients = graph_.table({{tree.parameter_count()}, take_parameters(tree.parameter_count())});
    add_outputs(trees_.at(&tree).outputs(coefficients, {{graph_.zeros(), graph_.zeros() + 1}}), tree.outputs);
  }

  void add_slabs(const Slabs& slabs, const Frame& frame) {
    std::optional<SlabTables> tables = SlabTables::gather(slabs, most_slab_mebibytes << 20U);
    if (!tables) {
      refuse("its slabs of time take more than " + std::to_string(most_slab_mebibytes) + " MiB");
    }
    const SlabChoice choice(*tables, gather(graph_.points(), frame.time_axis(), 1));
    const PatchGraph patches(tables->forest, frame, choice.root, values_of(tables->forest.switches));
    add_outputs(patches.outputs(graph_.table(std::move(tables->coefficients)), choice.terms), tables->forest.outputs);
  }

  Value affine(Value input, std::size_t inputs, std::size_t width) {
    const std::vector<double> by_rows = take_parameters(width * inputs);
    Tensor transposed{{inputs, width}, by_rows};
    for (std::size_t i = 0; i < by_rows.size(); ++i) {
      transposed.values[i % inputs * width + i / inputs] = by_rows[i];
    }
    return call("Gemm", {input, graph_.table(std::move(transposed)), graph_.table({{width}, take_parameters(width)})});
  }

  Value layers(const Network& network) {
    if (network.layers.empty()) {
      refuse("its trial space '" + network.trial_space.name + "' is a LibTorch module in C++");
    }
    std::vector<std::pair<Value, std::size_t>> made = {{stack(values_of(network.inputs), 1), network.inputs.size()}};
    for (const Layer& layer : network.layers) {
      const auto [input, width] = made[layer.input];
      if (layer.type == Layer::Type::Affine) {
        made.emplace_back(affine(input, width, layer.width), layer.width);
      } else if (layer.type == Layer::Type::Sum) {
        made.emplace_back(input + made[layer.other].first, width);
      } else {
        const Value argument = input * layer.scale + layer.shift;
        made.emplace_back(call(layer.type == Layer::Type::Sine ? "Sin" : "Tanh", {argument}), width);
      }
    }
    return made.back().first;
  }

  /// Each has N entries.
  std::vector<Value> values_of(Vector expressions) {
    std::ranges::transform(expressions, expressions.begin(), expand);
    std::map<const Node*, Value> known;
    const auto look_up = [&](const Vector& list) {
      std::vector<Value> values;
      std::ranges::transform(list, std::back_inserter(values), [&](const Expr& e) { return known.at(e.id()); });
      return values;
    };
    for (const Expr& e : post_order(expressions)) {
      known[e.id()] = value_of(e, look_up(e.arguments()));
    }
    return spread(look_up(expressions));
  }

  /// Constants are scalars until they need an entry for each point.
  std::vector<Value> spread(std::vector<Value> values) {
    for (Value& value : values) {
      value = value + graph_.zeros();
    }
    return values;
  }

  Value value_of(const Expr& e, const std::vector<Value>& arguments) {
    switch (e.op()) {
    case Op::Constant:
      return graph_.number(e.constant().value_or(0));
    case Op::Coordinate:
      return gather(graph_.points(), e.index(), 1);
    case Op::Weight:
      return graph_.number(parameters_[e.index()]);
    case Op::Output:
      if (!e.derivative().empty()) {
        refuse("a field is a derivative of its network");
      }
      return outputs_.at(e.index());
    case Op::External:
      if (const std::optional<RegionTables> tables = RegionTables::of(*e.function())) {
        return in_region(*tables, spread(arguments));
      }
      refuse("it reads '" + e.function()->name() + "', which is given by a table");
    default:
      return pointwise(e.op(), arguments);
    }
  }

  Graph graph_;
  std::span<const double> parameters_; ///< What is left of the current window's. After its networks, the weights.
  std::vector<Value> outputs_;         ///< Of the current window.
  std::map<const PatchTree*, PatchGraph> trees_;
};

} // namespace

Program model_program(const Model& model) {
  return Translator().translate(model);
}

} // namespace pwnn::interchange
