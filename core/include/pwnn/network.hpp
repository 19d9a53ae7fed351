#pragma once

/// @file
/// Trial spaces, and the model that training leaves.

#include "pwnn/expr.hpp"

#include "pwnn/random.hpp"
#include "pwnn/registry.hpp"
#include "pwnn/slabs.hpp"

#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace pwnn {

/// One operation of a network. Value 0 is the network's input, and layer i produces value i + 1.
struct Layer {
  /// What the layer computes from the value that it reads.
  enum class Type {
    Affine, ///< W·value + b. Its parameters are W (width × the input's width, by rows), then b.
    Tanh,   ///< tanh(scale·value + shift)
    Sine,   ///< sin(scale·value + shift)
    Sum,    ///< value + other
  };
  Type type = Type::Affine;
  int input = 0; ///< The value that it reads.
  int width = 0; ///< Of an `Affine` layer's result. The others keep their input's.
  int other = 0; ///< The second value of a `Sum`.
  double scale = 1;
  double shift = 0;
};

/// The functions among which a solution is sought, which a recipe chooses by `type` under [network]. The registry
/// constructs it from its `const Options&`.
///
/// A family of dense networks gives only their structure and their start: the engines supply all derivatives. A family
/// of patches gives their layout, and the solver refines them from there.
class TrialSpace : public Component {
public:
  static constexpr Kind kind = Kind::TrialSpace;

  /// The layers, of which the last gives the outputs. Empty for patches, and for a LibTorch module.
  [[nodiscard]] virtual std::vector<Layer> layers(int /*inputs*/, int /*outputs*/) const { return {}; }
  /// Starting parameters, in the layers' order. Inputs lie in about [-1, 1].
  [[nodiscard]] virtual std::vector<double> initial_parameters(int /*inputs*/, int /*outputs*/,
                                                               Random& /*random*/) const {
    return {};
  }
  /// For patches: their `degree`, `halvings` and `features`, as far as it fixes those. None for a dense network.
  [[nodiscard]] virtual std::optional<Options> patch_layout() const { return std::nullopt; }
};

/// The structure of one dense network. The values of its parameters lie apart, in Model::Window::parameters.
struct Network {
  Vector inputs; ///< Functions of the coordinates.
  int outputs = 1;
  std::vector<Layer> layers;
  std::size_t parameter_count = 0;
  Selection trial_space;                    ///< What made it. A saved model finds a LibTorch module again by this name.
  std::shared_ptr<const TrialSpace> module; ///< Set only where `layers` is empty.
};

/// How a parameter vector becomes the problem's fields and scalars. The vector holds each network's parameters in
/// turn, then the raw weights. Scaling, bounds and exact conditions all live in the expressions.
///
/// Copies share the tree, the slabs and any module, none of which changes.
struct Ansatz {
  Frame frame;
  std::vector<Network> networks;
  int weights = 0; ///< How many raw weights end the parameter vector.
  Vector fields;   ///< In coordinates and `Op::Output`.
  Vector scalars;  ///< In `Op::Weight`.
  /// Instead of `networks`: one small network for each cell of this tree, with the same outputs.
  std::shared_ptr<const PatchTree> patches = {};
  /// Instead of either: the outputs in space and time, with nothing left to train. Engines can only evaluate them.
  std::shared_ptr<const Slabs> slabs = {};

  /// The length of the parameter vector that engines expect for it.
  [[nodiscard]] std::size_t parameter_count() const {
    std::size_t count = weights + (patches ? patches->parameter_count() : 0);
    for (const Network& network : networks) {
      count += network.parameter_count;
    }
    return count;
  }
};

/// A trained solution: one ansatz per time window.
///
/// It is a value that needs neither its problem nor its run. evaluate() reads it, and save_model() stores it.
struct Model {
  /// The solution over one stretch of time. A steady problem has one window.
  struct Window {
    double end = 0; ///< It serves times up to this one. The last window serves all later ones too.
    Ansatz ansatz;
    std::vector<double> parameters;
  };
  Names names;
  std::vector<Window> windows; ///< In the order of time.
};

/// Adds `mlp`, `resnet` and `patches`. make_registry() does so already. Throws InputError if a name is taken.
void register_trial_spaces(Registry& registry);

} // namespace pwnn
