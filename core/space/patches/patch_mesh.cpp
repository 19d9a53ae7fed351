#include "space/patches/patch_mesh.hpp"

#include "pwnn/error.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <unordered_map>

namespace pwnn {

struct PatchMesh::Branch {
  Bounds box;
  Cut cut = {-1};
  std::array<SharedBranch, 2> children = {};
  std::vector<std::shared_ptr<const Patch>> patches = {};

  [[nodiscard]] bool is_leaf() const { return cut.axis < 0; }

  template <class Visit> void for_each_leaf(const Visit& visit) const {
    if (is_leaf()) {
      visit(*this);
      return;
    }
    children[0]->for_each_leaf(visit);
    children[1]->for_each_leaf(visit);
  }
};

namespace {

/// A geometry that needs more patches than this before any refinement would not fit any machine's memory.
constexpr std::size_t most_patches = 200'000;
/// With a wider band, the features could no longer follow what varies slowly.
constexpr double band_per_degree = 0.45;

/// Measured for Helmholtz's equation in the plane, from 3 to 13 radians on half a side.
constexpr double degrees_per_radian = 1.65;
constexpr double degrees_per_digit = 0.9;
constexpr double degrees_past_wave = 4;
constexpr double most_digits = 13;

Bounds part_of(Bounds box, const Cut& cut, int side) {
  (side == 0 ? box[cut.axis].high : box[cut.axis].low) = cut.position;
  return box;
}

/// In steps of √2, so that patches share their sine layers.
std::vector<double> bands_for(const Bounds& box, const PatchChange& change) {
  std::vector<double> bands;
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    const double band = std::min(change.waves[axis] * box[axis].length() / 2, band_per_degree * change.degree);
    bands.push_back(band > 0 ? std::exp2(std::max(std::round(2 * std::log2(band)) / 2, -20.0)) : 0);
  }
  return bands;
}

} // namespace

int degree_for_wave(double wave, Interval side, double digits) {
  const double radians = wave * side.length() / 2;
  const double degree =
      degrees_per_radian * radians + degrees_per_digit * std::min(digits, most_digits) + degrees_past_wave;
  return radians > 1.01 ? 2 * static_cast<int>(std::ceil(std::min(degree, 1e6) / 2)) : 0;
}

int degree_for_waves(std::span<const double> waves, const Bounds& box) {
  int degree = 0;
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    degree = std::max(degree, degree_for_wave(waves[axis], box[axis], most_digits));
  }
  return degree;
}

/// Makes the branch of a box whose patches follow on others.
class PatchMesh::Builder {
public:
  explicit Builder(const CutGeometry& geometry) : geometry_(geometry) {}

  using ChangesByMaterial = std::vector<std::pair<Label, PatchChange>>;

  SharedBranch grow(const Bounds& box, std::span<const PatchChange::Split> splits,
                    const ChangesByMaterial& by_material) {
    Branch branch{box};
    if (!splits.empty()) {
      branch.cut = splits.front().cut;
      for (const int side : {0, 1}) {
        const bool goes_on = splits.front().next != 1 - 2 * side;
        branch.children[side] =
            grow(part_of(box, branch.cut, side), splits.subspan(goes_on ? 1 : splits.size()), by_material);
      }
      return std::make_shared<Branch>(std::move(branch));
    }
    Classification found = classify(geometry_, box);
    if (found.cut) {
      return grow(box, std::array{PatchChange::Split{*found.cut}}, by_material);
    }
    for (CutCell& cut_cell : found.cut_cells) {
      const auto own = std::ranges::find(by_material, cut_cell.label, &ChangesByMaterial::value_type::first);
      branch.patches.push_back(
          make_patch(std::move(cut_cell), (own == by_material.end() ? by_material.front() : *own).second));
    }
    return std::make_shared<Branch>(std::move(branch));
  }

  std::shared_ptr<const Patch> make_patch(CutCell cut_cell, PatchChange change) {
    if (++made_ > most_patches) {
      throw InputError("the shape and its materials need more than " + std::to_string(most_patches) +
                       " patches; simplify them, or set type = \"mlp\" under [network]");
    }
    change.degree = std::min(change.degree, std::max(change.calm_degree, degree_for_waves(change.waves, cut_cell.box)));
    PatchCell features{{}, change.degree, bands_for(cut_cell.box, change)};
    if (change.basis != nullptr) {
      change.basis->equip(features);
    }
    return std::make_shared<Patch>(geometry_, std::move(cut_cell), features);
  }

