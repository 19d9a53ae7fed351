#include "model/geometry/shells.hpp"

#include "base/wording.hpp"
#include "model/geometry/cells.hpp"

#include <algorithm>
#include <map>

namespace pwnn {
namespace {

/// Of the largest coordinate: a little more than six digits or a float resolve.
constexpr double rounding = 2e-6;
constexpr double stray = 100;

/// A facet's edge.
struct HalfEdge {
  std::uint64_t ends = 0; ///< The lower node in the upper half.
  std::uint32_t facet = 0;
  bool ascends = false;

  [[nodiscard]] std::array<std::uint32_t, 2> nodes() const {
    return {static_cast<std::uint32_t>(ends >> 32U), static_cast<std::uint32_t>(ends)};
  }
};

/// The half-edges between the same two nodes.
using Bundle = std::span<const HalfEdge>;

class ShellFinder {
public:
  ShellFinder(const StlFile& content, const std::string& file) : content_(content), file_(file) {}

  Shells find() && {
    share_equal_corners();
    list_edges();
    if (const std::vector<HalfEdge> open = open_edges(); !open.empty()) {
      join_near_corners(open);
      list_edges();
    }
    if (const std::vector<HalfEdge> open = open_edges(); !open.empty()) {
      refuse_at(open.front(), "the surface is not closed: it has a gap along the edge ",
                "; " + counted(open.size(), "edge") + " in all " + (open.size() == 1 ? "has" : "have") +
                    " a facet on one side only. Close it in the program that made it");
    }
    orient();
    for_each_bundle([&](Bundle bundle) { check_balanced(bundle); });
    return std::move(shells_);
  }

private:
  void share_equal_corners() {
    std::vector<std::pair<Position, std::uint32_t>> sorted(content_.corners.size());
    for (std::uint32_t corner = 0; corner < sorted.size(); ++corner) {
      sorted[corner] = {content_.corners[corner], corner};
    }
    std::ranges::sort(sorted);
    shells_.facets.resize(sorted.size() / 3);
    for (const auto& [point, corner] : sorted) {
      if (shells_.nodes.empty() || shells_.nodes.back() != point) {
        shells_.nodes.push_back(point);
      }
      shells_.facets[corner / 3].nodes[corner % 3] = shells_.nodes.size() - 1;
      shells_.facets[corner / 3].source = corner / 3;
    }
  }

  void list_edges() {
    std::erase_if(shells_.facets, [](const Shells::Facet& facet) {
      const auto [a, b, c] = facet.nodes;
      return a == b || b == c || c == a;
    });
    edges_.clear();
    edges_.reserve(3 * shells_.facets.size());
    for (std::uint32_t facet = 0; facet < shells_.facets.size(); ++facet) {
      for (int k = 0; k < 3; ++k) {
        const std::uint64_t from = shells_.facets[facet].nodes[k];
        const std::uint64_t to = shells_.facets[facet].nodes[(k + 1) % 3];
        edges_.push_back({std::min(from, to) << 32U | std::max(from, to), facet, from < to});
      }
    }
    std::ranges::sort(edges_, {}, [](const HalfEdge& edge) { return std::pair(edge.ends, edge.facet); });
  }

  void for_each_bundle(const std::function<void(Bundle)>& action) const {
    for (auto first = edges_.begin(); first != edges_.end();) {
      const auto last =
          std::find_if(first, edges_.end(), [&](const HalfEdge& edge) { return edge.ends != first->ends; });
      action({first, last});
      first = last;
    }
  }

  [[nodiscard]] std::vector<HalfEdge> open_edges() const {
    std::vector<HalfEdge> open;
    for_each_bundle([&](Bundle bundle) { open.insert(open.end(), bundle.size() == 1 ? 1 : 0, bundle.front()); });
    return open;
  }

  /// One stray corner far away must not make all others count as one.
  [[nodiscard]] double greatest_rounding() const {
    std::vector<double> sizes(shells_.nodes.size());
    std::ranges::transform(shells_.nodes, sizes.begin(), [](const Position& node) {
      return std::max({std::abs(node[0]), std::abs(node[1]), std::abs(node[2])});
    });
    std::ranges::sort(sizes);
    return rounding * std::min(sizes.back(), stray * sizes[sizes.size() / 2]);
  }

