#include "oracle.hpp"

#include "pwnn/torch_trial_space.hpp"

#include <ATen/ops/cat.h>
#include <ATen/ops/from_blob.h>
#include <ATen/ops/randn.h>
#include <ATen/ops/zeros.h>
#include <torch/csrc/autograd/autograd.h>
#include <torch/cuda.h>

#include <map>
#include <stdexcept>

namespace pwnn::test {
namespace {

using at::Tensor;

Tensor to_tensor(const double* values, std::size_t count) {
  return at::from_blob(const_cast<double*>(values), {static_cast<long>(count)}, at::kDouble).clone();
}

/// ∂ Σ value / ∂ variable
Tensor slope(const Tensor& value, const Tensor& variable, bool differentiable) {
  const Tensor result = value.requires_grad()
                            ? torch::autograd::grad({value.sum()}, {variable}, {}, true, differentiable, true)[0]
                            : Tensor();
  return result.defined() ? result : at::zeros(variable.sizes(), at::kDouble);
}

/// Expressions at some points.
class Evaluation {
public:
  Evaluation(const Ansatz& ansatz, Tensor parameters, const Tensor& points)
      : ansatz_(ansatz), parameters_(std::move(parameters)), points_(points.requires_grad_()) {
    for (const Network& network : ansatz.networks) {
      for (const Tensor& output : run(network).unbind(1)) {
        outputs_.push_back(output);
      }
    }
  }

  Tensor operator()(const Expr& e) {
    if (!known_.contains(e.id())) {
      std::vector<Tensor> arguments;
      for (const Expr& argument : e.arguments()) {
        arguments.push_back((*this)(argument));
      }
      known_[e.id()] = arguments.empty() ? leaf(e).expand({points_.size(0)}) : operation(e, arguments);
    }
    return known_.at(e.id());
  }

private:
  Tensor take(long count) {
    next_ += count;
    return parameters_.narrow(0, next_ - count, count);
  }

  Tensor run(const Network& network) {
    std::vector<Tensor> inputs;
    for (const Expr& input : network.inputs) {
      inputs.push_back((*this)(input).unsqueeze(1));
    }
    std::vector<Tensor> values = {at::cat(inputs, 1)};
    for (const Layer& layer : network.layers) {
      const Tensor input = values[layer.input];
      if (layer.type == Layer::Type::Affine) {
        const Tensor matrix = take(layer.width * input.size(1)).view({layer.width, -1});
        values.push_back(input.mm(matrix.t()).add(take(layer.width)));
      } else if (layer.type == Layer::Type::Sum) {
        values.push_back(input.add(values[layer.other]));
      } else {
        const Tensor argument = input.mul(layer.scale).add(layer.shift);
        values.push_back(layer.type == Layer::Type::Sine ? argument.sin() : argument.tanh());
      }
    }
    return values.back();
  }

  [[nodiscard]] Tensor along(Tensor value, const Derivative& axes) const {
    for (const int axis : axes) {
      value = slope(value, points_, true).select(1, axis);
    }
    return value;
  }

  Tensor leaf(const Expr& e) {
    switch (e.op()) {
    case Op::Coordinate:
      return points_.select(1, e.index());
    case Op::Column:
      return points_.detach().select(1, ansatz_.frame.axes() + e.index());
    case Op::Field:
      return along((*this)(ansatz_.fields[e.index()]), e.derivative());
    case Op::Scalar:
      return (*this)(ansatz_.scalars[e.index()]);
    case Op::Output:
      return along(outputs_[e.index()], e.derivative());
    case Op::Weight:
      return parameters_[next_ + e.index()];
    default:
      return at::zeros({}, at::kDouble).add(e.constant().value_or(0));
    }
  }

