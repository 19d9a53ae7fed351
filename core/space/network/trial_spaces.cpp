#include "pwnn/error.hpp"
#include "pwnn/network.hpp"
#include "space/network/layers.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace pwnn {
namespace {

using std::numbers::pi;

/// Appends layers, each fed by the one before.
class Chain {
public:
  explicit Chain(std::string activation) : activation_(std::move(activation)) {}

  [[nodiscard]] int last() const { return static_cast<int>(layers_.size()); }
  void affine(int width) { layers_.push_back({Layer::Type::Affine, last(), width}); }
  void tanh() { append(Layer::Type::Tanh); }
  void shifted_sine() { append(Layer::Type::Sine, 0, pi, pi); } // sin(π(z + 1))
  void add(int other) { append(Layer::Type::Sum, other); }

  void activate() {
    if (activation_ == "sine") {
      append(Layer::Type::Sine);
      return;
    }
    if (activation_ == "tanh_sine") {
      shifted_sine();
    }
    tanh();
  }

  std::vector<Layer> finish(int outputs) {
    affine(outputs);
    return layers_;
  }

private:
  void append(Layer::Type type, int other = 0, double scale = 1, double shift = 0) {
    layers_.push_back({type, last(), layers_.back().width, other, scale, shift});
  }

  std::string activation_;
  std::vector<Layer> layers_;
};

class Layered : public TrialSpace {
public:
  explicit Layered(const Options& options)
      : widths_(options.has("widths") ? options.integers("widths") : std::vector<int>{50, 50, 50, 50}),
        activation_(options.has("activation") ? options.text("activation") : "tanh"),
        frequencies_(options.has("frequencies") ? options.numbers("frequencies") : std::vector<double>{1}),
        couplings_(options.integer_or("couplings", 0)), as_torch_(options.text("initialisation") == "torch") {
    if (widths_.empty() || frequencies_.empty()) {
      throw InputError("[network]: 'widths' and 'frequencies' need at least one entry");
    }
  }

  [[nodiscard]] std::vector<double> initial_parameters(int inputs, int outputs, Random& random) const override {
    const std::vector<AffineMap> maps = affine_maps(layers(inputs, outputs), inputs);
    std::vector<double> parameters(maps.back().end());
    for (const AffineMap& map : maps) {
      if (!as_torch_ && &map == &maps.front()) {
        spread_first_layer(map, random, parameters);
        continue;
      }
      // The last layer starts small, so that the fields start near their offsets.
      const double gain = as_torch_ ? 1 : &map == &maps.back() ? 0.1 : std::sqrt(3.0);
      const double bound = gain / std::sqrt(map.inputs);
      for (std::size_t i = map.offset; i < map.end(); ++i) {
        parameters[i] = random.uniform(-bound, bound);
      }
    }
    return parameters;
  }

protected:
  [[nodiscard]] const std::vector<int>& widths() const { return widths_; }
  [[nodiscard]] const std::string& activation() const { return activation_; }

private:
  /// Sines get any phase. A tanh gets its step at a random point of the inputs' cube.
  void spread_first_layer(const AffineMap& map, Random& random, std::vector<double>& parameters) const {
    for (int neuron = 0; neuron < map.outputs; ++neuron) {
      double through_point = 0;
      std::size_t wanted = couplings_;
      for (int input = 0; input < map.inputs; ++input) {
        if (couplings_ > 0 && random.below(map.inputs - input) >= wanted) {
          continue;
        }
        --wanted;
        const double bound = frequencies_[std::min<std::size_t>(input, frequencies_.size() - 1)];
        parameters[map.weight(neuron, input)] = random.uniform(-bound, bound);
        through_point -= parameters[map.weight(neuron, input)] * random.uniform(-1, 1);
      }
      parameters[map.bias(neuron)] = activation_ == "sine" ? random.uniform(-pi, pi) : through_point;
    }
  }

  std::vector<int> widths_;
  std::string activation_;
  std::vector<double> frequencies_;
  int couplings_;
  bool as_torch_;
};

class Perceptron : public Layered {
public:
  using Layered::Layered;

  [[nodiscard]] std::vector<Layer> layers(int /*inputs*/, int outputs) const override {
    Chain chain(activation());
    for (const int width : widths()) {
      chain.affine(width);
      chain.activate();
    }
    return chain.finish(outputs);
  }
};

class ResNet : public Layered {
public:
  explicit ResNet(const Options& options) : Layered(options) {
    if (std::ranges::min(widths()) != std::ranges::max(widths())) {
      throw InputError("[network]: a resnet adds its layers up, so its 'widths' must be equal");
    }
    if (activation() == "sine_then_tanh" && widths().size() < 2) {
      throw InputError("[network]: a resnet with 'sine_then_tanh' is linear unless it has two 'widths' or more");
    }
  }

  [[nodiscard]] std::vector<Layer> layers(int /*inputs*/, int outputs) const override {
    const bool sine_first = activation() == "sine_then_tanh";
    Chain chain(activation());
    chain.affine(widths().front());
    if (!sine_first) {
      chain.activate();
    }
    for (std::size_t i = 1; i < widths().size(); ++i) {
      if (sine_first) {
        chain.shifted_sine();
      }
      const int skipped = chain.last();
      chain.affine(widths()[i]);
      chain.activate();
      chain.add(skipped);
    }
    return chain.finish(outputs);
  }
};

class Patches final : public TrialSpace {
public:
  explicit Patches(Options options) : layout_(std::move(options)) {}

  [[nodiscard]] std::optional<Options> patch_layout() const override { return layout_; }

private:
  Options layout_;
};

std::vector<Option> layered_options(const Option& activation) {
  return {
      Option::integers("widths", "Neurons in each hidden layer. Where absent, the network starts small and grows")
          .range(1, 1e5),
      activation,
      Option::numbers("frequencies", "Bounds of the first layer's starting weights, input by input; the last one "
                                     "serves the remaining inputs")
          .range(0, 1e9),
      Option::integer("couplings", "Inputs, picked at random, that each first-layer neuron starts with. By default all")
          .range(1, 1e5),
      Option::choice("initialisation", {"spread", "torch"}, "By `frequencies`, or as PyTorch's Linear does")
          .preset("spread"),
  };
}

} // namespace

void register_trial_spaces(Registry& registry) {
  const std::string composed = "`tanh_sine` is tanh(sin(π(z + 1)))";
  registry.add<Perceptron>("mlp", "A multilayer perceptron",
                           layered_options(Option::choice("activation", {"tanh", "sine", "tanh_sine"}, composed)));
  registry.add<Patches>(
      "patches", "Many small networks on an adaptive tree of boxes",
      {Option::integer("degree", "Of every patch. By default each has its own, which rises where that pays")
           .range(3, highest_patch_degree),
       Option::integer("halvings", "Halve every patch this many times before the first step").range(0, 24).preset(0),
       Option::numbers(
           "accuracies",
           "With time: what a slab may err by, for each pass. By default the tolerance and the budget decide")
           .range(1e-15, 0.1),
       Option::component("features", Kind::LocalBasis, "The functions of each patch").preset("sine")});
  registry.add<ResNet>(
      "resnet", "The paper's residual network: h += activation(Wh + b)",
      layered_options(Option::choice("activation", {"tanh", "sine", "tanh_sine", "sine_then_tanh"},
                                     composed + ". `sine_then_tanh`, the paper's form for steady problems, is "
                                                "s = sin(π(h + 1)), h = s + tanh(Ws + b)")));
}

} // namespace pwnn