  /// `changes` are those of the leaf's patches.
  SharedBranch refine_leaf(const Branch& leaf, std::span<const PatchChange> changes) {
    const auto splitting = std::ranges::max_element(
        changes, {}, [](auto& change) { return std::pair(!change.splits.empty(), change.need); });
    if (!splitting->splits.empty()) {
      ChangesByMaterial by_material;
      for (std::size_t i = 0; i < changes.size(); ++i) {
        by_material.emplace_back(leaf.patches[i]->cut_cell.label, changes[i]);
      }
      return grow(leaf.box, splitting->splits, by_material);
    }
    Branch branch = leaf;
    for (std::size_t i = 0; i < changes.size(); ++i) {
      branch.patches[i] = changes[i].is_wanted ? make_patch(leaf.patches[i]->cut_cell, changes[i]) : leaf.patches[i];
    }
    return std::make_shared<Branch>(std::move(branch));
  }

  SharedBranch rebuild(const PatchTree& tree, int index, const Bounds& box) {
    const PatchTree::Node& node = tree.nodes[index];
    Branch branch{box, {node.axis, node.position}};
    if (!branch.is_leaf()) {
      branch.children = {rebuild(tree, node.below, part_of(box, branch.cut, 0)),
                         rebuild(tree, node.above, part_of(box, branch.cut, 1))};
      return std::make_shared<Branch>(std::move(branch));
    }
    std::vector<CutCell> cut_cells = classify(geometry_, box).cut_cells;
    if (std::ssize(cut_cells) != node.cells) {
      throw InputError("the checkpoint's patches do not fit the problem's shape");
    }
    for (CutCell& cut_cell : cut_cells) {
      const PatchCell& cell = tree.cells[node.first_cell + branch.patches.size()];
      branch.patches.push_back(std::make_shared<Patch>(geometry_, std::move(cut_cell), cell));
    }
    return std::make_shared<Branch>(std::move(branch));
  }

  static SharedBranch with_subtrees(const SharedBranch& branch,
                                    const std::unordered_map<const Branch*, SharedBranch>& subtrees) {
    if (branch->is_leaf()) {
      return subtrees.contains(branch.get()) ? subtrees.at(branch.get()) : branch;
    }
    return std::make_shared<Branch>(
        Branch{branch->box,
               branch->cut,
               {with_subtrees(branch->children[0], subtrees), with_subtrees(branch->children[1], subtrees)}});
  }

  /// Calls `visit` for the leaves at the high end of `below` and the low end of `above` that overlap.
  template <class Visit>
  static void for_each_facing(const Branch& below, const Branch& above, int axis, const Visit& visit) {
    for (int other = 0; other < std::ssize(below.box); ++other) {
      const Interval a = below.box[other];
      const Interval b = above.box[other];
      if (other != axis && std::min(a.high, b.high) <= std::max(a.low, b.low)) {
        return;
      }
    }
    for (const int side : {0, 1}) {
      if (!below.is_leaf() && (below.cut.axis != axis || side == 1)) {
        for_each_facing(*below.children[side], above, axis, visit);
      } else if (below.is_leaf() && !above.is_leaf() && (above.cut.axis != axis || side == 0)) {
        for_each_facing(below, *above.children[side], axis, visit);
      }
    }
    if (below.is_leaf() && above.is_leaf()) {
      visit(below, above, axis);
    }
  }

  template <class Visit> static void for_each_face(const Branch& branch, const Visit& visit) {
    if (!branch.is_leaf()) {
      for_each_face(*branch.children[0], visit);
      for_each_face(*branch.children[1], visit);
      for_each_facing(*branch.children[0], *branch.children[1], branch.cut.axis, visit);
    }
  }

  static int write(const Branch& branch, PatchTree& tree) {
    const auto index = static_cast<int>(tree.nodes.size());
    const auto first = static_cast<int>(tree.cells.size());
    tree.nodes.push_back({branch.cut.axis, branch.cut.position, 0, 0, first});
    std::ranges::for_each(branch.patches, [&](const auto& patch) { tree.cells.push_back(patch->cell); });
    if (!branch.is_leaf()) {
      const int below = write(*branch.children[0], tree);
      const int above = write(*branch.children[1], tree);
      tree.nodes[index].below = below;
      tree.nodes[index].above = above;
    }
    tree.nodes[index].cells = static_cast<int>(tree.cells.size()) - first;
    return index;
  }

private:
  const CutGeometry& geometry_;
  std::atomic<std::size_t> made_ = 0;
};

PatchMesh::PatchMesh(const CutGeometry& geometry, const PatchChange& start, ThreadPool& pool)
    : PatchMesh(geometry, Builder(geometry).grow(geometry.bounds, start.splits, {{0, start}})) {
  connect(nullptr, pool);
}

PatchMesh::PatchMesh(const CutGeometry& geometry, const PatchTree& tree, ThreadPool& pool)
    : PatchMesh(geometry, Builder(geometry).rebuild(tree, 0, geometry.bounds)) {
  connect(nullptr, pool);
}