  [[nodiscard]] Tensor operation(const Expr& e, const std::vector<Tensor>& a) const {
    switch (e.op()) {
    case Op::Add:
      return a[0].add(a[1]);
    case Op::Subtract:
      return a[0].sub(a[1]);
    case Op::Multiply:
      return a[0].mul(a[1]);
    case Op::Divide:
      return a[0].div(a[1]);
    case Op::Power:
      return a[0].pow(a[1].detach());
    case Op::Negate:
      return a[0].neg();
    case Op::Sin:
      return a[0].sin();
    case Op::Cos:
      return a[0].cos();
    case Op::Exp:
      return a[0].exp();
    case Op::Less:
      return a[0].lt(a[1]);
    case Op::Where:
      return a[1].where(a[0], a[2]);
    case Op::Frozen:
      return a[0].detach();
    case Op::Partial:
      return along(a[0], {e.index()});
    default:
      throw std::logic_error("the oracle does not know this operation");
    }
  }

  const Ansatz& ansatz_;
  Tensor parameters_;
  Tensor points_;
  long next_ = 0;
  std::vector<Tensor> outputs_;
  std::map<const Node*, Tensor> known_;
};

std::vector<Tensor> group_rows(const Ansatz& ansatz, const Block& block, std::size_t group, const Tensor& parameters) {
  std::vector<Tensor> rows(block.form->rows, at::zeros({}, at::kDouble));
  for (std::size_t index = 0; index < block.points.size(); ++index) {
    const NodeSet& set = block.form->sets[index];
    const Points& points = block.points[index];
    const std::size_t nodes = set.nodes;
    Evaluation at_nodes(ansatz, parameters,
                        to_tensor(points[group * nodes], nodes * points.columns).view({set.nodes, -1}).detach());
    for (const Integrand& integrand : set.integrands) {
      for (std::size_t q = 0; q * nodes < integrand.weights.size(); ++q) {
        Tensor& row = rows[integrand.first_row + q];
        row = row.add(at_nodes(integrand.value).dot(to_tensor(&integrand.weights[q * nodes], nodes)),
                      block.weights[group]);
      }
    }
  }
  return rows;
}

/// Has what `TorchModule` uses of a `torch::nn::Module`, whose header would double this file's compile time.
struct TwoLayers {
  std::vector<Tensor> tensors;

  void eval() {}
  [[nodiscard]] std::vector<Tensor> parameters() const { return tensors; }
  [[nodiscard]] static std::vector<Tensor> buffers() { return {}; }
  [[nodiscard]] Tensor forward(const Tensor& x) const {
    return x.mm(tensors[0].t()).add(tensors[1]).tanh().mm(tensors[2].t()).add(tensors[3]);
  }
};

class TwoLayerSpace final : public TorchTrialSpace {
public:
  TwoLayerSpace(int width, int surplus) : width_(width), surplus_(surplus) {}

  [[nodiscard]] TorchModule make(int inputs, int outputs) const override {
    const auto draw = [](at::IntArrayRef sizes) { return at::randn(sizes).requires_grad_(); };
    outputs += surplus_;
    return std::make_shared<TwoLayers>(
        TwoLayers{{draw({width_, inputs}), draw({width_}), draw({outputs, width_}), draw({outputs})}});
  }

private:
  int width_;
  int surplus_;
};

} // namespace

Expected oracle(const Ansatz& ansatz, const Blocks& blocks, const Numbers& parameters) {
  const Tensor variable = to_tensor(parameters.data(), parameters.size()).requires_grad_();
  Expected expected;
  for (const Block& block : blocks) {
    for (std::size_t group = 0; group < block.groups(); ++group) {
      for (const Tensor& row : group_rows(ansatz, block, group, variable)) {
        const Tensor slopes = slope(row, variable, false).contiguous();
        expected.rows.push_back(row.item<double>());
        expected.jacobian.emplace_back(slopes.data_ptr<double>(), slopes.data_ptr<double>() + slopes.numel());
      }
    }
  }
  return expected;
}

std::shared_ptr<const TrialSpace> module_space(int width, int surplus) {
  return std::make_shared<TwoLayerSpace>(width, surplus);
}

bool has_gpu() {
  return torch::cuda::is_available();
}

} // namespace pwnn::test
