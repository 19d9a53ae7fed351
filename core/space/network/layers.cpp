#include "space/network/layers.hpp"

#include "pwnn/error.hpp"

namespace pwnn {
namespace {

Vector apply_affine(const AffineMap& map, std::span<const double> parameters, const Vector& input) {
  Vector result;
  for (int neuron = 0; neuron < map.outputs; ++neuron) {
    Expr sum = parameters[map.bias(neuron)];
    for (int i = 0; i < map.inputs; ++i) {
      sum = sum + parameters[map.weight(neuron, i)] * input[i];
    }
    result.push_back(sum);
  }
  return result;
}

Vector outputs_of(const Network& network, std::span<const double> parameters) {
  const std::vector<AffineMap> maps = affine_maps(network.layers, static_cast<int>(network.inputs.size()));
  auto map = maps.begin();
  std::vector<Vector> values{network.inputs};
  for (const Layer& layer : network.layers) {
    Vector value = values[layer.input];
    if (layer.type == Layer::Type::Affine) {
      value = apply_affine(*map++, parameters, value);
    } else if (layer.type == Layer::Type::Sum) {
      value = value + values[layer.other];
    } else {
      for (Expr& z : value) {
        z = pwnn::apply(layer.type == Layer::Type::Tanh ? Op::Tanh : Op::Sin, {layer.scale * z + layer.shift});
      }
    }
    values.push_back(std::move(value));
  }
  return values.back();
}

} // namespace

std::vector<AffineMap> affine_maps(const std::vector<Layer>& layers, int inputs) {
  std::vector<AffineMap> maps;
  for (const Layer& layer : layers) {
    if (layer.type == Layer::Type::Affine) {
      const int fan_in = layer.input == 0 ? inputs : layers.at(layer.input - 1).width;
      maps.push_back({fan_in, layer.width, maps.empty() ? 0 : maps.back().end()});
    }
  }
  return maps;
}

void embed(const Network& narrow, std::span<const double> trained, const Network& wide, std::span<double> parameters) {
  if (narrow.parameter_count == wide.parameter_count &&
      std::ranges::equal(narrow.layers, wide.layers, {}, &Layer::width, &Layer::width)) {
    std::copy(trained.begin(), trained.end(), parameters.begin());
    return;
  }
  const auto from = affine_maps(narrow.layers, static_cast<int>(narrow.inputs.size()));
  const auto to = affine_maps(wide.layers, static_cast<int>(wide.inputs.size()));
  for (std::size_t i = 0; i < std::max<std::size_t>(from.size(), 1); ++i) {
    if (from.empty() || from.size() != to.size() || to[i].outputs < from[i].outputs) {
      throw InputError("[[train]]: 'widths' can only widen the layers that the network has");
    }
    for (int neuron = 0; neuron < from[i].outputs; ++neuron) {
      for (int input = 0; input < to[i].inputs; ++input) {
        parameters[to[i].weight(neuron, input)] = input < from[i].inputs ? trained[from[i].weight(neuron, input)] : 0;
      }
      parameters[to[i].bias(neuron)] = trained[from[i].bias(neuron)];
    }
  }
}

Vector closed_form(const Ansatz& ansatz, std::span<const double> parameters) {
  Vector outputs;
  for (const Network& network : ansatz.networks) {
    const Vector own = outputs_of(network, parameters.first(network.parameter_count));
    outputs.insert(outputs.end(), own.begin(), own.end());
    parameters = parameters.subspan(network.parameter_count);
  }
  Vector fields;
  for (const Expr& field : ansatz.fields) {
    fields.push_back(substitute(field, [&](const Expr& leaf) {
      return leaf.op() == Op::Output ? std::optional(outputs[leaf.index()]) : std::nullopt;
    }));
  }
  return fields;
}

} // namespace pwnn
