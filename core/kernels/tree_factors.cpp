#include "kernels/tree_factors.hpp"

#include "kernels/buffer.hpp"
#include "kernels/householder.hpp"
#include "kernels/product.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace pwnn {
namespace {

constexpr std::size_t none = std::numeric_limits<std::size_t>::max();

/// The entries of the first rows of an upper triangle.
constexpr std::size_t trapezoid(std::size_t rows, std::size_t columns) {
  return rows * columns - rows * (rows - 1) / 2;
}

} // namespace

/// A dense matrix that takes its rows in the order of their first columns.
class TreeFactors::Front {
public:
  Front(std::size_t most_rows, std::size_t columns, Buffer<double>& storage)
      : matrix_{storage.reserve(most_rows * padded_stride(columns) + 1), 0, columns, padded_stride(columns)},
        ends_(columns) {}

  /// A row of zeros that may be filled from column `first` on.
  double* add_row(std::size_t first) {
    double* added = row(matrix_.rows);
    std::fill_n(added, matrix_.columns, 0.0);
    ends_[first] = ++matrix_.rows;
    return added;
  }

  void factor(ThreadPool* pool) {
    std::inclusive_scan(ends_.begin(), ends_.end(), ends_.begin(), [](auto a, auto b) { return std::max(a, b); });
    matrix_.ends = ends_;
    triangularise(matrix_, pool);
  }

  [[nodiscard]] std::size_t rank() const { return std::min(matrix_.rows, matrix_.columns); }
  [[nodiscard]] double* row(std::size_t index) const { return matrix_.values + index * matrix_.stride; }

  void store(Node& node) const {
    node.factor.clear();
    node.factor.reserve(trapezoid(node.pivots, matrix_.columns));
    node.remainder.reserve(trapezoid(matrix_.columns - node.pivots, matrix_.columns - node.pivots));
    for (std::size_t i = 0; i < rank(); ++i) {
      std::vector<double>& kept = i < node.pivots ? node.factor : node.remainder;
      kept.insert(kept.end(), row(i) + i, row(i) + matrix_.columns);
    }
    node.factor.resize(trapezoid(node.pivots, matrix_.columns));
  }

private:
  Staircase matrix_;
  std::vector<std::size_t> ends_;
};

/// Gives each leaf its parts of shared rows, and each link the node that removes it.
void TreeFactors::link(const TreeMatrix& matrix, std::vector<std::size_t>& owners) {
  // The join that removes a link is the last of those that lie between its two leaves.
  std::vector<std::size_t> parents(nodes_.size(), nodes_.size() - 1);
  for (std::size_t index = 0; index < nodes_.size(); ++index) {
    std::ranges::for_each(nodes_[index].children, [&](std::size_t child) { parents[child] = index; });
  }
  const auto common_ancestor = [&](std::size_t a, std::size_t b) {
    while (a != b) {
      (a < b ? a : b) = parents[std::min(a, b)];
    }
    return a;
  };
  std::vector<unsigned> counts(matrix.rows);
  for (const TreeMatrix::Leaf& leaf : matrix.leaves) {
    std::ranges::for_each(leaf.rows, [&](std::size_t row) { ++counts[row]; });
  }
  std::vector<std::pair<std::size_t, std::size_t>> last(matrix.rows, {none, 0}); // a leaf, and the part in it
  for (std::size_t index = 0; index < leaves_; ++index) {
    const std::vector<std::size_t>& rows = matrix.leaves[index].rows;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (counts[rows[i]] == 1) {
        continue;
      }
      Part part{i, none, none, std::sqrt(counts[rows[i]])};
      if (const auto [leaf, place] = last[rows[i]]; leaf != none) {
        part.before = nodes_[leaf].parts[place].after = owners.size();
        owners.push_back(common_ancestor(leaf, index));
      }
      last[rows[i]] = {index, nodes_[index].parts.size()};
      nodes_[index].parts.push_back(part);
    }
  }
}

