#include "torch/adam_steps.hpp"

#include <cmath>
#include <stdexcept>

namespace pwnn::libtorch {
namespace {

std::vector<double> on_host(const Tensor& tensor) {
  std::vector<double> values(tensor.numel());
  download(tensor, values);
  return values;
}

class TensorAdamSteps final : public AdamSteps {
public:
  TensorAdamSteps(const AdamState& start, at::Device device, GradientAndLoss derive)
      : derive_(std::move(derive)), parameters_(upload(start.parameters, device)), mean_(upload(start.mean, device)),
        square_(upload(start.square, device)) {}

  double step(const Blocks& blocks, const AdamRule& rule) override {
    const Tensor derived = derive_(blocks, parameters_);
    const auto loss = derived[parameters_.numel()].item<double>();
    if (std::isfinite(loss)) {
      const Tensor gradient = derived.narrow(0, 0, parameters_.numel());
      mean_.mul_(rule.beta1).add_(gradient, 1 - rule.beta1);
      square_.mul_(rule.beta2).addcmul_(gradient, gradient, 1 - rule.beta2);
      parameters_.addcdiv_(mean_, square_.mul(rule.square_factor).sqrt_().add_(rule.epsilon), -rule.mean_factor);
    }
    return loss;
  }

  [[nodiscard]] AdamState fetch() const override { return {on_host(parameters_), on_host(mean_), on_host(square_)}; }

private:
  GradientAndLoss derive_;
  Tensor parameters_;
  Tensor mean_;
  Tensor square_;
};

} // namespace

std::unique_ptr<AdamSteps> make_adam_steps(const AdamState& start, at::Device device, GradientAndLoss derive) {
  if (start.mean.size() != start.parameters.size() || start.square.size() != start.parameters.size()) {
    throw std::invalid_argument("Adam's moments do not fit the parameters");
  }
  return std::make_unique<TensorAdamSteps>(start, device, std::move(derive));
}

} // namespace pwnn::libtorch
