#include "algebra/kernels/vectors.hpp"
#include "solve/optimise/optimiser.hpp"
#include "space/engine/blocks.hpp"
#include "space/engine/top_k.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// The block with only the groups that its top-K keeps.
Block worst_groups(Engine& engine, const Block& block, std::span<const double> parameters) {
  const std::vector<double> rows = rows_of(engine, {block}, parameters);
  const std::size_t width = block.form->rows;
  std::vector<std::pair<double, std::size_t>> ranking;
  for (std::size_t group = 0; group < block.groups(); ++group) {
    ranking.emplace_back(-group_score({&rows[group * width], width}), group);
  }
  std::ranges::sort(ranking);
  ranking.resize(block.keep);
  Block kept{block.form};
  for (const Points& points : block.points) {
    const std::size_t length = points.values.size() / block.groups();
    Points& own = kept.points.emplace_back(Points{points.columns});
    for (const auto& [size, group] : ranking) {
      const double* begin = &points.values[group * length];
      own.values.insert(own.values.end(), begin, begin + length);
    }
  }
  std::ranges::transform(ranking, std::back_inserter(kept.weights),
                         [&](auto& rank) { return block.weights[rank.second]; });
  return kept;
}

Blocks without(Blocks blocks, Form::Reduction reduction) {
  std::erase_if(blocks, [&](const Block& block) { return block.form->reduction == reduction; });
  return blocks;
}

double loss_of(const Blocks& blocks, std::span<const double> rows) {
  double loss = 0;
  for (const Block& block : blocks) {
    const std::span own = rows.first(block.rows());
    if (block.form->reduction != Form::Reduction::Metric) {
      loss += block.form->reduction == Form::Reduction::Squared ? inner(own, own) : std::reduce(own.begin(), own.end());
    }
    rows = rows.subspan(block.rows());
  }
  return loss;
}

class GaussNewton : public Optimiser {
public:
  explicit GaussNewton(int corrections) : corrections_(corrections) {}

  double step(Objective& objective, std::vector<double>& parameters) override {
    for (Block& block : objective.blocks) {
      if (drops_groups(block)) {
        block = worst_groups(objective.engine, block, parameters);
      }
    }
    const bool energy = std::ranges::any_of(
        objective.blocks, [](const Block& block) { return block.form->reduction == Form::Reduction::Summed; });
    return energy ? step_on_energy(objective, parameters) : step_on_squares(objective, parameters);
  }

  [[nodiscard]] Archive save() const override { return {{{"damping", {damping_}}}}; }
  void restore(const Archive& state) override { damping_ = state.number("damping"); }

private:
  /// Raises the damping until `improves` accepts the factored system's step.
  void damp(Objective& objective, Linearisation& system, std::size_t size, int attempts,
            const std::function<bool()>& improves) {
    const double mean_curvature = system.squared_norm() / static_cast<double>(size);
    const double least = 1e-15 * mean_curvature; // Less would drown in the Gram matrix's rounding.
    damping_ = std::clamp(damping_ > 0 ? damping_ : 1e-2 * mean_curvature, least, 1e4 * mean_curvature);
    for (int attempt = 0; attempt < attempts; ++attempt) {
      const std::vector<double>& shares = objective.damping_shares;
      const double common = shares.empty() ? damping_ : std::max(std::ranges::min(shares) * damping_, least);
      std::vector<double> diagonal = objective.prior;
      diagonal.resize(std::max(diagonal.size(), shares.size()));
      for (std::size_t i = 0; i < shares.size(); ++i) {
        diagonal[i] += std::max(shares[i] * damping_ - common, 0.0);
      }
      if (system.factor(common, diagonal) && improves()) {
        if (objective.inspect) {
          objective.inspect(system, damping_);
        }
        damping_ /= attempt == 0 ? 2.5 : 1;
        return;
      }
      damping_ *= 3 * (attempt + 1);
    }
  }