  /// Only those on open edges, so that small features elsewhere stay as they are.
  void join_near_corners(const std::vector<HalfEdge>& open) {
    std::vector<std::uint32_t> loose;
    std::ranges::for_each(open,
                          [&](const HalfEdge& edge) { std::ranges::copy(edge.nodes(), std::back_inserter(loose)); });
    std::ranges::sort(loose);
    loose.erase(std::unique(loose.begin(), loose.end()), loose.end());
    const double reach = greatest_rounding();
    const auto bounds = [&](std::size_t k) { return bounds_of({&shells_.nodes[loose[k]], 1}, 3); };
    const BoxTree tree(loose.size(), bounds);
    std::vector<std::uint32_t> joined_to(shells_.nodes.size(), no_node);
    for (std::size_t k = 0; k < loose.size(); ++k) {
      for (const std::size_t near :
           joined_to[loose[k]] == no_node ? tree.overlapping(widened(bounds(k), reach)) : std::vector<std::size_t>{}) {
        joined_to[loose[near]] = std::min(joined_to[loose[near]], loose[k]);
      }
    }
    for (Shells::Facet& facet : shells_.facets) {
      std::ranges::for_each(facet.nodes, [&](std::uint32_t& node) { node = std::min(node, joined_to[node]); });
    }
  }

  /// Spreads each shell's orientation from one facet, across the edges that have two.
  void orient() {
    struct Neighbour {
      std::uint32_t facet = no_node;
      bool disagrees = false;
    };
    std::vector<std::array<Neighbour, 3>> neighbours(shells_.facets.size());
    for_each_bundle([&](Bundle bundle) {
      for (std::size_t k = 0; k < 2 && bundle.size() == 2; ++k) {
        *std::ranges::find(neighbours[bundle[k].facet], no_node,
                           &Neighbour::facet) = {bundle[1 - k].facet, bundle[0].ascends == bundle[1].ascends};
      }
    });
    std::vector<bool> is_reached(shells_.facets.size());
    std::vector<std::uint32_t> pending;
    const auto reach = [&](std::uint32_t facet, bool must_turn) {
      if (facet != no_node && !is_reached[facet]) {
        is_reached[facet] = true;
        pending.push_back(facet);
        shells_.facets[facet].shell = shells_.count;
        if (must_turn) {
          shells_.facets[facet].turn();
        }
      }
    };
    for (std::uint32_t seed = 0; seed < shells_.facets.size(); ++seed) {
      reach(seed, false);
      const bool is_new = !pending.empty();
      while (!pending.empty()) {
        const std::uint32_t facet = pending.back();
        pending.pop_back();
        for (const Neighbour& neighbour : neighbours[facet]) {
          reach(neighbour.facet, neighbour.disagrees != shells_.facets[facet].is_turned);
        }
      }
      shells_.count += is_new ? 1 : 0;
    }
  }

  /// Each shell has to run along an edge as often in one direction as in the other.
  void check_balanced(Bundle bundle) const {
    std::map<std::uint32_t, int> balances;
    for (const HalfEdge& edge : bundle) {
      const Shells::Facet& facet = shells_.facets[edge.facet];
      balances[facet.shell] += edge.ascends != facet.is_turned ? 1 : -1;
    }
    if (std::ranges::all_of(balances, [](const auto& shell) { return shell.second == 0; })) {
      return;
    }
    if (bundle.size() == 2) {
      refuse_at(bundle.front(), "the surface has no inside and outside, as shows at the edge ", "");
    }
    refuse_at(bundle.front(), counted(bundle.size(), "facet") + " meet along the edge ",
              "; remove facets that stand twice, and unite bodies that share a face");
  }

  [[noreturn]] void refuse_at(const HalfEdge& edge, const std::string& before, const std::string& after) const {
    const std::uint32_t source = shells_.facets[edge.facet].source;
    refuse({file_, content_.lines.empty() ? 0 : content_.lines[source]},
           before + "from " + place_text(shells_.nodes[edge.nodes()[0]], 3) + " to " +
               place_text(shells_.nodes[edge.nodes()[1]], 3) + " of facet " + std::to_string(source + 1) + after);
  }

  const StlFile& content_;
  const std::string& file_;
  Shells shells_;
  std::vector<HalfEdge> edges_; ///< In bundles.
};

} // namespace

Shells find_shells(const StlFile& content, const std::string& file) {
  return ShellFinder(content, file).find();
}

} // namespace pwnn
