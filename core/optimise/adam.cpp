#include "optimise/optimiser.hpp"

#include <cmath>

namespace pwnn {
namespace {

class Adam : public Optimiser {
public:
  Adam(double learning_rate, double decay) : learning_rate_(learning_rate), decay_(decay) {}

  double step(Objective& objective, std::vector<double>& parameters) override {
    constexpr double beta1 = 0.9;
    constexpr double beta2 = 0.999;
    for (std::vector<double>* vector : {&gradient_, &mean_, &square_}) {
      vector->resize(parameters.size());
    }
    const double loss = objective.engine.gradient(objective.blocks, parameters, gradient_);
    if (!std::isfinite(loss)) {
      return loss;
    }
    const double rate = learning_rate_ * std::pow(decay_, steps_++);
    const double mean_factor = rate / (1 - std::pow(beta1, steps_));
    const double square_factor = 1 / (1 - std::pow(beta2, steps_));
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      mean_[i] = beta1 * mean_[i] + (1 - beta1) * gradient_[i];
      square_[i] = beta2 * square_[i] + (1 - beta2) * gradient_[i] * gradient_[i];
      parameters[i] -= mean_factor * mean_[i] / (std::sqrt(square_factor * square_[i]) + 1e-8);
    }
    return loss;
  }

  [[nodiscard]] Archive save() const override { return {{{"steps", {steps_}}, {"mean", mean_}, {"square", square_}}}; }

  void restore(const Archive& state) override {
    steps_ = state.number("steps");
    mean_ = state.array("mean");
    square_ = state.array("square");
  }

private:
  double learning_rate_;
  double decay_;
  double steps_ = 0;
  std::vector<double> gradient_;
  std::vector<double> mean_;
  std::vector<double> square_;
};

} // namespace

std::unique_ptr<Optimiser> make_adam(double learning_rate, double decay) {
  return std::make_unique<Adam>(learning_rate, decay);
}

} // namespace pwnn