PatchMesh PatchMesh::refined(const std::vector<PatchChange>& changes, ThreadPool& pool) const {
  std::vector<std::pair<const Branch*, std::span<const PatchChange>>> changed;
  std::unordered_map<const Branch*, SharedBranch> subtrees;
  std::size_t first = 0;
  root_->for_each_leaf([&](const Branch& leaf) {
    const std::span own = std::span(changes).subspan(first, leaf.patches.size());
    first += own.size();
    if (std::ranges::any_of(own, &PatchChange::is_wanted)) {
      changed.emplace_back(&leaf, own);
      subtrees[&leaf];
    }
  });
  Builder builder(*geometry_);
  pool.run(changed.size(), [&](std::size_t k) {
    subtrees.at(changed[k].first) = builder.refine_leaf(*changed[k].first, changed[k].second);
  });
  PatchMesh next(*geometry_, Builder::with_subtrees(root_, subtrees));
  next.connect(this, pool);
  return next;
}

PatchMesh PatchMesh::merged(const std::function<bool(const Bounds&, std::size_t, std::size_t)>& wants,
                            const PatchChange& change, ThreadPool& pool) const {
  Builder builder(*geometry_);
  std::size_t passed = 0;
  const std::function<SharedBranch(const SharedBranch&)> prune = [&](const SharedBranch& branch) -> SharedBranch {
    const std::size_t first = passed;
    passed += branch->patches.size();
    if (branch->is_leaf()) {
      return branch;
    }
    const std::array<SharedBranch, 2> children = {prune(branch->children[0]), prune(branch->children[1])};
    if (branch->children[0]->is_leaf() && branch->children[1]->is_leaf() && wants(branch->box, first, passed) &&
        !classify(*geometry_, branch->box).cut) {
      return builder.grow(branch->box, {}, {{0, change}});
    }
    return children == branch->children ? branch : std::make_shared<Branch>(Branch{branch->box, branch->cut, children});
  };
  PatchMesh next(*geometry_, prune(root_));
  next.connect(this, pool);
  return next;
}

void PatchMesh::connect(const PatchMesh* before, ThreadPool& pool) {
  using Pair = std::tuple<const Patch*, const Patch*, int>;
  std::vector<Pair> pairs;
  std::unordered_map<const Patch*, int> numbers;
  root_->for_each_leaf([&](const Branch& leaf) {
    for (std::size_t i = 0; i < leaf.patches.size(); ++i) {
      numbers[leaf.patches[i].get()] = static_cast<int>(patches_.size());
      patches_.push_back(leaf.patches[i]);
      for (std::size_t j = 0; j < i; ++j) {
        pairs.emplace_back(leaf.patches[j].get(), leaf.patches[i].get(), -1);
      }
    }
  });
  if (patches_.empty()) {
    throw InputError("the domain is too thin to be cut into patches");
  }
  const auto add_pairs = [&](const Branch& below, const Branch& above, int axis) {
    const double reach = 8 * geometry_->slack[axis];
    for (const auto& low : below.patches) {
      for (const auto& high : above.patches) {
        if (low->cell.box[axis].high >= below.box[axis].high - reach &&
            high->cell.box[axis].low <= above.box[axis].low + reach) {
          pairs.emplace_back(low.get(), high.get(), axis);
        }
      }
    }
  };
  Builder::for_each_face(*root_, add_pairs);
  for (int axis = 0; axis < geometry_->dimension(); ++axis) {
    if (geometry_->domain.is_periodic(axis)) {
      Builder::for_each_facing(*root_, *root_, axis, add_pairs);
    }
  }
  std::map<Pair, std::shared_ptr<const FaceRule>> known;
  for (std::size_t k = 0; before != nullptr && k < before->faces_.size(); ++k) {
    const auto& [patches, face_rule] = before->faces_[k];
    known[{before->patches_[patches[0]].get(), before->patches_[patches[1]].get(), face_rule->axis}] = face_rule;
  }
  faces_.resize(pairs.size());
  pool.run(pairs.size(), [&](std::size_t k) {
    const auto [first, second, axis] = pairs[k];
    const auto found = known.find(pairs[k]);
    faces_[k] = {{numbers.at(first), numbers.at(second)},
                 found != known.end() ? found->second
                 : axis < 0           ? rule_at_interface(*geometry_, *first, *second)
                                      : rule_on_face(*geometry_, *first, *second, axis)};
  });
  std::erase_if(faces_, [](const Face& face) { return face.face_rule == nullptr; });
}

PatchTree PatchMesh::tree(int outputs) const {
  PatchTree tree{{}, {}, geometry_->materials.switches(), outputs};
  Builder::write(*root_, tree);
  return tree;
}

} // namespace pwnn
