#include "algebra/kernels/tree_factors.hpp"

#include "algebra/kernels/product.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>
#include <numeric>
#include <random>

namespace pwnn {
namespace {

/// QR takes about a millisecond for a system that is smaller, so there is nothing to gain.
constexpr double least_operations = 1e7;
/// The relative error of a solve with squared factors, in the weakest motion. Each correction gains as much again.
constexpr double most_rounding = 1e-4;

std::size_t left_by(const Dissection::Node& node) {
  return node.unknowns.size() - node.pivots;
}

Trapezoid triangle(std::size_t order, double* values = nullptr) {
  return {values, order, order};
}

/// Calls visit(node, threads) for each node of the stage. Too few tasks for the threads go in turn, and get them all.
template <class Visit>
void run_stage(const Dissection::Stage& stage, bool upwards, ThreadPool& pool, const Visit& visit) {
  const auto run_task = [&](const std::vector<std::size_t>& task, ThreadPool& own) {
    for (std::size_t k = 0; k < task.size(); ++k) {
      check_deadline();
      visit(task[upwards ? k : task.size() - 1 - k], own);
    }
  };
  if (stage.tasks.size() == 1) {
    run_task(stage.tasks.front(), pool);
    return;
  }
  pool.run(stage.tasks.size(), [&](std::size_t task) {
    thread_local ThreadPool alone(1);
    run_task(stage.tasks[task], alone);
  });
}

/// Sends each node's numbers from its owner to its parent's, or back.
void hand_over(const Dissection& plan, const Dissection::Stage& stage, bool upwards,
               const std::function<std::span<double>(std::size_t)>& numbers_of,
               const std::function<std::size_t(std::size_t)>& size_of) {
  const auto member = [&](std::size_t index, bool below) {
    return plan.nodes[below ? index : plan.nodes[index].parent].owner;
  };
  std::vector<double> message;
  for (const std::size_t index : stage.handed) {
    message.resize(message.size() + size_of(index));
    if (member(index, upwards) == plan.team.rank) {
      std::ranges::copy(numbers_of(index), message.end() - static_cast<long>(size_of(index)));
    }
  }
  if (!message.empty()) {
    plan.team.sum(message);
  }
  const double* next = message.data();
  for (const std::size_t index : stage.handed) {
    if (member(index, !upwards) == plan.team.rank) {
      std::copy_n(next, size_of(index), numbers_of(index).begin());
    }
    next += size_of(index);
  }
}

/// The products add, so each substitution changes the sign of its `values` [vector][unknown]. The second restores it.
void substitute_forward(const Trapezoid& rows, std::size_t count, double* values,
                        const ProductKernels<double>& kernels) {
  const std::size_t width = rows.columns;
  for (std::size_t first = 0; first < rows.rows; first += Trapezoid::band) {
    const std::size_t end = std::min(first + Trapezoid::band, rows.rows);
    for (std::size_t i = first; i < end; ++i) {
      const double* row = rows.row(i);
      const double inverse = -1 / row[i];
      for (double* own = values; own < values + count * width; own += width) {
        own[i] *= inverse;
        for (std::size_t j = i + 1; j < end; ++j) {
          own[j] += own[i] * row[j];
        }
      }
    }
    kernels.product({count, width - end, end - first, values + first, width, 1, rows.row(first) + end, width - first,
                     values + end, width, true});
  }
}

void substitute_backward(const Trapezoid& rows, std::size_t count, double* values,
                         const ProductKernels<double>& kernels) {
  const std::size_t width = rows.columns;
  for (std::size_t end = rows.rows, first = 0; end > 0; end = first) {
    first = (end - 1) / Trapezoid::band * Trapezoid::band;
    for (double* own = values; own < values + count * width; own += width) {
      kernels.dots({end - first, width - end, rows.row(first) + end, width - first, own + end, own + first});
      for (std::size_t i = end; i-- > first;) {
        const double* row = rows.row(i);
        own[i] = std::inner_product(row + i + 1, row + end, own + i + 1, own[i]) * (-1 / row[i]);
      }
    }
  }
}

} // namespace

TreeFactors::TreeFactors(const TreeMatrix& matrix, std::span<const char> spare)
    : plan_(std::make_shared<Dissection>(matrix, spare)), has_spare_(!spare.empty()) {
  for (const Dissection::Node& node : plan_->nodes) {
    const bool is_leaf = starts_.size() < plan_->leaves;
    std::size_t& total = is_leaf ? leaf_numbers_ : join_numbers_;
    starts_.push_back(total);
    if (node.owner == plan_->team.rank) {
      total += Trapezoid{nullptr, node.pivots, node.unknowns.size()}.size() +
               (is_leaf && has_spare_ ? triangle(left_by(node)).size() : 0);
    }
  }
}

double TreeFactors::bytes() const {
  std::vector<double> kept(plan_->team.size);
  kept[plan_->team.rank] = static_cast<double>(leaf_numbers_ + (has_spare_ ? 2 : 1) * join_numbers_);
  plan_->team.sum(kept);
  std::size_t widest = 0;
  std::ranges::for_each(plan_->nodes, [&](const auto& node) { widest = std::max(widest, node.unknowns.size()); });
  // A front has up to twice as many rows as columns, and remainders wait beside it.
  return sizeof(double) * (std::ranges::max(kept) + static_cast<double>(3 * widest * widest));
}

Trapezoid TreeFactors::rows_of(std::size_t index) const {
  const Dissection::Node& node = plan_->nodes[index];
  return {(index < plan_->leaves ? leaf_rows_ : join_rows_)->data() + starts_[index], node.pivots,
          node.unknowns.size()};
}

Trapezoid TreeFactors::spare_remainder(std::size_t index) const {
  const Trapezoid rows = rows_of(index);
  return triangle(left_by(plan_->nodes[index]), rows.values + rows.size());
}

bool TreeFactors::reduce_node(std::size_t index, const LeafWork& of_leaf, std::span<const double> damping,
                              Remainders& remainders, ThreadPool& pool) const {
  const Dissection::Node& node = plan_->nodes[index];
  remainders[index].resize(triangle(left_by(node)).size());
  Front front{node, damping, rows_of(index), triangle(left_by(node), remainders[index].data())};
  for (const std::size_t child : node.children) {
    const std::vector<std::size_t>& places = plan_->nodes[child].places;
    front.sources.push_back({triangle(places.size(), remainders[child].data()), places});
  }
  if (index < plan_->leaves) {
    of_leaf(index, front);
  } else if (!is_squared_) {
    reduce_join_by_qr(front, pool);
  } else if (!reduce_join_by_cholesky(front, pool)) {
    return false;
  }
  std::ranges::for_each(node.children, [&](std::size_t child) { remainders[child] = std::vector<double>(); });
  bool is_regular = true;
  for (std::size_t i = 0; i < node.pivots; ++i) {
    is_regular = is_regular && std::isnormal(front.factor.row(i)[i]);
  }
  return is_regular;
}

bool TreeFactors::reduce(const LeafWork& of_leaf, std::span<const double> damping, ThreadPool& pool) {
  join_rows_ = std::make_shared<Buffer<double>>();
  join_rows_->reserve(join_numbers_ + 1);
  Remainders remainders(plan_->nodes.size());
  const auto size_of = [&](std::size_t index) { return triangle(left_by(plan_->nodes[index])).size(); };
  const auto numbers_of = [&](std::size_t index) {
    remainders[index].resize(size_of(index));
    return std::span(remainders[index]);
  };
  std::atomic<bool> is_regular = true;
  for (const Dissection::Stage& stage : plan_->stages(pool.size())) {
    run_stage(stage, true, pool, [&](std::size_t index, ThreadPool& own) {
      if (is_regular && !reduce_node(index, of_leaf, damping, remainders, own)) {
        is_regular = false;
      }
    });
    hand_over(*plan_, stage, true, numbers_of, size_of);
  }
  double failures = is_regular ? 0 : 1;
  plan_->team.sum({&failures, 1});
  return failures == 0;
}

// Cholesky's method is exact for a matrix whose entries are off by ε √(dᵢdⱼ), with d its diagonal. A solve with random
// loads is mostly the weakest motion x, in whose stiffness that is an error of ε Σ dᵢxᵢ².
double TreeFactors::rounding_in_solve(std::vector<double> squares, ThreadPool& pool) const {
  plan_->team.sum(squares);
  squares.resize(plan_->unknowns, 2);
  std::minstd_rand random; // NOLINT(cert-msc32-c,cert-msc51-cpp): every run is to take the same way.
  std::vector<double> load(squares.size());
  std::ranges::transform(squares, load.begin(), [&](double square) {
    return (random() > std::minstd_rand::max() / 2 ? 1 : -1) * std::sqrt(square);
  });
  std::vector<double> motion = load;
  substitute(motion, motion.size(), pool);
  const double stiffness = std::inner_product(load.begin(), load.end(), motion.begin(), 0.0);
  const double size = std::transform_reduce(motion.begin(), motion.end(), squares.begin(), 0.0, std::plus<>(),
                                            [](double x, double square) { return square * x * x; });
  return size == 0 ? 0 : std::numeric_limits<double>::epsilon() * size / std::abs(stiffness);
}

bool TreeFactors::factor_by(bool squares, const TreeMatrix& matrix, std::span<const double> damping, ThreadPool& pool) {
  is_squared_ = squares;
  std::vector<double> diagonal(squares ? plan_->columns : 0);
  const auto of_leaf = [&](std::size_t index, const Front& front) {
    const TreeMatrix::Leaf& leaf = matrix.leaves[index];
    if (!squares) {
      reduce_leaf_by_qr(front, leaf);
    } else if (leaf.is_ill_conditioned || !reduce_leaf_by_cholesky(front, leaf, diagonal)) {
      reduce_leaf_by_qr({front.node, damping, front.factor, {}}, leaf);
      square_remainder(front, leaf);
    }
    if (has_spare_) {
      std::copy_n(front.remainder.values, front.remainder.size(), spare_remainder(index).values);
    }
  };
  if (!reduce(of_leaf, damping, pool)) {
    return false;
  }
  if (squares && matrix.common_columns > 0) {
    const std::vector<double> all = matrix.column_squares(pool);
    std::copy_n(all.rbegin(), plan_->team.rank == 0 ? matrix.common_columns : 0, diagonal.rbegin());
  }
  return !squares || rounding_in_solve(std::move(diagonal), pool) < most_rounding;
}

bool TreeFactors::factor(const TreeMatrix& matrix, std::span<const double> damping, ThreadPool& pool, Way way) {
  if (leaf_rows_.use_count() != 1) {
    leaf_rows_ = std::make_shared<Buffer<double>>();
    leaf_rows_->reserve(leaf_numbers_ + 1);
  }
  return (way == Way::Quickest && operations() > least_operations && factor_by(true, matrix, damping, pool)) ||
         factor_by(false, matrix, damping, pool);
}

std::optional<TreeFactors> TreeFactors::without_spare(std::span<const double> damping, ThreadPool& pool) const {
  TreeFactors fewer = *this;
  fewer.holds_spare_ = true;
  // What the spare pivots' rows took from the remainder goes back.
  const auto of_leaf = [&](std::size_t index, const Front& front) {
    std::copy_n(spare_remainder(index).values, front.remainder.size(), front.remainder.values);
    std::vector<const double*> rows;
    for (std::size_t i = front.node.pivots - front.node.spare; i < front.node.pivots; ++i) {
      rows.push_back(front.factor.row(i) + front.node.pivots);
    }
    (is_squared_ ? add_rows_to_product : add_rows_by_qr)(front.remainder, rows);
  };
  return !has_spare_ || fewer.reduce(of_leaf, damping, pool) ? std::optional(std::move(fewer)) : std::nullopt;
}

void TreeFactors::substitute(std::span<double> x, std::size_t length, ThreadPool& pool) const {
  const ProductKernels<double> kernels = product_kernels<double>();
  const std::vector<Dissection::Node>& nodes = plan_->nodes;
  const std::size_t count = x.size() / length;
  std::vector<std::vector<double>> locals(nodes.size()); // [vector][unknown]
  const auto size_of = [&](std::size_t index) { return count * nodes[index].unknowns.size(); };
  const auto numbers_of = [&](std::size_t index) {
    locals[index].resize(size_of(index));
    return std::span(locals[index]);
  };
  const auto active_rows = [&](std::size_t index) {
    Trapezoid rows = rows_of(index);
    rows.rows -= holds_spare_ ? nodes[index].spare : 0;
    return rows;
  };
  // Calls visit(entry of a child or of x, the node's own entry).
  const auto for_each_handed_on = [&](std::size_t index, const auto& visit) {
    for (const std::size_t child : nodes[index].children) {
      const Dissection::Node& below = nodes[child];
      for (std::size_t k = 0; k < count; ++k) {
        double* theirs = locals[child].data() + k * below.unknowns.size() + below.pivots;
        double* own = locals[index].data() + k * nodes[index].unknowns.size();
        std::ranges::for_each(below.places, [&](std::size_t place) { visit(*theirs++, own[place]); });
      }
    }
  };
  const auto for_each_pivot = [&](std::size_t index, const auto& visit) {
    const std::vector<std::size_t>& unknowns = nodes[index].unknowns;
    for (std::size_t k = 0, end = active_rows(index).rows; k < count; ++k) {
      for (std::size_t i = 0; i < end && unknowns[i] < length; ++i) {
        visit(x[k * length + unknowns[i]], locals[index][k * unknowns.size() + i]);
      }
    }
  };
  const std::vector<Dissection::Stage> stages = plan_->stages(pool.size());
  for (const Dissection::Stage& stage : stages) {
    run_stage(stage, true, pool, [&](std::size_t index, ThreadPool&) {
      double* values = numbers_of(index).data();
      const auto add = [](double from, double& own) { own += from; };
      for_each_handed_on(index, add);
      for_each_pivot(index, add);
      substitute_forward(active_rows(index), count, values, kernels);
    });
    hand_over(*plan_, stage, true, numbers_of, size_of);
  }
  std::ranges::fill(x, 0.0);
  for (auto stage = stages.rbegin(); stage != stages.rend(); ++stage) {
    hand_over(*plan_, *stage, false, numbers_of, size_of);
    run_stage(*stage, false, pool, [&](std::size_t index, ThreadPool&) {
      const Trapezoid rows = active_rows(index);
      for (std::size_t k = 0; k < count; ++k) {
        std::fill_n(locals[index].data() + k * rows.columns + rows.rows, nodes[index].pivots - rows.rows, 0.0);
      }
      substitute_backward(rows, count, locals[index].data(), kernels);
      const auto copy = [](double& to, double own) { to = own; };
      for_each_pivot(index, copy);
      for_each_handed_on(index, copy);
    });
  }
  plan_->team.sum(x);
}

} // namespace pwnn
