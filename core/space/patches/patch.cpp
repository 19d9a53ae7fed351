#include "space/patches/patch.hpp"

#include "algebra/kernels/householder.hpp"
#include "space/patches/modes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

/// Keeps combinations of features that vanish on a cut cell from growing in a fit.
constexpr double fit_damping = 1e-10;

/// The R of the features at the nodes, in that order, beside further columns [column][node]. Its rows are `stride`
/// long.
std::vector<double> triangular_fit(const Patch& patch, std::span<const std::size_t> order,
                                   std::span<const double> further, std::size_t stride) {
  const WeightedPoints& rule = patch.fit.volume;
  const std::size_t nodes = rule.weights.size();
  const std::size_t features = order.size();
  const std::size_t columns = features + further.size() / nodes;
  const double volume = std::reduce(rule.weights.begin(), rule.weights.end());
  FeatureTable table;
  table.tabulate(patch.cell, rule.points);
  std::vector<double> values(nodes * features);
  table.write({}, values.data(), features);
  std::vector<double> matrix((nodes + features) * stride);
  for (std::size_t node = 0; node < nodes; ++node) {
    const double root = std::sqrt(rule.weights[node] / volume);
    for (std::size_t j = 0; j < columns; ++j) {
      matrix[node * stride + j] =
          root * (j < features ? values[node * features + order[j]] : further[(j - features) * nodes + node]);
    }
  }
  std::vector<std::size_t> ends(columns, nodes + features);
  for (std::size_t j = 0; j < features; ++j) {
    matrix[(nodes + j) * stride + j] = fit_damping;
    ends[j] = nodes + j + 1;
  }
  triangularise({matrix.data(), nodes + features, columns, stride, ends});
  matrix.resize(features * stride);
  matrix.shrink_to_fit();
  return matrix;
}

} // namespace

RuleEmphases::RuleEmphases(const CutCellRule& rule, const CutGeometry& geometry)
    : volume(emphasis_on(rule.volume, geometry)) {
  for (const auto& [part, nodes] : rule.walls) {
    walls[part] = emphasis_on(nodes, geometry);
  }
}

Patch::Patch(const CutGeometry& geometry, CutCell own_cut_cell, const PatchCell& features)
    : cut_cell(std::move(own_cut_cell)), cell{cut_cell.box,      features.degree, features.bands,
                                              cut_cell.material, cut_cell.side,   0,
                                              features.bases},
      fit(rule_in(geometry, cut_cell, {nodes()})), check(rule_in(geometry, cut_cell, {nodes(1)})),
      fit_emphases(fit, geometry), check_emphases(check, geometry), geometry_(geometry) {}

// One node more than the degree has would just determine the features of a line, and leave no residual to read.
// With more axes it leaves enough, since the features stop at that total degree.
// Gauss nodes suit only a whole box. A cut one gets one more, to keep its features from swinging between them.
int Patch::nodes(int more) const {
  return cell.degree + (cell.box.size() == 1 ? 2 : 1) + (cut_cell.fills_box ? 0 : 1) + more;
}

const CutCellRule& Patch::exact_rule() const {
  std::call_once(once_, [&] { exact_ = rule_in(geometry_, cut_cell, {cell.degree + 2, true}); });
  return exact_;
}

const FeatureTable& Patch::check_table() const {
  std::call_once(table_once_, [&] { check_table_.tabulate(cell, check.volume.points); });
  return check_table_;
}

const std::vector<double>& Patch::feature_means() const {
  std::call_once(means_once_, [&] {
    thread_local FeatureTable table;
    table.tabulate(cell, check.volume.points);
    std::vector<double> shares = check.volume.weights;
    const double volume = std::reduce(shares.begin(), shares.end());
    std::ranges::for_each(shares, [&](double& share) { share /= volume; });
    feature_means_.resize(cell.features());
    table.accumulate({}, shares.data(), feature_means_.data());
  });
  return feature_means_;
}

void Patch::whiten(std::span<const double> values, double* whitened) const {
  const std::size_t features = cell.features();
  const std::size_t stride = padded_stride(features);
  std::call_once(whitening_once_, [&] {
    const std::vector<std::array<int, 3>> indices = feature_indices(cell);
    by_degree_.resize(features);
    std::iota(by_degree_.begin(), by_degree_.end(), 0);
    std::ranges::stable_sort(by_degree_, {},
                             [&](std::size_t j) { return std::reduce(indices[j].begin(), indices[j].end()); });
    whitening_ = cut_cell.fills_box ? std::vector<double>{} : triangular_fit(*this, by_degree_, {}, stride);
  });
  for (std::size_t first = 0; first < values.size(); first += features) {
    double* own = whitened + first;
    std::ranges::transform(by_degree_, own, [&](std::size_t j) { return values[first + j]; });
    for (std::size_t i = 0; i < features && !whitening_.empty(); ++i) {
      own[i] = std::transform_reduce(own + i, own + features, &whitening_[i * stride + i], 0.0);
    }
  }
}

void Patch::fit_values(std::span<const double> values, std::span<double> parameters) const {
  const std::size_t features = cell.features();
  const std::size_t outputs = parameters.size() / features;
  const std::size_t stride = padded_stride(features + outputs);
  std::vector<std::size_t> order(features);
  std::iota(order.begin(), order.end(), 0);
  const std::vector<double> matrix = triangular_fit(*this, order, values, stride);
  for (std::size_t output = 0; output < outputs; ++output) {
    double* own = &parameters[output * features];
    for (std::size_t j = features; j-- > 0;) {
      const double* row = &matrix[j * stride];
      own[j] = (row[features + output] - std::inner_product(row + j + 1, row + features, own + j + 1, 0.0)) / row[j];
    }
  }
}

} // namespace pwnn
