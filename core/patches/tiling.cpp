#include "patches/tiling.hpp"

#include "pwnn/error.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <unordered_map>

namespace pwnn {

struct Tiling::Branch {
  Bounds box;
  Cut cut = {-1};
  std::array<SharedBranch, 2> children = {};
  std::vector<std::shared_ptr<const Site>> sites = {};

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

/// A geometry that needs more sites than this before any refinement would not fit any machine's memory.
constexpr std::size_t most_sites = 200'000;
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

/// In steps of √2, so that sites share their sine layers.
std::vector<double> bands_for(const Bounds& box, const SiteChange& change) {
  std::vector<double> bands;
  for (std::size_t axis = 0; axis < box.size(); ++axis) {
    const double band = std::min(change.waves[axis] * box[axis].length() / 2, band_per_degree * change.degree);
    bands.push_back(band > 0 && change.has_sines ? std::exp2(std::max(std::round(2 * std::log2(band)) / 2, -20.0)) : 0);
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

/// Makes the branch of a box whose sites follow on others.
class Tiling::Grower {
public:
  explicit Grower(const Terrain& terrain) : terrain_(terrain) {}

  using Heirs = std::vector<std::pair<Label, SiteChange>>;

  SharedBranch grow(const Bounds& box, std::span<const SiteChange::Split> splits, const Heirs& heirs) {
    Branch branch{box};
    if (!splits.empty()) {
      branch.cut = splits.front().cut;
      for (const int side : {0, 1}) {
        const bool goes_on = splits.front().next != 1 - 2 * side;
        branch.children[side] =
            grow(part_of(box, branch.cut, side), splits.subspan(goes_on ? 1 : splits.size()), heirs);
      }
      return std::make_shared<Branch>(std::move(branch));
    }
    Survey found = survey(terrain_, box);
    if (found.cut) {
      return grow(box, std::array{SiteChange::Split{*found.cut}}, heirs);
    }
    for (Fragment& fragment : found.fragments) {
      const auto heir = std::ranges::find(heirs, fragment.label, &Heirs::value_type::first);
      branch.sites.push_back(make_site(std::move(fragment), (heir == heirs.end() ? heirs.front() : *heir).second));
    }
    return std::make_shared<Branch>(std::move(branch));
  }

  std::shared_ptr<const Site> make_site(Fragment fragment, SiteChange change) {
    if (++made_ > most_sites) {
      throw InputError("the shape and its materials need more than " + std::to_string(most_sites) +
                       " patches; simplify them, or set type = \"mlp\" under [network]");
    }
    change.degree = std::min(change.degree, std::max(change.calm_degree, degree_for_waves(change.waves, fragment.box)));
    std::vector<double> bands = bands_for(fragment.box, change);
    return std::make_shared<Site>(terrain_, std::move(fragment), change.degree, std::move(bands));
  }

  /// `changes` are those of the leaf's sites.
  SharedBranch regrow(const Branch& leaf, std::span<const SiteChange> changes) {
    const auto splitting = std::ranges::max_element(
        changes, {}, [](auto& change) { return std::pair(!change.splits.empty(), change.need); });
    if (!splitting->splits.empty()) {
      Heirs heirs;
      for (std::size_t i = 0; i < changes.size(); ++i) {
        heirs.emplace_back(leaf.sites[i]->fragment.label, changes[i]);
      }
      return grow(leaf.box, splitting->splits, heirs);
    }
    Branch branch = leaf;
    for (std::size_t i = 0; i < changes.size(); ++i) {
      branch.sites[i] = changes[i].is_wanted ? make_site(leaf.sites[i]->fragment, changes[i]) : leaf.sites[i];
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
    std::vector<Fragment> fragments = survey(terrain_, box).fragments;
    if (std::ssize(fragments) != node.cells) {
      throw InputError("the checkpoint's patches do not fit the problem's shape");
    }
    for (Fragment& fragment : fragments) {
      const PatchCell& cell = tree.cells[node.first_cell + branch.sites.size()];
      branch.sites.push_back(std::make_shared<Site>(terrain_, std::move(fragment), cell.degree, cell.bands));
    }
    return std::make_shared<Branch>(std::move(branch));
  }

  static SharedBranch graft(const SharedBranch& branch, const std::unordered_map<const Branch*, SharedBranch>& shoots) {
    if (branch->is_leaf()) {
      return shoots.contains(branch.get()) ? shoots.at(branch.get()) : branch;
    }
    return std::make_shared<Branch>(
        Branch{branch->box, branch->cut, {graft(branch->children[0], shoots), graft(branch->children[1], shoots)}});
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
    std::ranges::for_each(branch.sites, [&](const auto& site) { tree.cells.push_back(site->cell); });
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
  const Terrain& terrain_;
  std::atomic<std::size_t> made_ = 0;
};

Tiling::Tiling(const Terrain& terrain, const SiteChange& start, ThreadPool& pool)
    : Tiling(terrain, Grower(terrain).grow(terrain.bounds, start.splits, {{0, start}})) {
  connect(nullptr, pool);
}

Tiling::Tiling(const Terrain& terrain, const PatchTree& tree, ThreadPool& pool)
    : Tiling(terrain, Grower(terrain).rebuild(tree, 0, terrain.bounds)) {
  connect(nullptr, pool);
}

Tiling Tiling::refined(const std::vector<SiteChange>& changes, ThreadPool& pool) const {
  std::vector<std::pair<const Branch*, std::span<const SiteChange>>> changed;
  std::unordered_map<const Branch*, SharedBranch> shoots;
  std::size_t first = 0;
  root_->for_each_leaf([&](const Branch& leaf) {
    const std::span own = std::span(changes).subspan(first, leaf.sites.size());
    first += own.size();
    if (std::ranges::any_of(own, &SiteChange::is_wanted)) {
      changed.emplace_back(&leaf, own);
      shoots[&leaf];
    }
  });
  Grower grower(*terrain_);
  pool.run(changed.size(),
           [&](std::size_t k) { shoots.at(changed[k].first) = grower.regrow(*changed[k].first, changed[k].second); });
  Tiling next(*terrain_, Grower::graft(root_, shoots));
  next.connect(this, pool);
  return next;
}

Tiling Tiling::merged(const std::function<bool(const Bounds&, std::size_t, std::size_t)>& wants,
                      const SiteChange& change, ThreadPool& pool) const {
  Grower grower(*terrain_);
  std::size_t passed = 0;
  const std::function<SharedBranch(const SharedBranch&)> prune = [&](const SharedBranch& branch) -> SharedBranch {
    const std::size_t first = passed;
    passed += branch->sites.size();
    if (branch->is_leaf()) {
      return branch;
    }
    const std::array<SharedBranch, 2> children = {prune(branch->children[0]), prune(branch->children[1])};
    if (branch->children[0]->is_leaf() && branch->children[1]->is_leaf() && wants(branch->box, first, passed) &&
        !survey(*terrain_, branch->box).cut) {
      return grower.grow(branch->box, {}, {{0, change}});
    }
    return children == branch->children ? branch : std::make_shared<Branch>(Branch{branch->box, branch->cut, children});
  };
  Tiling next(*terrain_, prune(root_));
  next.connect(this, pool);
  return next;
}

void Tiling::connect(const Tiling* before, ThreadPool& pool) {
  using Pair = std::tuple<const Site*, const Site*, int>;
  std::vector<Pair> pairs;
  std::unordered_map<const Site*, int> numbers;
  root_->for_each_leaf([&](const Branch& leaf) {
    for (std::size_t i = 0; i < leaf.sites.size(); ++i) {
      numbers[leaf.sites[i].get()] = static_cast<int>(sites_.size());
      sites_.push_back(leaf.sites[i]);
      for (std::size_t j = 0; j < i; ++j) {
        pairs.emplace_back(leaf.sites[j].get(), leaf.sites[i].get(), -1);
      }
    }
  });
  if (sites_.empty()) {
    throw InputError("the domain is too thin to be cut into patches");
  }
  const auto add_pairs = [&](const Branch& below, const Branch& above, int axis) {
    const double reach = 8 * terrain_->slack[axis];
    for (const auto& low : below.sites) {
      for (const auto& high : above.sites) {
        if (low->cell.box[axis].high >= below.box[axis].high - reach &&
            high->cell.box[axis].low <= above.box[axis].low + reach) {
          pairs.emplace_back(low.get(), high.get(), axis);
        }
      }
    }
  };
  Grower::for_each_face(*root_, add_pairs);
  for (int axis = 0; axis < terrain_->dimension(); ++axis) {
    if (terrain_->domain.is_periodic(axis)) {
      Grower::for_each_facing(*root_, *root_, axis, add_pairs);
    }
  }
  std::map<Pair, std::shared_ptr<const Contact>> known;
  for (std::size_t k = 0; before != nullptr && k < before->meetings_.size(); ++k) {
    const auto& [sites, contact] = before->meetings_[k];
    known[{before->sites_[sites[0]].get(), before->sites_[sites[1]].get(), contact->axis}] = contact;
  }
  meetings_.resize(pairs.size());
  pool.run(pairs.size(), [&](std::size_t k) {
    const auto [first, second, axis] = pairs[k];
    const auto found = known.find(pairs[k]);
    meetings_[k] = {{numbers.at(first), numbers.at(second)},
                    found != known.end() ? found->second
                    : axis < 0           ? contact_at_interface(*terrain_, *first, *second)
                                         : contact_on_face(*terrain_, *first, *second, axis)};
  });
  std::erase_if(meetings_, [](const Meeting& meeting) { return meeting.contact == nullptr; });
}

PatchTree Tiling::tree(int outputs) const {
  PatchTree tree{{}, {}, terrain_->materials.switches(), outputs};
  Grower::write(*root_, tree);
  return tree;
}

} // namespace pwnn