TreeFactors::TreeFactors(const TreeMatrix& matrix, std::span<const char> dropped)
    : columns_(matrix.columns()), leaves_(matrix.leaves.size()), nodes_(2 * leaves_) {
  std::vector<std::size_t> runs(leaves_); // the node of the run that starts at each leaf
  std::iota(runs.begin(), runs.end(), 0);
  for (std::size_t j = 0; j + 1 < leaves_; ++j) {
    nodes_[leaves_ + j].children = {runs[matrix.joins[j].first], runs[matrix.joins[j].middle]};
    runs[matrix.joins[j].first] = leaves_ + j;
  }
  nodes_.back().children = {runs.front()};
  std::vector<std::size_t> owners(columns_, nodes_.size() - 1);
  link(matrix, owners);

  // In every node the unknowns stand in the order of their removal. Remainders then stay triangular in the parent.
  const auto sooner = [&](std::size_t a, std::size_t b) { return std::pair(owners[a], a) < std::pair(owners[b], b); };
  for (std::size_t index = 0; index < nodes_.size(); ++index) {
    Node& node = nodes_[index];
    if (index < leaves_) {
      const TreeMatrix::Leaf& leaf = matrix.leaves[index];
      for (std::size_t column = leaf.first_column; column < leaf.first_column + leaf.columns; ++column) {
        owners[column] = index;
        node.unknowns.insert(node.unknowns.end(), dropped.empty() || dropped[column] == 0 ? 1 : 0, column);
      }
      for (std::size_t column = columns_ - matrix.common_columns; column < columns_; ++column) {
        node.unknowns.push_back(column);
      }
    }
    for (const Part& part : node.parts) {
      node.unknowns.insert(node.unknowns.end(), {part.before, part.after});
    }
    std::erase(node.unknowns, none);
    for (const std::size_t child : node.children) {
      const std::span left = std::span(nodes_[child].unknowns).subspan(nodes_[child].pivots);
      node.unknowns.insert(node.unknowns.end(), left.begin(), left.end());
    }
    std::ranges::sort(node.unknowns, sooner);
    node.unknowns.erase(std::unique(node.unknowns.begin(), node.unknowns.end()), node.unknowns.end());
    node.pivots = std::ranges::count(node.unknowns, index, [&](std::size_t unknown) { return owners[unknown]; });
    for (Part& part : node.parts) {
      for (std::size_t* end : {&part.before, &part.after}) {
        *end = *end == none ? none : std::ranges::lower_bound(node.unknowns, *end, sooner) - node.unknowns.begin();
      }
    }
  }
}

double TreeFactors::bytes() const {
  std::size_t kept = 0;
  std::size_t widest = 0;
  for (const Node& node : nodes_) {
    kept += trapezoid(node.pivots, node.unknowns.size()) + node.unknowns.size();
    widest = std::max(widest, node.unknowns.size());
  }
  // A front has up to twice as many rows as columns, and remainders wait beside it.
  return sizeof(double) * static_cast<double>(kept + 3 * widest * widest);
}

void TreeFactors::factor_leaf(const TreeMatrix& matrix, std::size_t index, std::span<const double> damping) {
  thread_local Buffer<double> own_storage;
  thread_local Buffer<double> tied_storage;
  const TreeMatrix::Leaf& leaf = matrix.leaves[index];
  Node& node = nodes_[index];
  const std::size_t common = matrix.common_columns;
  const auto copy_row = [&](std::size_t row, double weight, double* to, std::size_t first_common) {
    const double* from = &leaf.values[row * (leaf.columns + common)];
    for (std::size_t j = 0; j < node.pivots; ++j) {
      to[j] = weight * from[node.unknowns[j] - leaf.first_column];
    }
    for (std::size_t j = 0; j < common; ++j) {
      to[first_common + j] = weight * from[leaf.columns + j];
    }
  };
  // The leaf's own rows are many, and have no links. They are reduced by themselves.
  Front own(leaf.rows.size() + node.pivots, node.pivots + common, own_storage);
  for (std::size_t row = 0, part = 0; row < leaf.rows.size(); ++row) {
    if (part < node.parts.size() && node.parts[part].row == row) {
      ++part;
    } else {
      copy_row(row, 1, own.add_row(0), node.pivots);
    }
  }
  for (std::size_t j = 0; j < node.pivots; ++j) {
    own.add_row(j)[j] = damping[node.unknowns[j]];
  }
  own.factor(nullptr);

  const std::size_t first_common = node.unknowns.size() - common;
  Front tied(node.parts.size() + own.rank(), node.unknowns.size(), tied_storage);
  for (const Part& part : node.parts) {
    double* row = tied.add_row(0);
    copy_row(part.row, part.weight, row, first_common);
    for (const auto& [column, sign] : {std::pair(part.before, -1.0), std::pair(part.after, 1.0)}) {
      if (column != none) {
        row[column] = sign;
      }
    }
  }
  for (std::size_t i = 0; i < own.rank(); ++i) {
    double* row = tied.add_row(i < node.pivots ? i : first_common + i - node.pivots);
    for (std::size_t j = i; j < node.pivots + common; ++j) {
      row[j < node.pivots ? j : first_common + j - node.pivots] = own.row(i)[j];
    }
  }
  tied.factor(nullptr);
  tied.store(node);
}

