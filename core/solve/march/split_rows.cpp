#include "solve/march/split_rows.hpp"

#include "space/engine/blocks.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace pwnn {
namespace {

/// The integrand, its part that is affine with fixed coefficients, and the rest.
std::array<Expr, 3> split(const Expr& integrand) {
  const Expr whole = expand(integrand);
  Expr linear = 0;
  std::vector<const Node*> taken;
  for (const Expr& leaf : collect({whole}, Op::Field)) {
    const Expr slope = sensitivity(whole, leaf);
    // A leaf may also stand in a switch or a frozen factor, where it has no slope.
    const auto hides_it = [&](const Op op) {
      return std::ranges::any_of(collect({whole}, op), [&](const Expr& e) {
        return std::ranges::count(collect({e}, Op::Field), leaf.id(), &Expr::id) > 0;
      });
    };
    if (!is_trainable(slope) &&
        std::ranges::none_of(
            std::array{Op::Less, Op::LessEqual, Op::Equal, Op::Sign, Op::Floor, Op::Frozen, Op::External}, hides_it)) {
      linear = linear + slope * leaf;
      taken.push_back(leaf.id());
    }
  }
  const Expr rest = substitute(whole, [&](const Expr& leaf) {
    return std::ranges::count(taken, leaf.id()) > 0 ? std::optional<Expr>(0) : std::nullopt;
  });
  return is_trainable(rest) ? std::array{integrand, linear, rest} : std::array<Expr, 3>{integrand, linear + rest, 0};
}

/// The block with one part of each integrand. Node sets that are left with nothing are dropped, unless all must stay.
Block part_of(const Block& block, std::size_t part, bool keeps_sets, SplitRows::Memory& memory) {
  auto form = std::make_shared<Form>(Form{block.form->name, block.form->rows});
  Block own{form, {}, block.weights, 0, {}, block.emphasis};
  for (std::size_t index = 0; index < block.form->sets.size(); ++index) {
    NodeSet set{block.form->sets[index].nodes};
    for (const Integrand& integrand : block.form->sets[index].integrands) {
      const auto [entry, is_new] = memory.try_emplace(integrand.value.id());
      entry->second = is_new ? split(integrand.value) : entry->second;
      if (!entry->second[part].is_zero()) {
        set.integrands.push_back({entry->second[part], integrand.first_row, integrand.weights});
      }
    }
    if (keeps_sets || !set.integrands.empty()) {
      form->sets.push_back(std::move(set));
      own.points.push_back(block.points[index]);
      own.cells.push_back(block.cells[index]);
    }
  }
  return own;
}

} // namespace

SplitRows::SplitRows(PatchEngine& engine, const Blocks& blocks, Memory& memory)
    : engine_(engine), constants_(count_rows(blocks)) {
  Blocks affine;
  std::size_t first_row = 0;
  for (const Block& block : blocks) {
    affine.push_back(part_of(block, 1, true, memory));
    if (Block rest = part_of(block, 2, false, memory); !rest.form->sets.empty()) {
      for (std::size_t row = 0; row < block.rows(); ++row) {
        rest_rows_.push_back(first_row + row);
      }
      for (const NodeSet& set : rest.form->sets) {
        is_linear_ = is_linear_ && std::ranges::none_of(set.integrands, [](const Integrand& one) {
                       return contains(one.value, Op::Field);
                     });
      }
      rest_.push_back(std::move(rest));
    }
    first_row += block.rows();
  }
  rest_work_ = engine.prepare(rest_);
  pattern_ = engine.jacobian(affine, std::vector<double>(engine.ansatz().parameter_count()), constants_);
  strips_.resize(pattern_.leaves.size());
  const std::size_t outputs = engine.ansatz().patches->outputs;
  engine.pool().run(strips_.size(), [&](std::size_t cell) {
    TreeMatrix::Leaf& leaf = pattern_.leaves[cell];
    const std::size_t features = leaf.columns / outputs;
    for (std::size_t output = 0; output < outputs; ++output) {
      const auto row_at = [&](std::size_t row) {
        return &leaf.values[row * (leaf.columns + pattern_.common_columns) + output * features];
      };
      Strip strip{output};
      for (std::size_t row = 0; row < leaf.rows.size(); ++row) {
        if (std::any_of(row_at(row), row_at(row) + features, [](double value) { return value != 0; })) {
          strip.rows.push_back(row);
        }
      }
      strip.values.resize(features * strip.rows.size());
      for (std::size_t i = 0; i < strip.rows.size(); ++i) {
        for (std::size_t feature = 0; feature < features; ++feature) {
          strip.values[feature * strip.rows.size() + i] = row_at(strip.rows[i])[feature];
        }
      }
      if (!strip.rows.empty()) {
        strips_[cell].push_back(std::move(strip));
      }
    }
    leaf.values = std::vector<double>();
  });
}