  double step_on_squares(Objective& objective, std::vector<double>& parameters) {
    const std::vector<double>& prior = objective.prior;
    const auto penalised = [&](const std::vector<double>& rows, const std::vector<double>& at) {
      double loss = inner(rows, rows);
      for (std::size_t i = 0; i < prior.size(); ++i) {
        loss += prior[i] * at[i] * at[i];
      }
      return loss;
    };
    std::vector<double> rows(count_rows(objective.blocks));
    const auto gram = objective.inspect || !prior.empty() || !objective.damping_shares.empty()
                          ? Linearisation::Gram::Parameters
                          : Linearisation::Gram::Smaller;
    Linearisation& system = objective.engine.linearise(objective.blocks, parameters, rows, gram);
    const double before = penalised(rows, parameters);
    if (!std::isfinite(before)) {
      return before;
    }
    std::vector<double> pull(prior.size());
    std::ranges::transform(prior, parameters, pull.begin(), std::multiplies<>());
    damp(objective, system, parameters.size(), 8, [&] {
      // The step solves the linearised problem. Each correction solves it again with the curvature that the last
      // trial met added to the rows, which bends the step along the valley for the price of one evaluation.
      std::vector<double> target = rows;
      std::vector<double> step(parameters.size());
      std::vector<double> linear(rows.size());
      std::vector<double> best;
      double least = HUGE_VAL;
      for (int correction = 0; correction <= corrections_; ++correction) {
        system.solve(target, pull, step);
        std::vector<double> trial = plus(parameters, -1, step);
        const std::vector<double> reached = rows_of(objective.engine, objective.blocks, trial);
        const double loss = penalised(reached, trial);
        if (!(loss < least)) {
          break;
        }
        const bool worthwhile = least - loss > 0.02 * std::abs(before - loss);
        least = loss;
        best = std::move(trial);
        if (!worthwhile || correction == corrections_) {
          break;
        }
        system.multiply(step, linear);
        target = plus(reached, 1, linear);
      }
      if (least < before) {
        parameters = std::move(best);
      }
      return least < before;
    });
    return before;
  }

  /// A sampled energy can always be lowered between its points, so a step is judged on other points.
  double step_on_energy(Objective& objective, std::vector<double>& parameters) {
    Engine& engine = objective.engine;
    std::vector<double> gradient(parameters.size());
    const double before = engine.gradient(objective.blocks, parameters, gradient);
    if (!std::isfinite(before)) {
      return before;
    }
    const Blocks assess = without(objective.redraw(), Form::Reduction::Metric);
    const double judged = loss_of(assess, rows_of(engine, assess, parameters));
    const Blocks curved = without(objective.blocks, Form::Reduction::Summed);
    std::vector<double> rows(count_rows(curved));
    Linearisation& system = engine.linearise(curved, parameters, rows, Linearisation::Gram::Parameters);
    std::ranges::for_each(gradient, [](double& value) { value /= 2; });
    damp(objective, system, parameters.size(), 6, [&] {
      std::vector<double> bend(rows.size());
      std::vector<double> step(parameters.size());
      system.solve(bend, gradient, step);
      for (int correction = 0; correction < std::min(corrections_, 1); ++correction) {
        system.multiply(step, bend);
        bend = plus(plus(rows_of(engine, curved, plus(parameters, -1, step)), -1, rows), 1, bend);
        system.solve(bend, gradient, step);
      }
      std::vector<double> trial = plus(parameters, -1, step);
      const bool better = loss_of(assess, rows_of(engine, assess, trial)) < judged;
      if (better) {
        parameters = std::move(trial);
      }
      return better;
    });
    return before;
  }

  int corrections_;
  double damping_ = 0;
};

} // namespace

std::unique_ptr<Optimiser> make_gauss_newton(int corrections) {
  return std::make_unique<GaussNewton>(corrections);
}

double gauss_newton_bytes(std::size_t rows, std::size_t parameters, Linearisation::Gram gram) {
  const auto side = static_cast<double>(gram == Linearisation::Gram::Smaller ? std::min(rows, parameters) : parameters);
  return sizeof(double) * (static_cast<double>(rows) * static_cast<double>(parameters) + 2 * side * side);
}

} // namespace pwnn
