#include "pwnn/local_basis.hpp"

#include "algebra/kernels/vectors.hpp"
#include "pwnn/error.hpp"
#include "pwnn/quadrature.hpp"
#include "space/network/sine_layer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pwnn {
namespace {

/// Of a function's size: the terms of its series below this are rounding errors of the quadrature.
constexpr double negligible_term = 3e-14;
/// A function that the earlier ones match this closely would leave only rounding errors.
constexpr double least_independence = 1e-13;

class Sines final : public LocalBasis {
public:
  explicit Sines(const Options& /*options*/) {}
  [[nodiscard]] AxisBasis functions(int degree, double band) const override { return SineLayer(degree, band); }
};

class Legendre final : public LocalBasis {
public:
  explicit Legendre(const Options& /*options*/) {}
  [[nodiscard]] AxisBasis functions(int degree, double /*band*/) const override { return SineLayer(degree, 0); }
};

/// In the Legendre polynomials whose mean square is 1, without its negligible end.
std::vector<double> series_of(const std::function<double(double)>& function, const std::string& name) {
  static const LineRule rule = gauss_legendre(most_basis_terms + 1);
  std::vector<double> series(rule.nodes.size());
  for (std::size_t node = 0; node < rule.nodes.size(); ++node) {
    const double s = rule.nodes[node];
    const double share = rule.weights[node] / 2 * function(s);
    double before = 0;
    double legendre = 1;
    for (double k = 0; double& term : series) {
      term += share * std::sqrt(2 * k + 1) * legendre;
      before = std::exchange(legendre, ((2 * k + 1) * s * legendre - k * before) / (k + 1));
      ++k;
    }
  }
  const double size = std::sqrt(inner(series, series));
  if (!std::isfinite(size)) {
    throw InputError(name + " is not finite on [-1, 1]");
  }
  while (!series.empty() && std::abs(series.back()) <= negligible_term * size) {
    series.pop_back();
  }
  if (std::ssize(series) >= most_basis_terms) {
    throw InputError(name + " is too rough for a series of " + std::to_string(most_basis_terms) + " polynomials");
  }
  return series;
}

} // namespace

AxisBasis orthonormal_basis(int count, const std::function<double(int index, double s)>& function) {
  AxisBasis basis{count};
  std::vector<std::vector<double>> rows;
  for (int index = 0; index < count; ++index) {
    const std::string name = "function " + std::to_string(index) + " of the local basis";
    std::vector<double> row = series_of([&](double s) { return function(index, s); }, name);
    basis.terms = std::max(basis.terms, static_cast<int>(row.size()));
    row.resize(most_basis_terms);
    const double size = std::sqrt(inner(row, row));
    for (std::size_t k = 0; k < 2 * rows.size(); ++k) { // Twice, against rounding.
      const double share = inner(row, rows[k % rows.size()]);
      row = plus(std::move(row), -share, rows[k % rows.size()]);
    }
    const double left = std::sqrt(inner(row, row));
    if (!(left > least_independence * size)) {
      throw InputError(name + " is zero, or a combination of those before it");
    }
    rows.push_back(plus(std::vector<double>(row.size()), 1 / left, row));
  }
  for (const std::vector<double>& row : rows) {
    for (int k = 0; k < basis.terms; ++k) {
      basis.series.push_back(row[k] * std::sqrt(2.0 * k + 1));
    }
  }
  return basis;
}

void register_local_bases(Registry& registry) {
  registry.add<Sines>("sine", "A frozen layer of sines that spans the equations' waves, made orthonormal");
  registry.add<Legendre>("legendre", "The polynomials that those tend to for long waves");
}

} // namespace pwnn
