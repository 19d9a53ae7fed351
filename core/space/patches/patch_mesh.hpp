#pragma once

#include "algebra/kernels/thread_pool.hpp"
#include "space/cutting/classification.hpp"
#include "space/patches/basis_cache.hpp"
#include "space/patches/face_rule.hpp"

namespace pwnn {

/// What is to become of a patch.
struct PatchChange {
  struct Split {
    Cut cut;
    int next = 0; ///< Later splits apply to the part below (-1), above (1), or to both (0).
  };
  int degree = 0;
  std::vector<double> waves = {}; ///< The largest wave number that the sines should have along each axis.
  std::vector<Split> splits = {};
  bool is_wanted = false;            ///< Otherwise it stays, unless a patch in the same box is split.
  double need = 0;                   ///< Of several patches in one box that are to be split, the neediest has its way.
  const BasisCache* basis = nullptr; ///< Without one, its features are sines.

  int calm_degree = highest_patch_degree; ///< A part of the patch has a higher degree only as far as its waves need it.

  /// All of `other` but for what it says of the features.
  void take(PatchChange other) {
    other.waves = std::move(waves);
    other.basis = basis;
    other.calm_degree = calm_degree;
    *this = std::move(other);
  }
};

/// The even degree that follows a wave along a side to so many digits. 0 for a wave that is long beside it.
int degree_for_wave(double wave, Interval side, double digits);
/// The most that the waves in a box can make use of.
int degree_for_waves(std::span<const double> waves, const Bounds& box);

/// The domain cut into patches by a tree of boxes. Immutable. A refined mesh shares what has not changed.
class PatchMesh {
public:
  struct Face {
    std::array<int, 2> patches;
    std::shared_ptr<const FaceRule> face_rule;
  };

  /// The fewest boxes that the geometry allows, each patch as `start` says. `geometry` outlives the mesh.
  PatchMesh(const CutGeometry& geometry, const PatchChange& start, ThreadPool& pool);
  /// The mesh that gave this tree. Throws InputError if it was not one of this geometry.
  PatchMesh(const CutGeometry& geometry, const PatchTree& tree, ThreadPool& pool);

  /// `changes` has an entry for each patch.
  [[nodiscard]] PatchMesh refined(const std::vector<PatchChange>& changes, ThreadPool& pool) const;

  /// Joins the two leaves of each box that `wants` it, unless the geometry parts them. It is asked with the box's first
  /// patch and the one after its last.
  [[nodiscard]] PatchMesh merged(const std::function<bool(const Bounds&, std::size_t, std::size_t)>& wants,
                                 const PatchChange& change, ThreadPool& pool) const;

  [[nodiscard]] const CutGeometry& geometry() const { return *geometry_; }
  [[nodiscard]] const std::vector<std::shared_ptr<const Patch>>& patches() const { return patches_; }
  [[nodiscard]] const std::vector<Face>& faces() const { return faces_; }
  [[nodiscard]] PatchTree tree(int outputs) const;

private:
  struct Branch;
  using SharedBranch = std::shared_ptr<const Branch>;
  class Builder;

  PatchMesh(const CutGeometry& geometry, SharedBranch root) : geometry_(&geometry), root_(std::move(root)) {}
  /// Lists the patches, and finds their faces. It takes those that it can from `before`.
  void connect(const PatchMesh* before, ThreadPool& pool);

  const CutGeometry* geometry_;
  SharedBranch root_;
  std::vector<std::shared_ptr<const Patch>> patches_;
  std::vector<Face> faces_;
};

} // namespace pwnn
