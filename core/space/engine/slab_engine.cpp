#include "space/engine/slab_engine.hpp"

#include "pwnn/error.hpp"
#include "space/engine/blocks.hpp"
#include "space/engine/feature_table.hpp"
#include "space/network/slab_times.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace pwnn {
namespace {

/// The features of this many points stay in the second-level cache.
constexpr std::size_t points_per_batch = 192;

/// A key, such as a slab or a cell, and the point that has it.
using KeyedPoints = std::vector<std::pair<std::size_t, std::size_t>>;

/// Calls `visit(key, points)` for each key, in ascending order.
template <class Visit> void for_each_key(KeyedPoints keyed, const Visit& visit) {
  if (!std::ranges::is_sorted(keyed)) {
    std::ranges::sort(keyed);
  }
  std::vector<std::size_t> members;
  for (std::size_t i = 0; i < keyed.size(); ++i) {
    members.push_back(keyed[i].second);
    if (i + 1 == keyed.size() || keyed[i + 1].first != keyed[i].first) {
      visit(keyed[i].first, std::span<const std::size_t>(members));
      members.clear();
    }
  }
}

/// The values of some expressions at some points, slab by slab and cell by cell.
class SlabSweep {
public:
  SlabSweep(const Ansatz& ansatz, const Vector& expressions, const Points& points)
      : frame_(ansatz.frame), tape_(expressions),
        points_(points), values_{static_cast<int>(expressions.size()),
                                 std::vector<double>(points.size() * expressions.size(), NAN)},
        columns_(std::max(points.columns, 3) * points_per_batch), leaves_(tape_.inputs().size() * points_per_batch),
        results_(expressions.size() * points_per_batch), scratch_(tape_.scratch_size(points_per_batch)),
        term_(points_per_batch) {
    for (const Expr& leaf : tape_.inputs()) {
      inputs_.push_back(leaf.op() == Op::Output ? &leaves_[inputs_.size() * points_per_batch] : column_of(leaf));
      if (leaf.op() == Op::Output) {
        outputs_needed_ = std::max(outputs_needed_, leaf.index() + 1);
        time_order_ = std::max(time_order_, order_of(leaf, frame_.time_axis()));
        for (int axis = 0; axis < frame_.space; ++axis) {
          orders_.at(axis) = std::max(orders_.at(axis), order_of(leaf, axis));
        }
      }
    }
    for (std::size_t j = 0; j < expressions.size(); ++j) {
      outputs_.push_back(&results_[j * points_per_batch]);
    }
  }

  Points run(const Slabs& slabs) && {
    const double end = slabs.time().high;
    std::optional<double> latest;
    KeyedPoints keyed;
    keyed.reserve(points_.size());
    for (std::size_t point = 0; point < points_.size() && slabs.size() > 0; ++point) {
      const double time = time_of(point);
      if (time > end && !latest) {
        latest = latest_time(slabs);
      }
      if (time <= latest.value_or(end)) {
        const bool as_before = !keyed.empty() && time == time_of(keyed.back().second);
        keyed.emplace_back(as_before ? keyed.back().first : slabs.find(time), point);
      }
    }
    for_each_key(std::move(keyed), [&](std::size_t index, auto members) { run_slab(slabs.load(index), members); });
    return std::move(values_);
  }

private:
  static int order_of(const Expr& leaf, int axis) {
    return static_cast<int>(std::ranges::count(leaf.derivative(), axis));
  }

  [[nodiscard]] double time_of(std::size_t point) const { return points_[point][frame_.time_axis()]; }

  [[nodiscard]] const double* column_of(const Expr& leaf) const {
    const int column = leaf.index() + (leaf.op() == Op::Column ? frame_.axes() : 0);
    if ((leaf.op() != Op::Coordinate && leaf.op() != Op::Column) || column >= points_.columns) {
      throw std::invalid_argument("an expression reads what neither the points nor the slabs have");
    }
    return &columns_[column * points_per_batch];
  }

