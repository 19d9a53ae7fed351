#include "solve/march/pass_samples.hpp"

#include "form/loss/quantities.hpp"
#include "space/engine/feature_table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace pwnn {
namespace {

constexpr std::size_t probe_count = 4096;
/// Enough for a smooth plot. Without space they cost next to nothing, and often have many cycles to show.
constexpr int series_steps = 400;
constexpr int series_steps_without_space = 2000;
constexpr std::size_t stretches = 16;
/// An unknown below this share of the liveliest, in their units, vanishes, and is compared with a hundred times that.
constexpr double vanishing_share = 1e-6;
constexpr double parting_distance = 0.1;

} // namespace

SamplePlaces::SamplePlaces(const MarchSetup& setup) {
  Random random(0);
  const Points drawn = setup.problem.domain.sample(probe_count, 0, *setup.registry.create<Sampler>({"sobol"}), random);
  std::vector<std::size_t> order(probe_count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return drawn[i][drawn.columns - 1]; });
  probes = {drawn.columns};
  std::ranges::for_each(order,
                        [&](std::size_t i) { probes.values.insert(probes.values.end(), drawn[i], drawn[i + 1]); });
  const int dimension = setup.evolution.dimension();
  const int steps = dimension == 0 ? series_steps_without_space : series_steps;
  for (int step = 0; step <= steps && !setup.problem.quantities.empty(); ++step) {
    times.push_back(std::lerp(setup.evolution.time.low, setup.evolution.time.high, static_cast<double>(step) / steps));
  }
  for (const Functional& term : setup.terms) {
    if (std::ssize(term.point) > dimension) {
      times.push_back(std::clamp(term.point.back(), times.front(), setup.evolution.time.high));
    }
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
}

void PassSamples::add_probes(const SamplePlaces& places, const Slab& slab) {
  const PatchTree& tree = *slab.tree;
  const int space = places.probes.columns - 1;
  const std::size_t first = outputs.size() / tree.outputs;
  std::size_t end = first;
  while (end < places.probes.size() && places.probes[end][space] <= slab.time.high) {
    ++end;
  }
  if (end == first) {
    return;
  }
  const Points due{space + 1, {places.probes[first], places.probes[end]}};
  const std::vector<int> cells = tree.cells.size() > 1 ? tree.locate(due) : std::vector<int>(due.size());
  std::vector<std::size_t> offsets{0};
  std::ranges::for_each(
      tree.cells, [&](const PatchCell& cell) { offsets.push_back(offsets.back() + cell.features() * tree.outputs); });
  thread_local FeatureTable table;
  std::vector<double> features;
  for (std::size_t i = 0; i < due.size(); ++i) {
    const PatchCell& cell = tree.cells[cells[i]];
    features.resize(cell.features());
    table.tabulate(cell, std::array{due[i], due[i] + 1, due[i] + space - (space > 0 ? 1 : 0)}.data(), 1, {});
    table.write({}, features.data(), 0);
    const double s = 2 * (due[i][space] - slab.time.middle()) / slab.time.length();
    for (int output = 0; output < tree.outputs; ++output) {
      double& sum = outputs.emplace_back();
      double before = 0;
      double legendre = 1;
      for (std::size_t k = 0, at = offsets[cells[i]] + output * features.size(); at < slab.coefficients.size();
           ++k, at += offsets.back()) {
        sum += legendre * std::inner_product(features.begin(), features.end(), &slab.coefficients[at], 0.0);
        const auto n = static_cast<double>(k);
        before = std::exchange(legendre, ((2 * n + 1) * s * legendre - n * before) / (n + 1));
      }
    }
  }
}

std::vector<double> PassSamples::sizes(std::size_t unknowns) const {
  std::vector<double> found(unknowns);
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    found[i % unknowns] +=
        outputs[i] * outputs[i] * static_cast<double>(unknowns) / static_cast<double>(outputs.size());
  }
  std::ranges::for_each(found, [](double& square) { square = std::sqrt(square); });
  return found;
}

QuantitySeries PassSamples::series(const MarchSetup& setup, const SamplePlaces& places) const {
  const Problem& problem = setup.problem;
  const int axes = problem.domain.frame().axes();
  // Each time's entry starts with a spare number, since a quantity may have no terms.
  const std::size_t width = setup.terms.size() + 1;
  QuantitySeries series{{places.times.begin(), places.times.begin() + static_cast<long>(terms.size() / width)},
                        {static_cast<int>(problem.quantities.size())}};
  series.values.values.resize(series.times.size() * problem.quantities.size());
  for (std::size_t index = 0, first = 1; index < problem.quantities.size();
       first += problem.quantities[index++].terms.size()) {
    const DerivedQuantity& quantity = problem.quantities[index];
    Points arguments{axes + static_cast<int>(quantity.terms.size())};
    for (std::size_t k = 0; k < series.times.size(); ++k) {
      arguments.values.insert(arguments.values.end(), axes, series.times[k]);
      for (std::size_t term = 0; term < quantity.terms.size(); ++term) {
        const std::vector<double>& point = quantity.terms[term].point;
        const std::size_t own =
            std::ssize(point) < axes
                ? k
                : std::ranges::lower_bound(places.times, std::min(point.back(), places.times.back())) -
                      places.times.begin();
        arguments.values.push_back(own < series.times.size() ? terms[own * width + first + term] : NAN);
      }
    }
    const Points values = evaluate({quantity.value}, arguments, axes);
    for (std::size_t k = 0; k < series.times.size(); ++k) {
      series.values[k][index] = values[k][0];
    }
  }
  return series;
}

PassDistance distance_between(const MarchSetup& setup, const SamplePlaces& places, const PassSamples& earlier,
                              const PassSamples& later, std::optional<double>& parting) {
  const std::size_t unknowns = setup.units.size();
  const std::size_t count = std::min(earlier.outputs.size(), later.outputs.size()) / unknowns;
  const double liveliest = std::ranges::max(later.sizes(unknowns));
  PassDistance distance;
  for (std::size_t unknown = 0; unknown < unknowns && count > 0; ++unknown) {
    std::array<double, stretches> squares = {};
    double size = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const double value = later.outputs[i * unknowns + unknown];
      squares[i * stretches / count] += std::pow(value - earlier.outputs[i * unknowns + unknown], 2);
      size += std::pow(value + setup.offsets[unknown] / setup.units[unknown], 2);
    }
    const double vanishing = static_cast<double>(count) * std::pow(vanishing_share * liveliest, 2);
    size = size < vanishing && setup.evolution.dimension() > 0 ? 1e4 * vanishing : size + 1e-300;
    if (!std::isfinite(size + std::reduce(squares.begin(), squares.end()))) {
      return {HUGE_VAL, HUGE_VAL}; // The squares have overflowed.
    }
    distance.overall = std::max(distance.overall, std::sqrt(std::reduce(squares.begin(), squares.end()) / size));
    for (std::size_t stretch = 0; stretch < stretches; ++stretch) {
      const double own = std::sqrt(squares[stretch] * stretches / size);
      distance.largest = std::max(distance.largest, own);
      if (own > parting_distance) {
        parting =
            std::min(parting.value_or(HUGE_VAL), places.probes[stretch * count / stretches][places.probes.columns - 1]);
      }
    }
  }
  return distance;
}

} // namespace pwnn
