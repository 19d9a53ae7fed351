#pragma once

#include "pwnn/expr.hpp"

#include "pwnn/random.hpp"
#include "pwnn/registry.hpp"
#include "pwnn/slabs.hpp"

#include <memory>
#include <span>
#include <vector>

namespace pwnn {

/// One operation of a network. Value 0 is the network's input, and layer i produces value i + 1.
struct Layer {
  enum class Type {
    Affine, ///< W·value + b. Its parameters are W (width × the input's width, by rows), then b.
    Tanh,   ///< tanh(scale·value + shift)
    Sine,   ///< sin(scale·value + shift)
    Sum,    ///< value + other
  };
  Type type = Type::Affine;
  int input = 0;
  int width = 0;
  int other = 0;
  double scale = 1;
  double shift = 0;
};

/// A family of functions with trainable parameters.
class TrialSpace : public Component {
public:
  static constexpr Kind kind = Kind::TrialSpace;

  /// The layers, of which the last gives the outputs. Empty for a LibTorch module, which only `torch` can run.
  [[nodiscard]] virtual std::vector<Layer> layers(int inputs, int outputs) const = 0;
  /// Starting parameters, in the layers' order. Inputs lie in about [-1, 1].
  [[nodiscard]] virtual std::vector<double> initial_parameters(int inputs, int outputs, Random& random) const = 0;
};

struct Network {
  Vector inputs; ///< Functions of the coordinates.
  int outputs = 1;
  std::vector<Layer> layers;
  std::size_t parameter_count = 0;
  Selection trial_space;
  std::shared_ptr<const TrialSpace> module; ///< Set only where `layers` is empty.
};

/// How a parameter vector becomes the problem's fields and scalars. The vector holds each network's parameters in
/// turn, then the raw weights. Scaling, bounds and exact conditions all live in the expressions.
struct Ansatz {
  Frame frame;
  std::vector<Network> networks;
  int weights = 0;
  Vector fields;  ///< In coordinates and `Op::Output`.
  Vector scalars; ///< In `Op::Weight`.
  /// Instead of `networks`: one small network for each cell of this tree, with the same outputs.
  std::shared_ptr<const PatchTree> patches = {};
  /// Instead of either: the outputs in space and time, with nothing left to train. Engines can only evaluate them.
  std::shared_ptr<const Slabs> slabs = {};

  [[nodiscard]] std::size_t parameter_count() const {
    std::size_t count = weights + (patches ? patches->parameter_count() : 0);
    for (const Network& network : networks) {
      count += network.parameter_count;
    }
    return count;
  }
};

/// A trained solution: one ansatz per time window.
struct Model {
  struct Window {
    double end = 0; ///< It serves times up to this one. The last window serves all later ones too.
    Ansatz ansatz;
    std::vector<double> parameters;
  };
  Names names;
  std::vector<Window> windows;
};

/// Adds `mlp` and `resnet`.
void register_trial_spaces(Registry& registry);

} // namespace pwnn