  void run_slab(const Slab& slab, std::span<const std::size_t> members) {
    if (slab.tree != tree_) {
      tree_ = slab.tree;
      if (tree_->outputs < outputs_needed_) {
        throw InputError("the model is corrupted: a slab of time has too few outputs");
      }
      offsets_ = {0};
      for (const PatchCell& cell : tree_->cells) {
        offsets_.push_back(offsets_.back() + cell.features() * tree_->outputs);
      }
    }
    const auto run_cell = [&](std::size_t cell, std::span<const std::size_t> own) {
      for (std::size_t first = 0; first < own.size(); first += points_per_batch) {
        run_batch(slab, cell, own.subspan(first, std::min(points_per_batch, own.size() - first)));
      }
    };
    if (tree_->cells.size() == 1) {
      run_cell(0, members);
      return;
    }
    Points own = {points_.columns};
    for (const std::size_t point : members) {
      own.values.insert(own.values.end(), points_[point], points_[point + 1]);
    }
    KeyedPoints keyed;
    for (const int cell : tree_->locate(own)) {
      keyed.emplace_back(cell, members[keyed.size()]);
    }
    for_each_key(std::move(keyed), run_cell);
  }

  void run_batch(const Slab& slab, std::size_t cell, std::span<const std::size_t> members) {
    const std::size_t count = members.size();
    for (std::size_t i = 0; i < count; ++i) {
      for (int column = 0; column < points_.columns; ++column) {
        columns_[column * points_per_batch + i] = points_[members[i]][column];
      }
    }
    const std::array<const double*, 3> coordinates = {columns_.data(), &columns_[points_per_batch],
                                                      &columns_[2 * points_per_batch]};
    table_.tabulate(tree_->cells[cell], coordinates.data(), count, orders_);
    const std::span<const double> times(&columns_[frame_.time_axis() * points_per_batch], count);
    // A picture of one moment costs as little as a steady field.
    const bool one_moment = std::ranges::adjacent_find(times, std::not_equal_to<>()) == times.end();
    tabulate_time(slab, one_moment ? times.first(1) : times);
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      if (const Expr& leaf = tape_.inputs()[i]; leaf.op() == Op::Output) {
        combine(slab, cell, leaf, one_moment, {&leaves_[i * points_per_batch], count});
      }
    }
    tape_.run(inputs_, outputs_, count, scratch_);
    for (std::size_t i = 0; i < count; ++i) {
      for (int j = 0; j < values_.columns; ++j) {
        values_[members[i]][j] = outputs_[j][i];
      }
    }
  }

  /// The m-th derivative of Bonnet's recursion: k Pₖ⁽ᵐ⁾ = (2k - 1)(s Pₖ₋₁⁽ᵐ⁾ + m Pₖ₋₁⁽ᵐ⁻¹⁾) - (k - 1) Pₖ₋₂⁽ᵐ⁾.
  void tabulate_time(const Slab& slab, std::span<const double> times) {
    terms_ = slab.coefficients.size() / offsets_.back();
    legendre_.resize((time_order_ + 1) * terms_ * points_per_batch);
    const double stretch = 2 / slab.time.length();
    for (std::size_t i = 0; i < times.size(); ++i) {
      term_[i] = std::min((times[i] - slab.time.low) * stretch - 1, 1 + 2 * slab_overhang);
    }
    for (int m = 0; m <= time_order_; ++m) {
      std::fill_n(legendre(m, 0), times.size(), m == 0 ? 1.0 : 0.0);
      for (std::size_t k = 1; k < terms_; ++k) {
        const double fall = 1 - 1 / static_cast<double>(k);
        const double* last = legendre(m, k - 1);
        const double* before = legendre(m, k < 2 ? 0 : k - 2);
        const double* lower = legendre(std::max(m - 1, 0), k - 1);
        double* row = legendre(m, k);
        for (std::size_t i = 0; i < times.size(); ++i) {
          row[i] = (1 + fall) * (term_[i] * last[i] + m * stretch * lower[i]) - fall * before[i];
        }
      }
    }
  }

  double* legendre(int order, std::size_t k) { return &legendre_[(order * terms_ + k) * points_per_batch]; }

