#pragma once

#include "cutting/survey.hpp"
#include "kernels/thread_pool.hpp"
#include "patches/contact.hpp"

namespace pwnn {

/// What is to become of a site.
struct SiteChange {
  struct Split {
    Cut cut;
    int next = 0; ///< Later splits apply to the part below (-1), above (1), or to both (0).
  };
  int degree = 0;
  std::vector<double> waves = {}; ///< The largest wave number that the sines should have along each axis.
  std::vector<Split> splits = {};
  bool is_wanted = false; ///< Otherwise it stays, unless a site in the same box is split.
  double need = 0;        ///< Of several sites in one box that are to be split, the neediest has its way.
  bool has_sines = true;  ///< Otherwise its features are polynomials, whatever the waves.

  int calm_degree = highest_patch_degree; ///< A part of the site has a higher degree only as far as its waves need it.

  /// All of `other` but for what it says of the features.
  void take(SiteChange other) {
    other.waves = std::move(waves);
    other.has_sines = has_sines;
    other.calm_degree = calm_degree;
    *this = std::move(other);
  }
};

/// The even degree that follows a wave along a side to so many digits. 0 for a wave that is long beside it.
int degree_for_wave(double wave, Interval side, double digits);
/// The most that the waves in a box can make use of.
int degree_for_waves(std::span<const double> waves, const Bounds& box);

/// The domain cut into sites by a tree of boxes. Immutable. A refined tiling shares what has not changed.
class Tiling {
public:
  struct Meeting {
    std::array<int, 2> sites;
    std::shared_ptr<const Contact> contact;
  };

  /// The fewest boxes that the geometry allows, each site as `start` says. `terrain` outlives the tiling.
  Tiling(const Terrain& terrain, const SiteChange& start, ThreadPool& pool);
  /// The tiling that gave this tree. Throws InputError if it was not one of this terrain.
  Tiling(const Terrain& terrain, const PatchTree& tree, ThreadPool& pool);

  /// `changes` has an entry for each site.
  [[nodiscard]] Tiling refined(const std::vector<SiteChange>& changes, ThreadPool& pool) const;

  /// Joins the two leaves of each box that `wants` it, unless the geometry parts them. It is asked with the box's first
  /// site and the one after its last.
  [[nodiscard]] Tiling merged(const std::function<bool(const Bounds&, std::size_t, std::size_t)>& wants,
                              const SiteChange& change, ThreadPool& pool) const;

  [[nodiscard]] const Terrain& terrain() const { return *terrain_; }
  [[nodiscard]] const std::vector<std::shared_ptr<const Site>>& sites() const { return sites_; }
  [[nodiscard]] const std::vector<Meeting>& meetings() const { return meetings_; }
  [[nodiscard]] PatchTree tree(int outputs) const;

private:
  struct Branch;
  using SharedBranch = std::shared_ptr<const Branch>;
  class Grower;

  Tiling(const Terrain& terrain, SharedBranch root) : terrain_(&terrain), root_(std::move(root)) {}
  /// Lists the sites, and finds their meetings. It takes those that it can from `before`.
  void connect(const Tiling* before, ThreadPool& pool);

  const Terrain* terrain_;
  SharedBranch root_;
  std::vector<std::shared_ptr<const Site>> sites_;
  std::vector<Meeting> meetings_;
};

} // namespace pwnn
