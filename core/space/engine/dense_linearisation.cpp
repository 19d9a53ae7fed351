#include "space/engine/dense_linearisation.hpp"

#include "space/engine/blocks.hpp"

#include <stdexcept>

namespace pwnn {

// Rows start on cache lines and lie an odd number of lines apart, which spreads a column over all cache sets.
DenseLinearisation::DenseLinearisation(ThreadPool& pool, std::span<const std::size_t> order)
    : pool_(pool), order_(order), stride_(((order.size() + 7) / 8 | 1U) * 8) {}

double* DenseLinearisation::start(std::size_t rows) {
  rows_ = rows;
  factored_ = false;
  return jacobian_.reserve(rows * stride_);
}

void DenseLinearisation::form_gram(Gram gram, const Sharing& sharing) {
  sharing_ = sharing;
  dual_ = gram == Gram::Smaller && rows_ < order_.size() && !sharing.own_rows;
  const MatrixView jacobian = {jacobian_.data(), rows_, order_.size(), stride_};
  gram_.assign_gram(dual_ ? jacobian.transposed() : jacobian, pool_, sharing.own_rows ? Team{} : sharing.team);
  trace_ = 0;
  for (std::size_t i = 0; i < gram_.order(); ++i) {
    trace_ += gram_.at(i, i);
  }
  sharing.team.sum({&trace_, 1});
  if (sharing.own_rows) {
    sharing.team.sum(gram_.values());
  }
}

void DenseLinearisation::require_parameter_form(std::span<const double> argument) const {
  if (dual_) {
    throw std::invalid_argument("this needs a linearisation with the Gram matrix of the parameters");
  }
  check_size(argument, order_.size(), "a vector over the parameters");
}

void DenseLinearisation::require_factor() const {
  if (!factored_) {
    throw std::logic_error("the linearisation has not been factored");
  }
}

void DenseLinearisation::multiply(std::span<const double> step, std::span<double> rows) {
  check_size(step, order_.size(), "the step");
  check_size(rows, rows_, "the rows");
  scratch_.resize(order_.size());
  for (std::size_t i = 0; i < order_.size(); ++i) {
    scratch_[i] = step[order_[i]];
  }
  std::ranges::fill(rows, 0.0);
  pool_.run(pool_.size(), [&](std::size_t part) {
    const Range own = Range::share(rows_, part, pool_.size());
    products_.dots({own.size(), order_.size(), jacobian_.data() + own.begin * stride_, stride_, scratch_.data(),
                    rows.data() + own.begin});
  });
}

std::span<double> DenseLinearisation::multiply_transposed(std::span<const double> rows) {
  double* sums = sums_.zeros(pool_.size() * stride_);
  pool_.run(pool_.size(), [&](std::size_t part) {
    // A few rows at a time, so that the processor's prefetcher can follow them all.
    constexpr std::size_t run = 4;
    const Range own = Range::share(rows_, part, pool_.size());
    for (std::size_t row = own.begin; row < own.end; row += run) {
      products_.product({1, order_.size(), std::min(run, own.end - row), rows.data() + row, 0, 1,
                         jacobian_.data() + row * stride_, stride_, sums + part * stride_, 0, true});
    }
  });
  for (std::size_t part = 1; part < pool_.size(); ++part) {
    std::transform(sums, sums + order_.size(), sums + part * stride_, sums, std::plus());
  }
  if (sharing_.own_rows) {
    sharing_.team.sum({sums, order_.size()});
  }
  return {sums, order_.size()};
}

bool DenseLinearisation::factor(double damping, std::span<const double> prior) {
  scratch_.assign(gram_.order(), damping);
  if (!prior.empty()) {
    require_parameter_form(prior);
    for (std::size_t i = 0; i < order_.size(); ++i) {
      scratch_[i] += prior[order_[i]];
    }
  }
  factored_ = cholesky_.factor(gram_, scratch_, pool_, sharing_.team);
  return factored_;
}

void DenseLinearisation::solve(std::span<const double> rows, std::span<const double> extra, std::span<double> step) {
  require_factor();
  check_size(rows, rows_, "the rows");
  check_size(step, order_.size(), "the step");
  if (!extra.empty()) {
    require_parameter_form(extra);
  }
  if (dual_) {
    scratch_.assign(rows.begin(), rows.end());
    cholesky_.solve(scratch_);
    rows = scratch_;
  }
  const std::span<double> result = multiply_transposed(rows);
  for (std::size_t i = 0; i < extra.size(); ++i) {
    result[i] += extra[order_[i]];
  }
  if (!dual_) {
    cholesky_.solve(result);
  }
  for (std::size_t i = 0; i < order_.size(); ++i) {
    step[order_[i]] = result[i];
  }
}

void DenseLinearisation::inverse_diagonal(std::span<double> diagonal) {
  require_factor();
  require_parameter_form(diagonal);
  scratch_.resize(order_.size());
  cholesky_.inverse_diagonal(scratch_, pool_);
  for (std::size_t i = 0; i < order_.size(); ++i) {
    diagonal[order_[i]] = scratch_[i];
  }
}

} // namespace pwnn
