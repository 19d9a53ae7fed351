#include "space/backend/distributed_engine.hpp"

#include "algebra/parallel/ranks.hpp"
#include "space/engine/blocks.hpp"
#include "space/engine/evaluation_plan.hpp"
#include "space/engine/simd_engine.hpp"
#include "space/engine/top_k.hpp"

namespace pwnn {
namespace {

/// This rank's groups of some blocks, and where their rows stand among all rows.
class Slice {
public:
  void clear() {
    used_ = 0;
    places_.clear();
    total_rows_ = 0;
  }

  /// Takes this rank's share of the block's groups, or of those that `kept` marks if it is not empty.
  void add(const Block& block, std::span<const char> kept = {}) {
    check_block(block);
    blocks_.resize(std::max(blocks_.size(), used_ + 1));
    Block& own = blocks_[used_++];
    own.form = block.form;
    own.weights.clear();
    own.points.resize(block.points.size());
    for (std::size_t set = 0; set < own.points.size(); ++set) {
      own.points[set].columns = block.points[set].columns;
      own.points[set].values.clear();
    }
    // The shares rotate, so that the remainders of small blocks do not all fall to one rank.
    const std::size_t size = ranks::size();
    const Range share = Range::share(kept.empty() ? block.groups() : block.keep, (ranks::rank() + used_) % size, size);
    for (std::size_t group = 0, seen = 0; seen < share.end; ++group) {
      if ((kept.empty() || kept[group] != 0) && seen++ >= share.begin) {
        take(own, block, group);
      }
    }
    total_rows_ += block.rows();
  }

  void assign(const Blocks& blocks) {
    clear();
    for (const Block& block : blocks) {
      add(block);
    }
  }

  const Blocks& blocks() {
    blocks_.resize(used_);
    return blocks_;
  }

  /// Room for this rank's rows.
  std::span<double> own_rows() {
    rows_.resize(places_.size());
    return rows_;
  }

  /// Fills `own_rows()` from all rows.
  std::span<double> pick(std::span<const double> rows) {
    check_size(rows, total_rows_, "the rows");
    std::ranges::transform(places_, own_rows().begin(), [&](std::size_t place) { return rows[place]; });
    return rows_;
  }

  /// Fills all rows from every rank's `own_rows()`.
  void collect(std::span<double> rows) const {
    check_size(rows, total_rows_, "the rows");
    std::ranges::fill(rows, 0.0);
    for (std::size_t index = 0; index < places_.size(); ++index) {
      rows[places_[index]] = rows_[index];
    }
    ranks::sum(rows);
  }

private:
  void take(Block& own, const Block& block, std::size_t group) {
    own.weights.push_back(block.weights[group]);
    for (std::size_t set = 0; set < own.points.size(); ++set) {
      const std::size_t nodes = block.form->sets[set].nodes;
      std::vector<double>& values = own.points[set].values;
      values.insert(values.end(), block.points[set][group * nodes], block.points[set][(group + 1) * nodes]);
    }
    for (int row = 0; row < block.form->rows; ++row) {
      places_.push_back(total_rows_ + group * block.form->rows + row);
    }
  }

  Blocks blocks_;
  std::size_t used_ = 0;
  std::vector<std::size_t> places_;
  std::size_t total_rows_ = 0;
  std::vector<double> rows_;
};

/// A linearisation of this rank's rows that takes and gives all rows.
struct SlicedLinearisation final : Linearisation {
  Slice slice;
  Linearisation* local = nullptr;

  void multiply(std::span<const double> step, std::span<double> rows) override {
    local->multiply(step, slice.own_rows());
    slice.collect(rows);
  }
  [[nodiscard]] double squared_norm() override { return local->squared_norm(); }
  bool factor(double damping, std::span<const double> prior) override { return local->factor(damping, prior); }
  void solve(std::span<const double> rows, std::span<const double> extra, std::span<double> step) override {
    local->solve(slice.pick(rows), extra, step);
  }
  void inverse_diagonal(std::span<double> diagonal) override { local->inverse_diagonal(diagonal); }
};

class DistributedEngine final : public Engine {
public:
  explicit DistributedEngine(std::unique_ptr<Engine> local) : local_(std::move(local)) {}

  void residuals(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows) override {
    all_.assign(blocks);
    local_->residuals(all_.blocks(), parameters, all_.own_rows());
    all_.collect(rows);
  }

  double gradient(const Blocks& blocks, std::span<const double> parameters, std::span<double> gradient) override {
    check_size(gradient, parameters.size(), "the gradient");
    // The loss travels with the gradient, in one message.
    sums_.resize(gradient.size() + 1);
    const std::span<double> own = std::span(sums_).first(gradient.size());
    sums_.back() = sharing_ != nullptr ? sharing_->gradient_share(blocks, parameters, own, team_)
                                       : local_->gradient(counted_groups(blocks, parameters), parameters, own);
    ranks::sum(sums_);
    std::copy(sums_.begin(), sums_.end() - 1, gradient.begin());
    return sums_.back();
  }

  Linearisation& linearise(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows,
                           Linearisation::Gram gram) override {
    if (sharing_ == nullptr) {
      return local_->linearise(blocks, parameters, rows, gram);
    }
    if (gram == Linearisation::Gram::Smaller && rows.size() < parameters.size()) {
      // JJᵀ pairs every row with every other, so each rank forms all of J, which is the cheap part.
      return sharing_->linearise_shared(blocks, parameters, rows, gram, {team_, false});
    }
    Slice& slice = linearisation_.slice;
    slice.assign(blocks);
    linearisation_.local =
        &sharing_->linearise_shared(slice.blocks(), parameters, slice.own_rows(), gram, {team_, true});
    slice.collect(rows);
    return linearisation_;
  }

private:
  /// This rank's even share of the groups that count, for an engine that cannot rank its groups among others'.
  const Blocks& counted_groups(const Blocks& blocks, std::span<const double> parameters) {
    counted_.clear();
    for (const Block& block : blocks) {
      counted_.add(block, drops_groups(block) ? top_groups(block, parameters) : std::span<const char>());
    }
    return counted_.blocks();
  }

  /// Marks the top K of all ranks' groups.
  std::span<const char> top_groups(const Block& block, std::span<const double> parameters) {
    ranked_.clear();
    ranked_.add(block);
    local_->residuals(ranked_.blocks(), parameters, ranked_.own_rows());
    scratch_.resize(block.rows());
    ranked_.collect(scratch_);
    const std::size_t rows = block.form->rows;
    scores_.resize(block.groups());
    for (std::size_t group = 0; group < scores_.size(); ++group) {
      scores_[group] = group_score(std::span(scratch_).subspan(group * rows, rows));
    }
    select_top(scores_, block.keep, scratch_, kept_);
    return kept_;
  }

  std::unique_ptr<Engine> local_;
  SharingEngine* sharing_ = dynamic_cast<SharingEngine*>(local_.get());
  Team team_ = ranks::team();
  Slice all_;
  Slice ranked_;
  Slice counted_;
  SlicedLinearisation linearisation_;
  std::vector<double> sums_;
  std::vector<double> scratch_;
  std::vector<double> scores_;
  std::vector<char> kept_;
};

} // namespace

std::unique_ptr<Engine> distribute(std::unique_ptr<Engine> local) {
  return std::make_unique<DistributedEngine>(std::move(local));
}

} // namespace pwnn
