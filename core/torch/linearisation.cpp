#include "torch/linearisation.hpp"

#include <ATen/ops/cholesky_inverse.h>
#include <ATen/ops/linalg_cholesky_ex.h>
#include <ATen/ops/linalg_solve_triangular.h>
#include <ATen/ops/zeros.h>

#include <algorithm>
#include <stdexcept>

namespace pwnn::libtorch {
namespace {

class TensorLinearisation final : public Linearisation {
public:
  TensorLinearisation(Tensor jacobian, Gram gram, int threads)
      : jacobian_(std::move(jacobian)), by_rows_(gram == Gram::Smaller && jacobian_.size(0) < jacobian_.size(1)),
        threads_(threads) {}

  void multiply(std::span<const double> step, std::span<double> rows) override {
    set_operation_threads(threads_);
    download(jacobian_.mv(to_device(step)), rows);
  }

  [[nodiscard]] double squared_norm() override { return gram().trace().item<double>(); }

  bool factor(double damping, std::span<const double> prior) override {
    require_parameter_form(!prior.empty());
    factor_.reset();
    const Tensor diagonal = gram().diagonal();
    const Tensor undamped = diagonal.clone();
    diagonal.add_(damping);
    if (!prior.empty()) {
      diagonal.add_(to_device(prior));
    }
    const auto [lower, failure] = at::linalg_cholesky_ex(gram_);
    diagonal.copy_(undamped);
    // Not every LAPACK reports a NaN.
    if (failure.item<int>() == 0 && lower.diagonal().isfinite().all().item<bool>()) {
      factor_ = lower;
    }
    return factor_.defined();
  }

  void solve(std::span<const double> rows, std::span<const double> extra, std::span<double> step) override {
    require_parameter_form(!extra.empty());
    set_operation_threads(threads_);
    if (by_rows_) {
      // (JᵀJ + λI)⁻¹Jᵀ = Jᵀ(JJᵀ + λI)⁻¹
      download(jacobian_.t().mv(substitute(to_device(rows))), step);
      return;
    }
    const Tensor right = jacobian_.t().mv(to_device(rows));
    download(substitute(extra.empty() ? right : right.add(to_device(extra))), step);
  }

  void inverse_diagonal(std::span<double> diagonal) override {
    require_parameter_form(true);
    set_operation_threads(threads_);
    download(at::cholesky_inverse(checked_factor()).diagonal(), diagonal);
  }

private:
  [[nodiscard]] Tensor to_device(std::span<const double> values) const { return upload(values, jacobian_.device()); }

  void require_parameter_form(bool needed) const {
    if (needed && by_rows_) {
      throw std::logic_error("a prior or the inverse's diagonal needs the Gram matrix of the parameters");
    }
  }

  [[nodiscard]] const Tensor& checked_factor() const {
    if (!factor_.defined()) {
      throw std::logic_error("the Gram matrix has not been factored");
    }
    return factor_;
  }

  /// The lower triangle only, which is all that Cholesky reads. LibTorch has no symmetric product, so it goes by bands.
  const Tensor& gram() {
    set_operation_threads(threads_);
    if (!gram_.defined()) {
      constexpr Index band = 256;
      const Tensor vectors = by_rows_ ? jacobian_ : jacobian_.t();
      const Index size = vectors.size(0);
      gram_ = at::zeros({size, size}, jacobian_.options());
      for (Index first = 0; first < size; first += band) {
        const Index end = std::min(size, first + band);
        gram_.slice(0, first, end).slice(1, 0, end).addmm_(vectors.slice(0, first, end), vectors.slice(0, 0, end).t());
      }
    }
    return gram_;
  }

  [[nodiscard]] Tensor substitute(const Tensor& right) const {
    const Tensor half = at::linalg_solve_triangular(checked_factor(), right.unsqueeze(1), false);
    return at::linalg_solve_triangular(factor_.t(), half, true).squeeze(1);
  }

  Tensor jacobian_;
  bool by_rows_; ///< The Gram matrix is JJᵀ.
  int threads_;
  Tensor gram_;
  Tensor factor_;
};

} // namespace

std::unique_ptr<Linearisation> make_linearisation(Tensor jacobian, Linearisation::Gram gram, int threads) {
  return std::make_unique<TensorLinearisation>(std::move(jacobian), gram, threads);
}

} // namespace pwnn::libtorch
