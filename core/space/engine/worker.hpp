#pragma once

#include "space/engine/tile.hpp"
#include "space/engine/top_k.hpp"

namespace pwnn {

/// Whether a group is in the gradient before top-K is known. None for the groups of other processes.
enum class Guess : char { None, Kept, Dropped };

/// A block in one call of the engine.
template <class T> struct Task {
  const Block* block = nullptr;
  const FormProgram<T>* program = nullptr;
  std::span<const double> parameters;
  std::size_t first_row = 0;

  /// Under top-K, by group: its score, and what was guessed from that.
  std::vector<double> scores;
  std::vector<Guess> guesses;
  /// The groups for which that guess was wrong.
  std::vector<std::size_t> misjudged;
};

/// One part of a call: a tile, and sums that the engine adds up in a fixed order.
template <class T> class alignas(128) Worker {
public:
  /// These take a range of groups. `rows` and `jacobian` are those of all blocks.
  void residuals(const Task<T>& task, Range groups, double* rows);
  void linearise(const Task<T>& task, Range groups, double* rows, double* jacobian, std::size_t stride);

  void clear_gradient(std::size_t size);
  void add_gradient(Task<T>& task, Range groups);
  /// Adds or takes back a range of `task.misjudged`.
  void correct_gradient(const Task<T>& task, Range misjudged);

  /// These take a range of one group's pieces, and leave partial sums in `tile().rows()` and `tile_jacobian()`.
  void start_shared(const Task<T>& task, std::size_t group, Range pieces);
  void linearise_shared(std::size_t stride);
  /// Turns the tile's rows into their share of the loss, which it returns, and adds its gradient.
  double reverse(const Task<T>& task, bool correcting = false);

  [[nodiscard]] Tile<T>& tile() { return tile_; }
  [[nodiscard]] const T* tile_jacobian() const { return tile_jacobian_.data(); }
  [[nodiscard]] double loss() const { return loss_; }
  /// In the engine's order of parameters.
  [[nodiscard]] const double* gradient();

private:
  /// Calls `work` with each tile of a range of the groups, or of `list` if there is one.
  template <class Work>
  void for_tiles(const Task<T>& task, Range range, const Work& work, const std::size_t* list = nullptr);
  void drop_unlikely_groups(Task<T>& task);

  Tile<T> tile_;
  TopGuess guess_;
  double loss_ = 0;
  std::size_t size_ = 0;
  Buffer<double> gradient_;
  /// In single precision, the sum over the last few tiles. Long sums need the precision of `gradient_`.
  Buffer<T> recent_gradient_;
  std::size_t recent_tiles_ = 0;
  Buffer<T> tile_jacobian_;
};

} // namespace pwnn
