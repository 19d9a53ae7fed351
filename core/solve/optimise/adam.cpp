#include "solve/optimise/optimiser.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

constexpr double beta1 = 0.9;
constexpr double beta2 = 0.999;
constexpr double epsilon = 1e-8;

class Adam : public Optimiser {
public:
  Adam(double learning_rate, double decay) : learning_rate_(learning_rate), decay_(decay) {}

  double step(Objective& objective, std::vector<double>& parameters) override {
    if (!started_) {
      mean_.resize(parameters.size());
      square_.resize(parameters.size());
      on_device_ = objective.engine.start_adam({parameters, mean_, square_});
      started_ = true;
    }
    const double rate = learning_rate_ * std::pow(decay_, steps_);
    const AdamRule rule{beta1, beta2, rate / (1 - std::pow(beta1, steps_ + 1)), 1 / (1 - std::pow(beta2, steps_ + 1)),
                        epsilon};
    const double loss =
        on_device_ ? on_device_->step(objective.blocks, rule) : step_on_host(objective, rule, parameters);
    if (std::isfinite(loss)) {
      ++steps_;
      host_lags_ = on_device_ != nullptr;
    }
    return loss;
  }

  void catch_up(std::vector<double>& parameters) override {
    if (host_lags_) {
      // In place, since spans of the vector may be in use.
      std::ranges::copy(on_device_->fetch().parameters, parameters.begin());
      host_lags_ = false;
    }
  }

  [[nodiscard]] Archive save() const override {
    const AdamState state = on_device_ ? on_device_->fetch() : AdamState{{}, mean_, square_};
    return {{{"steps", {steps_}}, {"mean", state.mean}, {"square", state.square}}};
  }

  void restore(const Archive& state) override {
    steps_ = state.number("steps");
    mean_ = state.array("mean");
    square_ = state.array("square");
    on_device_.reset();
    started_ = false;
    host_lags_ = false;
  }

private:
  double step_on_host(Objective& objective, const AdamRule& rule, std::vector<double>& parameters) {
    gradient_.resize(parameters.size());
    const double loss = objective.engine.gradient(objective.blocks, parameters, gradient_);
    if (!std::isfinite(loss)) {
      return loss;
    }
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      mean_[i] = beta1 * mean_[i] + (1 - beta1) * gradient_[i];
      square_[i] = beta2 * square_[i] + (1 - beta2) * gradient_[i] * gradient_[i];
      parameters[i] -= rule.mean_factor * mean_[i] / (std::sqrt(rule.square_factor * square_[i]) + epsilon);
    }
    return loss;
  }

  double learning_rate_;
  double decay_;
  double steps_ = 0;
  bool started_ = false;
  bool host_lags_ = false;
  std::unique_ptr<AdamSteps> on_device_; ///< If set, it holds the moments, and those below are only its start.
  std::vector<double> gradient_;
  std::vector<double> mean_;
  std::vector<double> square_;
};

} // namespace

std::unique_ptr<Optimiser> make_adam(double learning_rate, double decay) {
  return std::make_unique<Adam>(learning_rate, decay);
}

} // namespace pwnn
