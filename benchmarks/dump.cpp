#include "dump.hpp"

#include "base/files.hpp"
#include "model/expr/serial.hpp"
#include "space/engine/evaluation_plan.hpp"

#include <nlohmann/json.hpp>

#include <array>

namespace pwnn::bench {
namespace {

using Json = nlohmann::json;

std::string text_of(const Vector& expressions) {
  FunctionList none;
  return write_expressions(expressions, none);
}

Json encode(const Network& network) {
  constexpr std::array types = {"affine", "tanh", "sine", "sum"};
  Json json = {
      {"inputs", text_of(network.inputs)}, {"input_count", network.inputs.size()}, {"outputs", network.outputs}};
  for (const Layer& layer : network.layers) {
    json["layers"].push_back({{"type", types.at(static_cast<std::size_t>(layer.type))},
                              {"input", layer.input},
                              {"width", layer.width},
                              {"other", layer.other},
                              {"scale", layer.scale},
                              {"shift", layer.shift}});
  }
  return json;
}

Json encode(const Ansatz& ansatz, const NodeSet& set, const Points& points) {
  const EvaluationPlan plan = plan_evaluation(ansatz, set);
  Json json = {
      {"nodes", set.nodes}, {"points", points.values}, {"values", text_of(plan.values)}, {"parts", Json::array()}};
  for (const Integrand& integrand : set.integrands) {
    json["integrands"].push_back({{"first_row", integrand.first_row}, {"weights", integrand.weights}});
  }
  for (const NetworkPlan& part : plan.networks) {
    json["parts"].push_back({{"network", part.network}, {"features", text_of(part.features)}});
    for (const Channel& channel : part.channels) {
      json["parts"].back()["channels"].push_back(channel.sum);
    }
  }
  return json;
}

} // namespace

void dump_step(const std::filesystem::path& file, Engine& engine, const Ansatz& ansatz, const Blocks& blocks,
               std::span<const double> parameters) {
  std::vector<double> gradient(parameters.size());
  Json json = {{"axes", ansatz.frame.axes()}, {"parameters", std::vector(parameters.begin(), parameters.end())}};
  json["loss"] = engine.gradient(blocks, parameters, gradient);
  json["gradient"] = gradient;
  for (const Network& network : ansatz.networks) {
    json["networks"].push_back(encode(network));
  }
  for (const Block& block : blocks) {
    json["blocks"].push_back({{"rows", block.form->rows}, {"keep", block.keep}, {"weights", block.weights}});
    for (std::size_t set = 0; set < block.points.size(); ++set) {
      json["blocks"].back()["sets"].push_back(encode(ansatz, block.form->sets[set], block.points[set]));
    }
  }
  std::filesystem::create_directories(file.parent_path());
  write_file(file, json.dump());
}

} // namespace pwnn::bench
