#pragma once

#include "pwnn/solve.hpp"
#include "solve/march/evolution.hpp"

namespace pwnn {

using Values = std::vector<double>;

/// The unknowns at one time, and their time derivatives up to the problem's order: [derivative][parameter].
struct Instant {
  double time = 0;
  Values jet = {};
};

/// What a march asks of the space.
struct SpaceDemand {
  double tolerance = 0;
  std::span<const double> weights; ///< For each unknown: 1 over the size that its errors are compared with.
  Interval ahead = {};             ///< The times that the space is to serve next.
};

/// A problem whose space is discrete: equations F(t, u, u′, ...) = 0 for a vector of parameters u.
/// Each unknown is offset + unit · output, and its time derivatives are unit times the output's.
class Semidiscrete {
public:
  virtual ~Semidiscrete() = default;

  /// The number of parameters, which changes with the space.
  [[nodiscard]] virtual std::size_t size() const = 0;
  [[nodiscard]] virtual std::shared_ptr<const PatchTree> tree() const = 0;
  /// The unknown that each parameter belongs to.
  [[nodiscard]] virtual const std::vector<int>& owners() const = 0;
  /// Vectors of parameters in coordinates whose squares add up to the mean square of each output. Owners stay.
  [[nodiscard]] virtual Values whitened(std::span<const double> values) const = 0;

  /// The initial values [derivative][parameter], in a space that is fine enough for them.
  [[nodiscard]] virtual Values start(const SpaceDemand& demand) = 0;
  /// Factors Σ rateʲ ∂F/∂u⁽ʲ⁾. False if that is singular or not finite. `weights` are as in `SpaceDemand`.
  [[nodiscard]] virtual bool factor(const Instant& at, double rate, std::span<const double> weights) = 0;
  /// The rate of the present factors, or 0 if there are none.
  [[nodiscard]] virtual double factored_rate() const = 0;
  /// For each instant, the least-squares solution of those factors for its F: [instant][parameter].
  [[nodiscard]] virtual Values corrections(std::span<const Instant> instants) = 0;

  /// The error that the space leaves in these parameters, over what the demand allows, at the worst place.
  /// `level` becomes the error itself, in the mean.
  [[nodiscard]] virtual double excess(std::span<const double> values, const SpaceDemand& demand, double& level) = 0;
  /// Splits patches where the last `excess` called for it, and now and then merges others if `may_merge`.
  /// `carried` holds vectors of parameters, the present values first, and moves to the new space. False if none is new.
  [[nodiscard]] virtual bool adapt(const SpaceDemand& demand, bool may_merge, Values& carried) = 0;

  /// The parameters [derivative][parameter] of an impulse's jumps.
  [[nodiscard]] virtual Values jumps(const Impulse& impulse, const Instant& before) = 0;
  /// The terms of all quantities, one after the other.
  [[nodiscard]] virtual Values terms(const Instant& at) = 0;
  [[nodiscard]] virtual std::vector<ResidualCheck> residuals(const Instant& at) = 0;
  /// Whether the unknowns pass a pole, or a narrow peak or window of the equations, between these instants of one slab.
  [[nodiscard]] virtual bool skips_feature(std::span<const Instant> instants) = 0;
  /// Without space: for each instant, which way each switch in the unknowns stands. [instant][switch]
  [[nodiscard]] virtual Points branches(std::span<const Instant> /*instants*/) { return {}; }
  /// The viscosity that shocks have called for, or 0.
  [[nodiscard]] virtual double viscosity() const { return 0; }
  /// Whether `memory` under [run] has kept the space from growing.
  [[nodiscard]] virtual bool is_memory_bound() const { return false; }

  /// With what it takes to make the same factors again.
  [[nodiscard]] virtual Archive save() const = 0;
  virtual void restore(const Archive& saved) = 0;
};

/// A call of `Semidiscrete::factor`, kept so that a resumed run can repeat it.
struct Factoring {
  Instant at = {};
  double rate = 0;
  Values weights = {};

  [[nodiscard]] Archive save() const {
    return {{{"time", {at.time}}, {"jet", at.jet}, {"rate", {rate}}, {"weights", weights}}};
  }
  static Factoring restore(const Archive& saved) {
    return {{saved.number("time"), saved.array("jet")}, saved.number("rate"), saved.array("weights")};
  }
};

} // namespace pwnn