void TreeFactors::factor_join(std::size_t index, std::span<const double> damping, ThreadPool* pool) {
  struct Source {
    std::span<const double> rows;
    std::vector<std::size_t> places; // of its columns in the front
    std::size_t next = 0;
  };
  Node& node = nodes_[index];
  std::vector<Source> sources;
  std::size_t rows = node.pivots;
  for (const std::size_t child : node.children) {
    Source& source = sources.emplace_back(Source{nodes_[child].remainder});
    for (std::size_t j = 0, k = nodes_[child].pivots; k < nodes_[child].unknowns.size(); ++j) {
      if (node.unknowns[j] == nodes_[child].unknowns[k]) {
        source.places.push_back(j);
        ++k;
      }
    }
    rows += source.places.size();
  }
  // Large fronts are few, and their memory is better given back.
  thread_local Buffer<double> reused;
  Buffer<double> passing;
  Front front(rows, node.unknowns.size(), rows > 2000 ? passing : reused);
  for (std::size_t j = 0; j < node.unknowns.size(); ++j) {
    for (Source& source : sources) {
      if (!source.rows.empty() && source.places[source.next] == j) {
        double* row = front.add_row(j);
        const std::size_t length = source.places.size() - source.next;
        for (std::size_t k = 0; k < length; ++k) {
          row[source.places[source.next + k]] = source.rows[k];
        }
        source.rows = source.rows.subspan(length);
        ++source.next;
      }
    }
    if (j < node.pivots && node.unknowns[j] < columns_) {
      front.add_row(j)[j] = damping[node.unknowns[j]];
    }
  }
  std::ranges::for_each(node.children, [&](std::size_t child) { nodes_[child].remainder = std::vector<double>(); });
  front.factor(pool);
  front.store(node);
}

void TreeFactors::visit_subtree(std::size_t index, bool upwards, const std::function<void(std::size_t)>& visit) const {
  if (!upwards) {
    visit(index);
  }
  std::ranges::for_each(nodes_[index].children, [&](std::size_t child) { visit_subtree(child, upwards, visit); });
  if (upwards) {
    visit(index);
  }
}

TreeFactors::Shares TreeFactors::shares_for(const ThreadPool& pool) const {
  constexpr std::size_t subtrees_per_thread = 4;
  const std::size_t most_leaves = leaves_ / (subtrees_per_thread * pool.size()) + 1;
  std::vector<std::size_t> sizes(nodes_.size(), 1);
  Shares shares;
  for (std::size_t index = leaves_; index < nodes_.size(); ++index) {
    const std::vector<std::size_t>& children = nodes_[index].children;
    sizes[index] = children.size() == 1 ? none : sizes[children[0]] + sizes[children[1]];
    if (sizes[index] > most_leaves) {
      shares.upper.push_back(index);
      std::ranges::copy_if(children, std::back_inserter(shares.subtrees),
                           [&](auto c) { return sizes[c] <= most_leaves; });
    }
  }
  std::ranges::stable_sort(shares.subtrees, std::greater<>(), [&](std::size_t index) { return sizes[index]; });
  return shares;
}

