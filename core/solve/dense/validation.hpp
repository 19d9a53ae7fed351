#pragma once

#include "solve/dense/record.hpp"
#include "solve/dense/training.hpp"

namespace pwnn {

/// Follows a training on points that it never sees: the residual's driver, and the fields at each halving of it.
class Validation {
public:
  explicit Validation(const Setup& setup);

  /// The root of the check loss. The measurements count only if `with_data`.
  [[nodiscard]] double residual(const Training& training, bool with_data = false) const;
  /// Whether the equations' residual gathers in small parts of the domain.
  [[nodiscard]] bool is_concentrated(const Training& training) const;
  /// Each field at the probe points.
  [[nodiscard]] Points fields(const Training& training, std::span<const double> parameters) const;
  /// 1, or the factor by which even the largest of these fields falls short of what its assumed size allows for.
  /// Whatever was measured in the assumed sizes is too small by as much.
  [[nodiscard]] double shrinkage(const Points& fields) const;
  /// ‖a - b‖/‖b‖ of the field where that is largest, among the first `count`.
  [[nodiscard]] double distance(const Points& a, const Points& b, std::size_t count) const;

  /// Records the training's state. Returns whether its residual is the least so far.
  bool observe(const Training& training);
  [[nodiscard]] const ResidualRecord& record() const { return record_; }

  /// Earlier fields differ from the present ones by about their own error. That gives the error per unit of
  /// residual for this problem, and so the present error. NaN if the residual never fell far enough to tell.
  [[nodiscard]] double extrapolated_error(const Training& training) const;

  [[nodiscard]] const Points& probes() const { return probes_; }
  [[nodiscard]] Archive save() const;
  void restore(const Archive& state);

private:
  const Setup& setup_;
  bool may_vanish_; ///< Fields that are zero solve the problem, so they have no size to be compared with.
  Blocks held_out_;
  Points probes_;
  Block probe_block_;
  ResidualRecord record_;
  std::vector<double> snapshot_residuals_;
  std::vector<Points> snapshots_;
};

} // namespace pwnn