  void combine(const Slab& slab, std::size_t cell, const Expr& leaf, bool one_moment, std::span<double> values) {
    std::ranges::fill(values, 0.0);
    if (!leaf.derivative().empty() && leaf.derivative().back() > frame_.time_axis()) {
      return;
    }
    const std::size_t features = tree_->cells[cell].features();
    const int order = order_of(leaf, frame_.time_axis());
    moment_.assign(one_moment ? features : 0, 0.0);
    for (std::size_t k = 0; k < terms_; ++k) {
      const double* coefficients = &slab.coefficients[k * offsets_.back() + offsets_[cell] + leaf.index() * features];
      const double* factors = legendre(order, k);
      if (one_moment) {
        std::transform(moment_.begin(), moment_.end(), coefficients, moment_.begin(),
                       [&](double sum, double coefficient) { return sum + factors[0] * coefficient; });
        continue;
      }
      table_.combine(leaf.derivative(), coefficients, term_.data());
      for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] += factors[i] * term_[i];
      }
    }
    if (one_moment) {
      table_.combine(leaf.derivative(), moment_.data(), values.data());
    }
  }

  Frame frame_;
  Tape tape_;
  const Points& points_;
  Points values_;
  int outputs_needed_ = 0;
  int time_order_ = 0;
  std::array<int, 3> orders_ = {};

  std::shared_ptr<const PatchTree> tree_;
  std::vector<std::size_t> offsets_; ///< Where each cell's parameters begin, and where the last one's end.
  std::size_t terms_ = 0;            ///< Of the slab's polynomial in time.

  // Of one batch, each with `points_per_batch` values to a row.
  std::vector<double> columns_;
  std::vector<double> leaves_;
  std::vector<double> results_;
  std::vector<double> scratch_;
  std::vector<double> term_;
  std::vector<double> legendre_; ///< [order][k][point]
  std::vector<const double*> inputs_;
  std::vector<double*> outputs_;
  FeatureTable table_;
  std::vector<double> moment_; ///< The coefficients of one output at one time.
};

class SlabEngine final : public Engine {
public:
  explicit SlabEngine(Ansatz ansatz) : ansatz_(std::move(ansatz)) {}

  void residuals(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows) override {
    check_size(parameters, 0, "the parameters");
    check_size(rows, count_rows(blocks), "the rows");
    std::ranges::fill(rows, 0.0);
    for (const Block& block : blocks) {
      check_block(block);
      for (std::size_t set = 0; block.groups() > 0 && set < block.form->sets.size(); ++set) {
        add_rows(block, set, rows.data());
      }
      rows = rows.subspan(block.rows());
    }
  }

  double gradient(const Blocks& /*blocks*/, std::span<const double> /*parameters*/,
                  std::span<double> /*gradient*/) override {
    refuse_training();
  }

  Linearisation& linearise(const Blocks& /*blocks*/, std::span<const double> /*parameters*/, std::span<double> /*rows*/,
                           Linearisation::Gram /*gram*/) override {
    refuse_training();
  }

private:
  [[noreturn]] static void refuse_training() { throw std::logic_error("finished slabs have nothing to train"); }

  void add_rows(const Block& block, std::size_t index, double* rows) const {
    const NodeSet& set = block.form->sets[index];
    if (block.points[index].columns < ansatz_.frame.axes()) {
      throw std::invalid_argument("the points of block '" + block.form->name + "' lack some axes");
    }
    Vector expressions;
    for (const Integrand& integrand : set.integrands) {
      expressions.push_back(substitute_fields(integrand.value, ansatz_.fields, ansatz_.scalars));
    }
    const Points values = SlabSweep(ansatz_, expressions, block.points[index]).run(*ansatz_.slabs);
    const std::size_t nodes = set.nodes;
    for (std::size_t group = 0; group < block.groups(); ++group) {
      for (std::size_t j = 0; j < set.integrands.size(); ++j) {
        const Integrand& integrand = set.integrands[j];
        double* row = rows + group * block.form->rows + integrand.first_row;
        for (std::size_t first = 0; first < integrand.weights.size(); first += nodes, ++row) {
          for (std::size_t node = 0; node < nodes; ++node) {
            *row += block.weights[group] * integrand.weights[first + node] * values[group * nodes + node][j];
          }
        }
      }
    }
  }

  Ansatz ansatz_;
};

} // namespace

std::unique_ptr<Engine> make_slab_engine(const Ansatz& ansatz) {
  if (!ansatz.frame.time || ansatz.frame.space > 3 || ansatz.parameter_count() > 0) {
    throw std::invalid_argument("slabs need time, at most three axes of space, and no other parameters");
  }
  return std::make_unique<SlabEngine>(ansatz);
}

} // namespace pwnn