bool TreeFactors::factor(const TreeMatrix& matrix, std::span<const double> damping, ThreadPool& pool) {
  const Shares shares = shares_for(pool);
  pool.run(shares.subtrees.size(), [&](std::size_t task) {
    visit_subtree(shares.subtrees[task], true, [&](std::size_t index) {
      return index < leaves_ ? factor_leaf(matrix, index, damping) : factor_join(index, damping, nullptr);
    });
  });
  std::ranges::for_each(shares.upper, [&](std::size_t index) { factor_join(index, damping, &pool); });
  return std::ranges::all_of(nodes_, [](const Node& node) {
    bool regular = true;
    for (std::size_t i = 0; i < node.pivots; ++i) {
      regular = regular && std::isnormal(node.factor[trapezoid(i, node.unknowns.size())]);
    }
    return regular;
  });
}

void TreeFactors::solve(std::span<double> x, ThreadPool& pool) const {
  const ProductKernels<double> kernels = product_kernels<double>();
  const std::size_t count = x.size() / columns_;
  std::vector<std::size_t> starts{0}; // of each node's own [vector][unknown]
  std::ranges::for_each(nodes_,
                        [&](const Node& node) { starts.push_back(starts.back() + count * node.unknowns.size()); });
  std::vector<double> locals(starts.back());
  std::vector<double> solved(x.size()); // Dropped columns stay zero.
  // Calls `visit` with each of the children's entries that are left to the node, and with the node's own.
  const auto for_each_handed_on = [&](std::size_t index, const auto& visit) {
    const std::vector<std::size_t>& unknowns = nodes_[index].unknowns;
    for (const std::size_t child : nodes_[index].children) {
      const std::vector<std::size_t>& theirs = nodes_[child].unknowns;
      for (std::size_t j = 0, i = nodes_[child].pivots; i < theirs.size(); ++j) {
        for (std::size_t k = 0; k < count && unknowns[j] == theirs[i]; ++k) {
          visit(locals[starts[child] + k * theirs.size() + i], locals[starts[index] + k * unknowns.size() + j]);
        }
        i += unknowns[j] == theirs[i] ? 1 : 0;
      }
    }
  };
  // The products add, so each substitution changes the sign. The second change restores it.
  const auto forward = [&](std::size_t index) {
    const Node& node = nodes_[index];
    const std::size_t width = node.unknowns.size();
    double* own = locals.data() + starts[index];
    for_each_handed_on(index, [](double child, double& parent) { parent += child; });
    for (std::size_t i = 0; i < node.pivots; ++i) {
      const double* row = &node.factor[trapezoid(i, width)];
      const double inverse = -1 / row[0];
      for (std::size_t k = 0; k < count; ++k) {
        own[k * width + i] =
            inverse * (own[k * width + i] + (node.unknowns[i] < columns_ ? x[k * columns_ + node.unknowns[i]] : 0));
      }
      kernels.product({count, width - i - 1, 1, own + i, width, 0, row + 1, 0, own + i + 1, width, true});
    }
  };
  const auto backward = [&](std::size_t index) {
    const Node& node = nodes_[index];
    const std::size_t width = node.unknowns.size();
    double* own = locals.data() + starts[index];
    for (std::size_t i = node.pivots; i-- > 0;) {
      const double* row = &node.factor[trapezoid(i, width)];
      const double inverse = -1 / row[0];
      kernels.dots({count, width - i - 1, own + i + 1, width, row + 1, own + i, width});
      for (std::size_t k = 0; k < count; ++k) {
        own[k * width + i] *= inverse;
        if (node.unknowns[i] < columns_) {
          solved[k * columns_ + node.unknowns[i]] = own[k * width + i];
        }
      }
    }
    for_each_handed_on(index, [](double& child, double parent) { child = parent; });
  };
  const Shares shares = shares_for(pool);
  pool.run(shares.subtrees.size(), [&](std::size_t task) { visit_subtree(shares.subtrees[task], true, forward); });
  std::ranges::for_each(shares.upper, forward);
  std::for_each(shares.upper.rbegin(), shares.upper.rend(), backward);
  pool.run(shares.subtrees.size(), [&](std::size_t task) { visit_subtree(shares.subtrees[task], false, backward); });
  std::ranges::copy(solved, x.begin());
}

} // namespace pwnn
