#include "solve/march/switch_location.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// Each look cuts the bracket into so many parts, and so many looks take it down to rounding.
constexpr std::size_t bracket_parts = 16;
constexpr int bracket_looks = 12;

} // namespace

std::vector<Instant> instants_in(const SlabPolynomials& slab, const Radau& radau, std::span<const double> shares,
                                 std::size_t size) {
  const Values values = radau.at(shares).times(slab.values);
  const Values slopes = radau.at(shares, true).times(slab.values);
  const std::size_t width = values.size() / shares.size();
  std::vector<Instant> instants;
  for (std::size_t k = 0; k < shares.size(); ++k) {
    Instant& at = instants.emplace_back(
        Instant{slab.time.low + shares[k] * slab.time.length(), {&values[k * width], &values[k * width] + width}});
    std::ranges::transform(std::span(slopes).subspan((k + 1) * width - size, size), std::back_inserter(at.jet),
                           [&](double slope) { return slope / slab.time.length(); });
  }
  return instants;
}

std::optional<double> locate_switch(Semidiscrete& system, const Radau& radau, const SlabPolynomials& slab,
                                    Interval shares) {
  Values places(bracket_parts + 1);
  for (int look = 0; look < bracket_looks; ++look) {
    std::ranges::generate(places,
                          [&, k = 0.0]() mutable { return std::lerp(shares.low, shares.high, k++ / bracket_parts); });
    const Points branches = system.branches(instants_in(slab, radau, places, system.size()));
    std::size_t other = 1;
    while (other < places.size() && std::equal(branches[0], branches[1], branches[other])) {
      ++other;
    }
    if (other == places.size()) {
      return look == 0 ? std::nullopt : std::optional(shares.high);
    }
    shares = {places[other - 1], places[other]};
  }
  return shares.high;
}

SlabPolynomials ending_at(const SlabPolynomials& slab, const Radau& radau, double share) {
  Values shares = radau.nodes;
  std::ranges::for_each(shares, [&](double& own) { own *= share; });
  return {{slab.time.low, slab.time.low + share * slab.time.length()}, radau.at(shares).times(slab.values)};
}

} // namespace pwnn
