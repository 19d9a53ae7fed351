#include "solve/eigen/pencil.hpp"

#include "algebra/kernels/vectors.hpp"
#include "space/engine/blocks.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// B is the difference of the rows at two values. These lie so far apart that A is lost in neither's rounding.
constexpr double far_value = 1e8;
constexpr int krylov_depth = 4;

} // namespace

std::vector<double> at_value(const PatchSpace& space, double value) {
  std::vector<double> parameters(space.size());
  parameters.back() = value;
  return parameters;
}

Pencil::Pencil(const RowSetting& setting, PatchSpace& space, double shift, double scale)
    : space_(space), shift_(shift), blocks_(PatchRows(setting, space, at_value(space, shift)).for_method()) {
  std::vector<double> rows(count_rows(blocks_));
  const double step = far_value * scale;
  mass_ = space.engine.jacobian(blocks_, at_value(space, shift + step), rows);
  TreeLinearisation& system = space.engine.linearise(blocks_, at_value(space, shift), rows);
  for (std::size_t leaf = 0; leaf < mass_.leaves.size(); ++leaf) {
    std::vector<double>& values = mass_.leaves[leaf].values;
    std::ranges::transform(system.jacobian().leaves[leaf].values, values, values.begin(),
                           [&](double near, double far) { return (near - far) / step; });
  }
  is_regular_ = system.factor(0, {});
}

Measured Pencil::measured(std::vector<double> parameters) const {
  parameters.back() = 0;
  Measured vector{std::move(parameters), std::vector<double>(space_.size())};
  const std::vector<std::size_t>& offsets = space_.engine.offsets();
  space_.engine.pool().run(space_.patches(), [&](std::size_t index) {
    const Patch& patch = space_.patch(index);
    const std::span own = std::span(vector.whitened).subspan(offsets[index], offsets[index + 1] - offsets[index]);
    patch.whiten(std::span(vector.values).subspan(offsets[index], own.size()), own.data());
    const double root = std::sqrt(sum_of(patch.fit.volume.weights) / space_.mesh.geometry().domain.volume());
    std::ranges::for_each(own, [&](double& value) { value *= root; });
  });
  return vector;
}

std::vector<Measured> Pencil::images(std::span<const Measured> vectors) const {
  if (vectors.empty()) {
    return {};
  }
  TreeLinearisation& system = *space_.engine.linearisation();
  ThreadPool& pool = space_.engine.pool();
  const std::size_t size = space_.size();
  std::vector<double> right;
  std::ranges::for_each(vectors, [&](const Measured& own) {
    std::ranges::copy(mass_.times(own.values, pool), std::back_inserter(right));
  });
  std::vector<double> solutions(vectors.size() * size);
  system.solve(right, {}, solutions);
  // Once more, for the digits that a solve with R alone loses.
  std::vector<double> reached;
  for (std::size_t k = 0; k < vectors.size(); ++k) {
    std::ranges::copy(system.jacobian().times(std::span(solutions).subspan(k * size, size), pool),
                      std::back_inserter(reached));
  }
  std::vector<double> corrections(solutions.size());
  system.solve(plus(std::move(right), -1, reached), {}, corrections);
  solutions = plus(std::move(solutions), 1, corrections);
  std::vector<Measured> found;
  for (const double* own = solutions.data(); found.size() < vectors.size(); own += size) {
    found.push_back(measured({own, own + size}));
  }
  return found;
}

std::vector<double> Pencil::response(const std::vector<double>& load, std::vector<double>& rows) const {
  const Measured image = images(std::array{measured(load)}).front();
  ThreadPool& pool = space_.engine.pool();
  const auto scaled = [length = std::sqrt(inner(image.whitened, image.whitened))](const std::vector<double>& values) {
    return plus(std::vector<double>(values.size()), 1 / length, values);
  };
  rows = scaled(plus(space_.engine.linearisation()->jacobian().times(image.values, pool), -1, mass_.times(load, pool)));
  return scaled(image.values);
}

std::vector<Mode> Pencil::modes(const std::vector<Mode>& known, std::size_t count, std::size_t wanted, double accuracy,
                                int most_restarts) const {
  if (!is_regular_) {
    return {};
  }
  Random random(0);
  std::vector<Measured> start;
  // Some always start at random, so that a mode which the known ones lack can come up.
  for (std::size_t k = 0; k < count; ++k) {
    std::vector<double> noise(space_.size());
    // Each patch gets as much of it, so that a mode in a tiny one is not drowned.
    for (std::size_t patch = 0; patch < space_.patches(); ++patch) {
      const double root = std::sqrt(sum_of(space_.patch(patch).fit.volume.weights));
      std::generate(&noise[space_.engine.offsets()[patch]], &noise[space_.engine.offsets()[patch + 1]],
                    [&] { return random.normal() / root; });
    }
    start.push_back(measured(k < std::min(known.size(), wanted) ? known[k].parameters : noise));
  }
  // Noise, and what a coarser space left at its faces, is no image of anything.
  start = images(start);
  std::vector<RitzPair> pairs;
  double last = HUGE_VAL;
  for (int restart = 0; restart < most_restarts; ++restart) {
    pairs =
        ritz_pairs([&](std::span<const Measured> vectors) { return images(vectors); }, std::move(start), krylov_depth);
    double worst = 0;
    std::ranges::for_each(std::span(pairs).first(std::min(wanted, pairs.size())),
                          [&](const RitzPair& pair) { worst = std::max(worst, pair.residual); });
    if (worst < accuracy || (worst > last / 2 && worst < std::sqrt(accuracy) / 100)) {
      break;
    }
    last = worst;
    start.clear();
    std::ranges::transform(pairs, std::back_inserter(start), &RitzPair::vector);
  }
  std::vector<Mode> found;
  for (RitzPair& pair : pairs) {
    Mode& mode = found.emplace_back(Mode{shift_ + 1.0 / pair.value, std::move(pair.vector.values), pair.residual});
    mode.parameters.back() = mode.value.real();
  }
  return found;
}

} // namespace pwnn
