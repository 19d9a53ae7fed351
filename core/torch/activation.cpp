#include "torch/activation.hpp"

#include "torch/jets.hpp"

#include <ATen/ops/empty_like.h>
#include <torch/csrc/autograd/custom_function.h>

#include <algorithm>

namespace pwnn::libtorch {
namespace {

class Activation : public torch::autograd::Function<Activation> {
public:
  static Tensor forward(torch::autograd::AutogradContext* context, const Tensor& z, const Tensor& terms, int order,
                        const Layer& layer) {
    const bool sine = layer.type == Layer::Type::Sine;
    Tensor value;
    Tensor cosine;
    if (z.is_cuda()) {
      value = at::empty_like(z.select(1, 0), {}, at::MemoryFormat::Contiguous);
      cosine = sine ? at::empty_like(value) : value;
    } else {
      const Tensor argument = z.select(1, 0).mul(layer.scale).add_(layer.shift).contiguous();
      cosine = sine ? argument.cos() : argument;
      value = sine ? argument.sin_() : argument.tanh_();
    }
    context->saved_data["order"] = order;
    context->saved_data["sine"] = sine;
    context->saved_data["scale"] = layer.scale;
    context->saved_data["shift"] = layer.shift;
    const Tensors saved = {z.contiguous(), terms, value, cosine};
    context->save_for_backward(saved);
    return sweep(*context, saved, {});
  }

  static Tensors backward(torch::autograd::AutogradContext* context, const Tensors& adjoints) {
    return {sweep(*context, context->get_saved_variables(), adjoints[0].contiguous()), {}, {}, {}};
  }

private:
  static Tensor sweep(torch::autograd::AutogradContext& context, const Tensors& saved, const Tensor& adjoint) {
    return saved[0].scalar_type() == at::kFloat ? sweep_as<float>(context, saved, adjoint)
                                                : sweep_as<double>(context, saved, adjoint);
  }

  template <class Real>
  static Tensor sweep_as(torch::autograd::AutogradContext& context, const Tensors& saved, const Tensor& adjoint) {
    const Tensor& z = saved[0];
    Tensor result = at::empty_like(z, {}, at::MemoryFormat::Contiguous);
    const Jets<Real> jets = {.terms = static_cast<const PackedTerm*>(saved[1].data_ptr()),
                             .term_count = static_cast<int>(saved[1].size(0)),
                             .order = static_cast<int>(context.saved_data["order"].toInt()),
                             .points = z.size(0),
                             .channels = z.size(1),
                             .width = z.size(2),
                             .sine = context.saved_data["sine"].toBool(),
                             .scale = static_cast<Real>(context.saved_data["scale"].toDouble()),
                             .shift = static_cast<Real>(context.saved_data["shift"].toDouble()),
                             .z = z.data_ptr<Real>(),
                             .value = saved[2].data_ptr<Real>(),
                             .cosine = saved[3].data_ptr<Real>(),
                             .adjoint = adjoint.defined() ? adjoint.data_ptr<Real>() : nullptr,
                             .result = result.data_ptr<Real>()};
#ifdef PWNN_CUDA
    if (z.is_cuda()) {
      sweep_on_cuda(jets);
      return result;
    }
#endif
    sweep_on_host(jets);
    return result;
  }
};

} // namespace

Tensor pack_terms(const std::vector<Channel>& channels, at::Device device) {
  std::vector<PackedTerm> packed;
  for (int channel = 0; channel < count(channels); ++channel) {
    for (const JetTerm& term : channels[channel].terms) {
      packed.push_back({channel, static_cast<std::int32_t>(term.coefficient), static_cast<int>(term.factors.size())});
      std::copy(term.factors.begin(), term.factors.end(), packed.back().factors);
    }
  }
  constexpr Index columns = sizeof(PackedTerm) / sizeof(std::int32_t);
  return at::from_blob(packed.data(), {count(packed), columns}, at::TensorOptions(at::kInt))
      .to(device, at::kInt, false, true);
}

Tensor apply_activation(const Tensor& z, const Tensor& terms, int order, const Layer& layer) {
  return Activation::apply(z, terms, order, layer);
}

} // namespace pwnn::libtorch
