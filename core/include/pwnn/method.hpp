#pragma once

/// @file
/// The interface of a method plugin, such as ParticleWNN or PINN.
///
/// A method turns equations into rows of a loss. The library adds the rows of conditions, constraints and measurements,
/// and does all the training. `pwnn-run new-plugin NAME --kind method` writes one to start from.

#include "pwnn/block.hpp"
#include "pwnn/problem.hpp"
#include "pwnn/registry.hpp"

#include <functional>
#include <set>
#include <utility>
#include <vector>

namespace pwnn {

/// An equation divided by the typical size of its terms.
struct ScaledEquation {
  Expr strong;     ///< The residual, for collocation.
  FluxForm weak;   ///< The same residual as a flux and a source, for test functions.
  double size = 1; ///< What it was divided by.
};

/// The problem as a method sees it. It outlives the method.
struct Task {
  const Problem& problem;
  Registry& registry; ///< Creates the samplers, test functions and rules that the method's options name.
  std::vector<ScaledEquation> equations; ///< In the order of `Problem::equations`.
  int weak_axes = 0;               ///< Test functions span this many axes: space, or time where there is no space.
  double length = 1;               ///< The shortest length over which the data or the domain vary on those axes.
  std::vector<double> field_sizes; ///< The typical variation of each field.
  bool single_precision = false;   ///< The networks run in float32.
  /// On patches, a method is prepared and drawn for each cell, as if that cell were the whole domain. This is then
  /// the degree of the cell's network. It is 0 for one dense network.
  int patch_degree = 0;
};

/// What a method takes over from the blocks that all methods share.
struct Coverage {
  /// The loss is an energy. It then holds the continuity of fluxes, and needs stiff penalties.
  bool energy = false;
  /// Boundary equations that it treats itself: (condition, equation).
  std::set<std::pair<std::size_t, std::size_t>> conditions = {};
};

/// The request for one step's blocks.
///
/// It and its functions are valid during the call of Method::draw only.
struct Draw {
  Random& random;       ///< The only source of randomness that a method may use.
  double progress = 0;  ///< From 0 to 1 over a training stage, for schedules.
  std::size_t rows = 0; ///< How many rows suit the network and optimiser, unless the method's options say otherwise.
  /// Points at least `margin` from the boundary and from material interfaces, on the weak axes.
  /// Where training asks for it, they gather where the residual is large.
  std::function<Points(std::size_t count, double margin, const Sampler& sampler)> interior;
  /// Whether the box of these half-widths on the weak axes, around a point, lies within one material of the domain.
  std::function<bool(const double* centre, const std::vector<double>& half_widths)> holds_box;
};

/// Turns a problem's equations into blocks. It holds no training loop and no tensor code.
///
/// The registry constructs it from its `const Options&`, and the run owns it.
class Method : public Component {
public:
  static constexpr Kind kind = Kind::Method;

  /// Called once, before `draw`. Throws Unsupported with the reason if the method cannot treat the problem.
  virtual Coverage prepare(const Task& task) = 0;

  /// Blocks whose loss is a mean, so that it does not grow with the number of points. They must follow from the request
  /// alone, or a resumed run would differ from one that went through.
  [[nodiscard]] virtual Blocks draw(Draw& request) const = 0;

  /// The options that `prepare` chose, for the resolved recipe.
  [[nodiscard]] virtual Options choices() const { return {}; }
};

/// A form with one row for each expression, whose groups are single points. This is all that collocation needs.
std::shared_ptr<const Form> pointwise_form(const std::string& name, const Vector& rows,
                                           Form::Reduction reduction = Form::Reduction::Squared);

/// A block whose loss is the mean over its groups, or over the `keep` worst of them. `points` has one entry for each of
/// the form's node sets. The weights suit `Form::Reduction::Squared`.
Block mean_block(std::shared_ptr<const Form> form, std::vector<Points> points, std::size_t keep = 0);

} // namespace pwnn
