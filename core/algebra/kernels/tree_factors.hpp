#pragma once

#include "algebra/kernels/buffer.hpp"
#include "algebra/kernels/front.hpp"

#include <memory>
#include <optional>

namespace pwnn {

/// AᵀA + D = RᵀR for a `TreeMatrix`, from the leaves to the root. The bits do not depend on the threads.
class TreeFactors {
public:
  enum class Way {
    /// By QR, which never squares the condition number. Rows may differ in weight by many orders.
    Orthogonal,
    /// By Cholesky's method, which is about three times as quick, where that leaves a solve four digits or more.
    /// A leaf or a system that is too ill-conditioned for it takes QR.
    Quickest,
  };

  /// Reads only the matrix's shape. `spare` marks the columns for `without_spare`, and may be empty.
  explicit TreeFactors(const TreeMatrix& matrix, std::span<const char> spare = {});

  /// What `factor` and `without_spare` will keep, with the largest work space, for the member that keeps most.
  [[nodiscard]] double bytes() const;
  /// The floating-point operations of Cholesky's method, on all members.
  [[nodiscard]] double operations() const { return plan_->nodes.back().work; }
  /// Whether the last `factor` ended with Cholesky's method.
  [[nodiscard]] bool is_squared() const { return is_squared_; }

  /// `damping` is the root of D. False if R is singular or not finite.
  bool factor(const TreeMatrix& matrix, std::span<const double> damping, ThreadPool& pool, Way way = Way::Orthogonal);

  /// The factors with the spare columns held at zero, or none if they are singular. They share the leaves' rows with
  /// these, so only the common columns' damping may differ.
  [[nodiscard]] std::optional<TreeFactors> without_spare(std::span<const double> damping, ThreadPool& pool) const;

  /// x = (RᵀR)⁻¹x, for one vector or for several that follow one another.
  void solve(std::span<double> x, ThreadPool& pool) const { substitute(x, plan_->columns, pool); }

private:
  using Remainders = std::vector<std::vector<double>>;
  /// Makes a leaf's remainder, and its rows if they are new.
  using LeafWork = std::function<void(std::size_t index, const Front& front)>;

  [[nodiscard]] Trapezoid rows_of(std::size_t index) const;
  [[nodiscard]] Trapezoid spare_remainder(std::size_t index) const;
  bool factor_by(bool squares, const TreeMatrix& matrix, std::span<const double> damping, ThreadPool& pool);
  bool reduce(const LeafWork& of_leaf, std::span<const double> damping, ThreadPool& pool);
  bool reduce_node(std::size_t index, const LeafWork& of_leaf, std::span<const double> damping, Remainders& remainders,
                   ThreadPool& pool) const;
  [[nodiscard]] double rounding_in_solve(std::vector<double> squares, ThreadPool& pool) const;
  /// Each vector has `length` unknowns: the columns, or the links too.
  void substitute(std::span<double> x, std::size_t length, ThreadPool& pool) const;

  std::shared_ptr<const Dissection> plan_;
  std::vector<std::size_t> starts_; ///< Of each node's rows in its buffer.
  /// Each leaf's rows, and after them its remainder if there are spare columns.
  std::shared_ptr<Buffer<double>> leaf_rows_;
  std::shared_ptr<Buffer<double>> join_rows_;
  std::size_t leaf_numbers_ = 0;
  std::size_t join_numbers_ = 0;
  bool has_spare_ = false;
  bool holds_spare_ = false; ///< At zero.
  bool is_squared_ = false;
};

} // namespace pwnn
