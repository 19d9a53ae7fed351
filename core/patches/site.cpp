#include "patches/site.hpp"

namespace pwnn {
namespace {

/// Nodes along an axis beyond the degree. One more would just determine the features, and leave no residual to read.
constexpr int spare_nodes = 2;
/// Gauss nodes suit only a whole box. A cut one needs more to keep its features from swinging between them.
constexpr double cut_oversampling = 1.25;

} // namespace

Site::Site(const Terrain& terrain, Fragment own_fragment, int degree, std::vector<double> bands)
    : fragment(std::move(own_fragment)), cell{fragment.box, degree, std::move(bands), fragment.material, fragment.side},
      fit(rule_in(terrain, fragment, {nodes()})), check(rule_in(terrain, fragment, {nodes(1)})), terrain_(terrain) {}

int Site::nodes(int more) const {
  return static_cast<int>((cell.degree + spare_nodes) * (fragment.fills_box ? 1 : cut_oversampling)) + more;
}

const FragmentRule& Site::exact_rule() const {
  std::call_once(once_, [&] { exact_ = rule_in(terrain_, fragment, {cell.degree + spare_nodes, true}); });
  return exact_;
}

} // namespace pwnn
