#include "algebra/kernels/vectors.hpp"
#include "solve/optimise/optimiser.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

namespace pwnn {
namespace {

class Lbfgs : public Optimiser {
public:
  explicit Lbfgs(int history) : history_(history) {}

  double step(Objective& objective, std::vector<double>& parameters) override {
    if (objective.fresh || gradient_.size() != parameters.size()) {
      gradient_.resize(parameters.size());
      loss_ = objective.engine.gradient(objective.blocks, parameters, gradient_);
    }
    const double before = loss_;
    if (std::isfinite(before) && !search(objective, parameters)) {
      pairs_.clear();
    }
    return before;
  }

  [[nodiscard]] Archive save() const override {
    Archive state{{{"pairs", {static_cast<double>(pairs_.size())}}}};
    for (std::size_t i = 0; i < pairs_.size(); ++i) {
      state.arrays["move" + std::to_string(i)] = pairs_[i].move;
      state.arrays["change" + std::to_string(i)] = pairs_[i].change;
    }
    return state;
  }

  void restore(const Archive& state) override {
    for (int i = 0; i < state.number("pairs"); ++i) {
      pairs_.push_back({state.array("move" + std::to_string(i)), state.array("change" + std::to_string(i))});
    }
  }

private:
  struct Pair {
    std::vector<double> move;
    std::vector<double> change; // of the gradient
  };

  /// The inverse Hessian times the gradient, by the two-loop recursion.
  [[nodiscard]] std::vector<double> uphill() const {
    std::vector<double> q = gradient_;
    std::vector<double> alphas(pairs_.size());
    std::vector<double> curvatures(pairs_.size());
    for (std::size_t i = pairs_.size(); i-- > 0;) {
      curvatures[i] = inner(pairs_[i].move, pairs_[i].change);
      alphas[i] = inner(pairs_[i].move, q) / curvatures[i];
      q = plus(std::move(q), -alphas[i], pairs_[i].change);
    }
    const double scale = pairs_.empty() ? 1e-2 / std::sqrt(inner(q, q) + 1e-300)
                                        : curvatures.back() / inner(pairs_.back().change, pairs_.back().change);
    std::ranges::for_each(q, [&](double& value) { value *= scale; });
    for (std::size_t i = 0; i < pairs_.size(); ++i) {
      const double beta = inner(pairs_[i].change, q) / curvatures[i];
      q = plus(std::move(q), alphas[i] - beta, pairs_[i].move);
    }
    return q;
  }

  /// Bisects for a length that meets the weak Wolfe conditions.
  bool search(Objective& objective, std::vector<double>& parameters) {
    const std::vector<double> direction = uphill();
    const double slope = inner(gradient_, direction);
    std::vector<double> gradient(parameters.size());
    double too_short = 0;
    double too_long = 0;
    double length = 1;
    for (int attempt = 0; attempt < 30 && slope > 0; ++attempt) {
      std::vector<double> trial = plus(parameters, -length, direction);
      const double loss = objective.engine.gradient(objective.blocks, trial, gradient);
      if (!(loss <= loss_ - 1e-4 * length * slope)) {
        too_long = length;
      } else if (inner(gradient, direction) > 0.9 * slope) {
        too_short = length;
      } else {
        pairs_.push_back({plus(trial, -1, parameters), plus(gradient, -1, gradient_)});
        if (pairs_.size() > history_) {
          pairs_.pop_front();
        }
        parameters = std::move(trial);
        gradient_ = gradient;
        loss_ = loss;
        return true;
      }
      length = too_long == 0 ? 2 * length : (too_short + too_long) / 2;
    }
    return false;
  }

  std::size_t history_;
  std::deque<Pair> pairs_;
  std::vector<double> gradient_; // at the current parameters; not saved, since it can be computed again
  double loss_ = 0;
};

} // namespace

std::unique_ptr<Optimiser> make_lbfgs(int history) {
  return std::make_unique<Lbfgs>(history);
}

} // namespace pwnn
