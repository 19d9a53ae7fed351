#include "io/interchange/onnx.hpp"

#include "base/wording.hpp"
#include "io/interchange/lowering.hpp"
#include "io/interchange/model_graph.hpp"
#include "io/plugin/installation.hpp"
#include "pwnn/error.hpp"

#include <bit>
#include <limits>
#include <span>

namespace pwnn::interchange {
namespace {

static_assert(std::endian::native == std::endian::little, "ONNX holds raw numbers little-endian");

/// A Protocol Buffers message. The export needs two of its wire types, which is not worth linking the library for.
/// Fields have their numbers from onnx.proto.
class Message {
public:
  Message& integer(std::uint64_t field, std::uint64_t value) {
    varint(field << 3U);
    varint(value);
    return *this;
  }

  Message& text(std::uint64_t field, std::string_view value) {
    varint(field << 3U | 2U);
    varint(value.size());
    bytes_ += value;
    return *this;
  }

  Message& nested(std::uint64_t field, const Message& value) { return text(field, value.bytes_); }

  std::string take() { return std::move(bytes_); }

private:
  void varint(std::uint64_t value) {
    for (; value >= 0x80; value >>= 7U) {
      bytes_ += static_cast<char>(value | 0x80U);
    }
    bytes_ += static_cast<char>(value);
  }

  std::string bytes_;
};

// Those of 2020, which every runtime in use reads.
constexpr int file_version = 7;
constexpr int operator_set = 13;

enum ElementType { Int64 = 7, Double = 11 };

Message integer_attribute(const std::string& name, int value) {
  enum { Name = 1, Integer = 3, Type = 20, IsInteger = 2 };
  return Message().text(Name, name).integer(Integer, value).integer(Type, IsInteger);
}

Message list_attribute(const std::string& name, int only_item) {
  enum { Name = 1, Integers = 8, Type = 20, IsIntegers = 7 };
  return Message().text(Name, name).integer(Integers, only_item).integer(Type, IsIntegers);
}

/// Declares an input or output of N × `columns`.
Message matrix_info(const std::string& name, std::size_t columns) {
  enum { Name = 1, Type = 2, TensorType = 1, Element = 1, Shape = 2, Dimension = 1, Fixed = 1, Symbolic = 2 };
  Message shape;
  shape.nested(Dimension, Message().text(Symbolic, "N")).nested(Dimension, Message().integer(Fixed, columns));
  const Message tensor = Message().integer(Element, Double).nested(Shape, shape);
  return Message().text(Name, name).nested(Type, Message().nested(TensorType, tensor));
}

class GraphWriter {
public:
  GraphWriter(const Program& program, const Names& names) {
    std::vector<std::string> results;
    for (const Graph::Step& step : program) {
      std::vector<std::string> inputs;
      for (const std::size_t input : step.inputs) {
        inputs.push_back(results[input]);
      }
      results.push_back(write(step, inputs));
    }
    graph_.nested(Nodes, node_message("Identity", {results.back()}, "values")).text(Name, "pwnn");
    graph_.nested(Inputs, matrix_info("points", names.axes.size()));
    graph_.nested(Outputs, matrix_info("values", names.fields.size() + names.scalars.size()));
  }

  [[nodiscard]] const Message& message() const { return graph_; }

private:
  enum GraphField { Nodes = 1, Name = 2, Constants = 5, Inputs = 11, Outputs = 12 };

  static Message node_message(const std::string& operation, const std::vector<std::string>& inputs,
                              const std::string& result) {
    enum { Input = 1, Output = 2, Operation = 4 };
    Message node;
    for (const std::string& input : inputs) {
      node.text(Input, input);
    }
    return node.text(Output, result).text(Operation, operation);
  }

  std::string next_name() { return "v" + std::to_string(names_++); }

  std::string node(const std::string& operation, const std::vector<std::string>& inputs,
                   const std::vector<Message>& attributes = {}) {
    enum { Attribute = 5 };
    std::string result = next_name();
    Message message = node_message(operation, inputs, result);
    for (const Message& attribute : attributes) {
      message.nested(Attribute, attribute);
    }
    graph_.nested(Nodes, message);
    return result;
  }

  template <class Number>
  std::string constant(const std::vector<std::size_t>& shape, const std::vector<Number>& values) {
    enum { Extent = 1, Element = 2, TensorName = 8, RawData = 9 };
    std::string result = next_name();
    Message tensor;
    for (const std::size_t extent : shape) {
      tensor.integer(Extent, extent);
    }
    tensor.integer(Element, std::is_integral_v<Number> ? Int64 : Double).text(TensorName, result);
    tensor.text(RawData, {reinterpret_cast<const char*>(values.data()), std::span(values).size_bytes()});
    graph_.nested(Constants, tensor);
    return result;
  }

  std::string list_of(std::int64_t item) { return constant({1}, std::vector{item}); }

  std::string cast(const std::string& input, ElementType type) {
    return node("Cast", {input}, {integer_attribute("to", type)});
  }

  std::string write(const Graph::Step& step, const std::vector<std::string>& inputs) {
    const std::string& operation = step.operation;
    const Message axis = integer_attribute("axis", step.axis);
    if (operation == "Input") {
      return "points";
    }
    if (operation == "Constant") {
      return constant(step.constant.shape, step.constant.values);
    }
    if (operation == "Zeros") {
      return node("Expand", {constant({}, std::vector{0.0}), node("Gather", {node("Shape", inputs), list_of(0)})});
    }
    if (operation == "Real") {
      return cast(inputs[0], Double);
    }
    if (operation.starts_with("Gather")) {
      return node(operation, {inputs[0], cast(inputs[1], Int64)}, {axis});
    }
    if (operation == "Concat") {
      return node(operation, inputs, {axis});
    }
    if (operation == "Unsqueeze") {
      return node(operation, {inputs[0], list_of(step.axis)});
    }
    if (operation == "ReduceMin") {
      return node(operation, inputs, {list_attribute("axes", step.axis)});
    }
    if (operation == "ArgMin") {
      return cast(node(operation, inputs, {axis}), Double);
    }
    return node(operation == "Frozen" ? "Identity" : operation, inputs);
  }

  Message graph_;
  std::size_t names_ = 0;
};

Message property(const std::string& key, const std::string& value) {
  enum { Key = 1, Text = 2 };
  return Message().text(Key, key).text(Text, value);
}

} // namespace

std::string to_onnx(const Model& model) {
  enum { FileVersion = 1, Producer = 2, ProducerVersion = 3, TheGraph = 7, Operators = 8, Property = 14, Version = 2 };
  std::vector<std::string> outputs = model.names.fields;
  outputs.insert(outputs.end(), model.names.scalars.begin(), model.names.scalars.end());
  Message file;
  file.integer(FileVersion, file_version).text(Producer, "pwnn").text(ProducerVersion, installation::version());
  file.nested(TheGraph, GraphWriter(lower_for_onnx(model_program(model)), model.names).message());
  file.nested(Operators, Message().integer(Version, operator_set)).nested(Property, property("format", "1"));
  file.nested(Property, property("inputs", joined(model.names.axes, ",")));
  file.nested(Property, property("outputs", joined(outputs, ",")));
  std::string bytes = file.take();
  if (bytes.size() > std::numeric_limits<std::int32_t>::max()) {
    throw InputError("this model takes more than the 2 GiB that an ONNX file may have; export its values instead");
  }
  return bytes;
}

} // namespace pwnn::interchange
