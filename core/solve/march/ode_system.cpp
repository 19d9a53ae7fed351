#include "solve/march/ode_system.hpp"

#include "model/problem/expressions.hpp"
#include "model/problem/value_features.hpp"
#include "pwnn/error.hpp"
#include "solve/march/radau.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

/// Expressions in the outputs and the time, at several instants.
class InstantTape {
public:
  explicit InstantTape(const Vector& expressions) : tape_(expressions), outputs_(expressions.size()) {}

  /// [expression][instant]
  const Values& run(std::span<const Instant> instants) {
    const std::size_t count = instants.size();
    arguments_.resize(count * tape_.inputs().size());
    results_.resize(count * outputs_.size());
    scratch_.resize(tape_.scratch_size(count));
    inputs_.clear();
    for (const Expr& leaf : tape_.inputs()) {
      double* own = &arguments_[inputs_.size() * count];
      inputs_.push_back(own);
      std::ranges::transform(
          instants, own, [&](const Instant& at) { return leaf.op() == Op::Weight ? at.time : at.jet[leaf.index()]; });
    }
    std::ranges::generate(outputs_, [&, next = results_.data()]() mutable { return (next += count) - count; });
    tape_.run(inputs_, outputs_, count, scratch_);
    return results_;
  }

  /// [instant][expression]
  Points by_instant(std::span<const Instant> instants) {
    const Values& values = run(instants);
    Points points{static_cast<int>(outputs_.size()), Values(values.size())};
    for (std::size_t i = 0; i < values.size(); ++i) {
      points[i % instants.size()][i / instants.size()] = values[i];
    }
    return points;
  }

private:
  Tape tape_;
  std::vector<const double*> inputs_;
  std::vector<double*> outputs_;
  Values arguments_;
  Values results_;
  Values scratch_;
};

class OdeSystem final : public Semidiscrete {
public:
  explicit OdeSystem(const MarchSetup& setup)
      : setup_(setup), owners_(setup.units.size()),
        equations_(in_outputs(setup.evolution.instant.equations, &Equation::residual)), residuals_(equations_),
        slopes_(find_slopes()), terms_(in_outputs(setup.terms, &Functional::integrand)),
        features_(residuals_of(setup.evolution.instant.equations), setup.evolution.unknowns()),
        variables_(in_outputs(features_.variables(), std::identity())),
        switches_(in_outputs(setup.value_switches, std::identity())),
        tree_(std::make_shared<PatchTree>(
            PatchTree{{{-1, 0, 0, 0, 0, 1}}, {PatchCell{}}, {}, static_cast<int>(size())})) {
    std::iota(owners_.begin(), owners_.end(), 0);
  }

  [[nodiscard]] std::size_t size() const override { return owners_.size(); }
  [[nodiscard]] std::shared_ptr<const PatchTree> tree() const override { return tree_; }
  [[nodiscard]] const std::vector<int>& owners() const override { return owners_; }
  [[nodiscard]] Values whitened(std::span<const double> values) const override {
    return {values.begin(), values.end()};
  }
  [[nodiscard]] double factored_rate() const override { return factored_.rate; }
  [[nodiscard]] double excess(std::span<const double> /*values*/, const SpaceDemand& /*demand*/,
                              double& level) override {
    return level = 0;
  }
  [[nodiscard]] bool adapt(const SpaceDemand& /*demand*/, bool /*may_merge*/, Values& /*carried*/) override {
    return false;
  }
  [[nodiscard]] Values terms(const Instant& at) override { return terms_.run({&at, 1}); }
  [[nodiscard]] Values jumps(const Impulse& impulse, const Instant& before) override {
    Values values = InstantTape(in_outputs(impulse.jumps, std::identity())).run({&before, 1});
    for (std::size_t j = 0; j < values.size(); ++j) {
      values[j] /= setup_.units[j % size()];
    }
    return values;
  }
  [[nodiscard]] bool skips_feature(std::span<const Instant> instants) override {
    const Points samples = variables_.by_instant(instants);
    return features_.hides_between(samples) || features_.has_pole_between(samples);
  }
  [[nodiscard]] Points branches(std::span<const Instant> instants) override { return switches_.by_instant(instants); }
  [[nodiscard]] Archive save() const override { return factored_.save(); }

  [[nodiscard]] Values start(const SpaceDemand& /*demand*/) override {
    Values values;
    for (const std::optional<Expr>& value : setup_.evolution.start) {
      // An algebraic unknown starts from a guess, and not from 0, where a root or a product has no slope.
      values.push_back(value                    ? value->constant().value_or(NAN) / setup_.units[values.size() % size()]
                       : values.size() < size() ? 0.1
                                                : 0);
    }
    return values;
  }