std::vector<double> SplitRows::rows(std::span<const double> parameters) const {
  const ProductKernels<double> kernels = product_kernels<double>();
  const std::size_t size = pattern_.columns();
  const std::size_t count = parameters.size() / size;
  std::vector<std::vector<double>> parts(strips_.size());
  engine_.pool().run(parts.size(), [&](std::size_t cell) {
    thread_local std::vector<double> product;
    const TreeMatrix::Leaf& leaf = pattern_.leaves[cell];
    parts[cell].resize(count * leaf.rows.size());
    for (const Strip& strip : strips_[cell]) {
      const std::size_t height = strip.rows.size();
      const std::size_t features = strip.values.size() / height;
      product.resize(count * height);
      // A few features at a time, so that memory is read in order.
      constexpr std::size_t together = 16;
      for (std::size_t first = 0; first < features; first += together) {
        kernels.product({count, height, std::min(together, features - first),
                         &parameters[leaf.first_column + strip.output * features + first], size, 1,
                         &strip.values[first * height], height, product.data(), height, first > 0});
      }
      for (std::size_t k = 0; k < count; ++k) {
        for (std::size_t i = 0; i < height; ++i) {
          parts[cell][k * leaf.rows.size() + strip.rows[i]] += product[k * height + i];
        }
      }
    }
  });
  std::vector<double> all;
  std::vector<double> rest(count * rest_rows_.size());
  if (!rest.empty()) {
    engine_.add_residuals(*rest_work_, parameters, rest);
  }
  for (std::size_t k = 0; k < count; ++k) {
    all.insert(all.end(), constants_.begin(), constants_.end());
    for (std::size_t i = 0; i < rest_rows_.size(); ++i) {
      all[k * constants_.size() + rest_rows_[i]] += rest[k * rest_rows_.size() + i];
    }
  }
  pattern_.add_parts(parts, all);
  return all;
}

TreeMatrix SplitRows::jacobian(std::span<const double> parameters, int outputs, double rate) const {
  const std::size_t runs = engine_.ansatz().patches->outputs / outputs;
  std::vector<double> unused(rest_rows_.size());
  const TreeMatrix rest = is_linear_ ? TreeMatrix{} : engine_.jacobian(rest_, parameters, unused);
  TreeMatrix folded = pattern_;
  folded.common_columns = 0;
  engine_.pool().run(folded.leaves.size(), [&](std::size_t cell) {
    TreeMatrix::Leaf& leaf = folded.leaves[cell];
    leaf.first_column /= runs;
    const std::size_t width = leaf.columns /= runs;
    const std::size_t features = width / outputs;
    leaf.values.resize(leaf.rows.size() * width);
    for (const Strip& strip : strips_[cell]) {
      const double power = std::pow(rate, static_cast<int>(strip.output) / outputs);
      for (std::size_t i = 0; i < strip.rows.size(); ++i) {
        double* row = &leaf.values[strip.rows[i] * width + strip.output % outputs * features];
        for (std::size_t feature = 0; feature < features; ++feature) {
          row[feature] += power * strip.values[feature * strip.rows.size() + i];
        }
      }
    }
    // The rest's rows in a cell are some of the cell's, in the same order.
    for (std::size_t i = 0, row = 0; !is_linear_ && i < rest.leaves[cell].rows.size(); ++i) {
      while (leaf.rows[row] != rest_rows_[rest.leaves[cell].rows[i]]) {
        ++row;
      }
      const double* from = &rest.leaves[cell].values[i * (runs * width + rest.common_columns)];
      for (std::size_t run = 0; run < runs; ++run, from += width) {
        const double power = std::pow(rate, static_cast<int>(run));
        std::transform(from, from + width, &leaf.values[row * width], &leaf.values[row * width],
                       [&](double a, double b) { return power * a + b; });
      }
    }
  });
  return folded;
}

} // namespace pwnn
