#pragma once

#include "algebra/kernels/thread_pool.hpp"
#include "space/engine/piece_sweep.hpp"

namespace pwnn {

/// One thread's work on a few groups of a block: their rows, then their gradient or Jacobian.
/// Threads that share one large group each take a range of its pieces, and their rows add up.
template <class T> class Tile {
public:
  /// The groups are for the caller to fill, at most `program.tile_groups` of them.
  std::vector<std::size_t>& start(const FormProgram<T>& program, const Block& block, std::span<const double> parameters,
                                  Range pieces);

  [[nodiscard]] const std::vector<std::size_t>& groups() const { return groups_; }
  /// [group][row], weighted.
  [[nodiscard]] std::span<double> rows() const { return {rows_.data(), groups_.size() * program_->form->rows}; }
  [[nodiscard]] std::span<double> rows(std::size_t place) const {
    return rows().subspan(place * program_->form->rows, program_->form->rows);
  }

  void forward(bool for_gradient);
  /// Takes the group at `place` out after `forward`. The last one takes its place.
  void drop(std::size_t place);
  /// Adds to the gradient, once the caller has replaced the rows by their adjoints.
  void reverse(T* gradient);

  /// Computes the rows, and adds their gradients to jacobian[group][row][stride].
  void linearise(T* jacobian, std::size_t stride);

private:
  using Piece = typename FormProgram<T>::Piece;

  /// `kept`: in the piece's own memory, not in that which all share.
  PieceView<T> view(const Piece& piece, bool kept);
  void add_to_rows(const PieceView<T>& piece, const double* values);
  void weigh_rows();
  void linearise_by_row(const PieceView<T>& piece, T* jacobian, std::size_t stride);
  void linearise_by_integrand(const PieceView<T>& piece, T* jacobian, std::size_t stride);

  const FormProgram<T>* program_ = nullptr;
  const Block* block_ = nullptr;
  std::span<const double> parameters_;
  std::span<const Piece> pieces_;
  std::vector<std::size_t> groups_;
  PieceSweep<T> sweep_;
  ProductKernels<double> row_products_ = product_kernels<double>();
  ProductKernels<T> products_ = product_kernels<T>();
  Buffer<double> rows_;
  Buffer<double> sensitivities_;
  Buffer<T> state_;
  Buffer<T> node_gradients_;
};

} // namespace pwnn