  [[nodiscard]] bool factor(const Instant& at, double rate, std::span<const double> weights) override {
    const Values& slopes = slopes_.run({&at, 1});
    SmallMatrix matrix{size(), size()};
    for (std::size_t k = 0; k < places_.size(); ++k) {
      const auto [equation, output] = places_[k];
      matrix(equation, output % size()) +=
          slopes[k] * std::pow(rate, static_cast<int>(output / size())) / weights[output % size()];
    }
    // Rows of one size, for the choice of pivots.
    Values row_sizes(size());
    for (std::size_t i = 0; i < matrix.values.size(); ++i) {
      row_sizes[i / size()] = std::max(row_sizes[i / size()], std::abs(matrix.values[i]));
    }
    for (std::size_t i = 0; i < matrix.values.size(); ++i) {
      matrix.values[i] /= row_sizes[i / size()];
    }
    inverse_ = matrix.inverse();
    for (std::size_t i = 0; i < inverse_.values.size(); ++i) {
      inverse_.values[i] /= weights[i / size()] * row_sizes[i % size()];
    }
    const bool is_regular = std::isfinite(std::reduce(inverse_.values.begin(), inverse_.values.end()));
    factored_ = is_regular ? Factoring{at, rate, {weights.begin(), weights.end()}} : Factoring{};
    return is_regular;
  }

  [[nodiscard]] Values corrections(std::span<const Instant> instants) override {
    const Values by_unknown = inverse_.times(residuals_.run(instants));
    Values changes(by_unknown.size());
    for (std::size_t j = 0; j < size(); ++j) {
      for (std::size_t k = 0; k < instants.size(); ++k) {
        changes[k * size() + j] = by_unknown[j * instants.size() + k];
      }
    }
    return changes;
  }

  [[nodiscard]] std::vector<ResidualCheck> residuals(const Instant& at) override {
    Values term_sizes(size(), 1e-300);
    const Values& slopes = slopes_.run({&at, 1});
    for (std::size_t k = 0; k < places_.size(); ++k) {
      term_sizes[places_[k].first] += std::abs(slopes[k] * at.jet[places_[k].second]);
    }
    std::vector<ResidualCheck> checks;
    for (const double residual : residuals_.run({&at, 1})) {
      const double scaled = std::abs(residual) / (std::abs(residual) + term_sizes[checks.size()]);
      const double shown = std::isfinite(residual) ? scaled : 1e100;
      checks.push_back({"equation: " + setup_.problem.equations[checks.size()].text, shown, shown});
    }
    return checks;
  }

  void restore(const Archive& saved) override {
    const Factoring earlier = Factoring::restore(saved);
    if (earlier.rate > 0 && (earlier.at.jet.size() != setup_.jets.size() || earlier.weights.size() != size() ||
                             !factor(earlier.at, earlier.rate, earlier.weights))) {
      throw InputError("the checkpoint's march does not fit the problem");
    }
  }

private:
  template <class Items, class Member> [[nodiscard]] Vector in_outputs(const Items& items, Member member) const {
    Vector expressions(items.size());
    std::ranges::transform(
        items, expressions.begin(), [&](const Expr& e) { return substitute_fields(e, setup_.jets, {weight(0)}); },
        member);
    return expressions;
  }

  Vector find_slopes() {
    Vector slopes;
    for (std::size_t equation = 0; equation < equations_.size(); ++equation) {
      for (const Expr& leaf : collect({equations_[equation]}, Op::Output)) {
        places_.emplace_back(equation, leaf.index());
        slopes.push_back(sensitivity(equations_[equation], leaf));
      }
    }
    return slopes;
  }

  const MarchSetup& setup_;
  std::vector<int> owners_;
  Vector equations_;
  std::vector<std::pair<std::size_t, std::size_t>> places_; // The equation and the output of each slope.
  InstantTape residuals_;
  InstantTape slopes_;
  InstantTape terms_;
  ValueFeatures features_;
  InstantTape variables_;
  InstantTape switches_;
  std::shared_ptr<const PatchTree> tree_;
  Factoring factored_;
  SmallMatrix inverse_;
};

} // namespace

std::unique_ptr<Semidiscrete> make_ode_system(const MarchSetup& setup) {
  return std::make_unique<OdeSystem>(setup);
}

} // namespace pwnn
