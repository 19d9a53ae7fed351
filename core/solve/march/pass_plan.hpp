#pragma once

#include <optional>
#include <span>

namespace pwnn {

/// How one pass through the whole time is discretised. Each is finer than the one before in every respect, so that
/// their difference shows every kind of error.
struct PassPlan {
  /// `order` is that of the equations in space.
  static PassPlan for_accuracy(double accuracy, int dimension, int order, bool has_shocks);

  double accuracy = 0; ///< The error that a slab, or a patch, may make by itself.
  int stages = 0;
  int degree = 0;
  double shock_width = 0;          ///< As a share of the domain.
  bool overlooks_features = false; ///< It does not ask whether the solution skips a narrow peak or window.
};

/// What a finished pass has shown.
struct PassRecord {
  double accuracy = 0;
  double seconds = 0;
  double level = 0; ///< The errors that its slabs made by themselves, in the mean.
  bool has_shocks = false;
  std::optional<double> error = {}; ///< Known from the second pass on.
  double slabs = 0;
};

/// How far two passes lie apart, relative to the solution.
struct PassDistance {
  double overall = 0;
  double largest = 0; ///< In any stretch of the time.
};

/// The share of the distance between two passes that is the later one's error.
///
/// The distance is the earlier pass's error, with all the growth that its slabs' errors have had since. The later pass
/// makes smaller ones, which grow alike. That fails once they have grown to the size of the solution, as in chaos.
double share_of_later(const PassRecord& earlier, const PassRecord& later, PassDistance distance);

/// What the later pass's error is at the least, whatever the distance. Two passes of nearly the same accuracy may take
/// the same slabs and patches, and then agree in their errors too.
double least_error_after(const PassRecord& earlier, const PassRecord& later);

/// A pass's estimate, or where no two passes give one, its slabs' own errors with room for their growth.
double likely_error(const PassRecord& pass);

double first_accuracy(int dimension);

/// For a first pass that has come this `share` of the way in `spent` seconds: a coarser accuracy, if it cannot finish
/// and one at that accuracy could.
std::optional<double> coarser_start(double accuracy, int dimension, double share, double spent, double seconds_left);

/// A pass that was given up, since it would not have finished in time.
struct AbandonedPass {
  double accuracy = 0;
  double seconds = 0; ///< That it would have taken.
};

/// For the next pass, or none if no pass that would gain anything fits the seconds that are left.
/// `aim` is the error at which to stop, or 0.
std::optional<double> next_accuracy(std::span<const PassRecord> passes, int dimension, double aim, double seconds_left,
                                    AbandonedPass too_fine);

} // namespace pwnn
