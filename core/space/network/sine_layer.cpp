#include "space/network/sine_layer.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

/// The operator -d/ds (1 - s²) d/ds + band² s², which has the layer's outputs as its eigenfunctions. On the orthonormal
/// Legendre polynomials of one parity it is tridiagonal.
struct ProlateOperator {
  std::vector<double> diagonal;
  std::vector<double> beside;

  ProlateOperator(int parity, int terms, double band) {
    for (double k = parity; k < terms; k += 2) {
      diagonal.push_back(k * (k + 1) + band * band * (2 * k * (k + 1) - 1) / ((2 * k + 3) * (2 * k - 1)));
      beside.push_back(band * band * (k + 2) * (k + 1) / ((2 * k + 3) * std::sqrt((2 * k + 1) * (2 * k + 5))));
    }
  }

  /// The pivots of the matrix less `shift`, from the top. As many are negative as eigenvalues lie below the shift.
  [[nodiscard]] std::vector<double> pivots(double shift) const {
    std::vector<double> all(diagonal.size());
    for (std::size_t k = 0; k < all.size(); ++k) {
      all[k] = diagonal[k] - shift - (k == 0 ? 0 : beside[k - 1] * beside[k - 1] / all[k - 1]);
      all[k] = all[k] == 0 ? -1e-100 : all[k];
    }
    return all;
  }

  [[nodiscard]] std::vector<double> eigenvector(int rank, double low, double high) const {
    for (int halving = 0; halving < 60; ++halving) {
      const double middle = (low + high) / 2;
      (std::ranges::count_if(pivots(middle), [](double pivot) { return pivot < 0; }) > rank ? high : low) = middle;
    }
    // Inverse iteration. The shift stays just off the eigenvalue, so that no pivot vanishes.
    const std::vector<double> pivot = pivots(low - 1e-9);
    std::vector<double> vector(diagonal.size(), 1.0);
    for (int iteration = 0; iteration < 4; ++iteration) {
      for (std::size_t k = 1; k < vector.size(); ++k) {
        vector[k] -= beside[k - 1] / pivot[k - 1] * vector[k - 1];
      }
      for (std::size_t k = vector.size(); k-- > 0;) {
        vector[k] = (vector[k] - (k + 1 < vector.size() ? beside[k] * vector[k + 1] : 0)) / pivot[k];
      }
      const double length = std::sqrt(std::inner_product(vector.begin(), vector.end(), vector.begin(), 0.0));
      std::ranges::for_each(vector, [&](double& entry) { entry /= length; });
    }
    return vector;
  }
};

} // namespace

SineLayer::SineLayer(int degree, double band) : AxisBasis{degree + 1, 0, {}, band} {
  // Past the output's own index and the band, the series falls faster than geometrically.
  const int room = outputs + 2 * static_cast<int>(band) + 24;
  std::vector<std::vector<double>> rows(outputs, std::vector<double>(room));
  for (int i = 0; i < outputs; ++i) {
    const double least = i * (i + 1.0);
    const std::vector<double> vector =
        ProlateOperator(i % 2, room, band).eigenvector(i / 2, least, least + band * band);
    for (int k = i % 2; k < room; k += 2) {
      rows[i][k] = vector[k / 2] * std::sqrt(2 * k + 1.0);
      terms = std::abs(vector[k / 2]) > 1e-16 ? std::max(terms, k + 1) : terms;
    }
  }
  for (std::vector<double>& row : rows) {
    // The sign makes the output positive beyond its last zero, as a polynomial with a positive leading term is. The
    // first outputs of a wide band are tiny there, so it is read in the middle, where P₀ and P₁ have its sign.
    const auto index = &row - rows.data();
    double middle = 0;
    double legendre = 1; // Pₖ(0) or its slope, for k of the output's parity
    for (auto k = index % 2; k < room; k += 2) {
      middle += row[k] * legendre;
      legendre *= index % 2 == 0 ? -(k + 1.0) / (k + 2.0) : -(k + 2.0) / (k + 1.0);
    }
    const double sign = (middle > 0) == (index / 2 % 2 == 0) ? 1 : -1;
    std::transform(row.begin(), row.begin() + terms, std::back_inserter(series), [&](double c) { return sign * c; });
  }
}

std::shared_ptr<const AxisBasis> basis_along(const PatchCell& cell, std::size_t axis) {
  return cell.bases.empty() ? std::make_shared<SineLayer>(cell.degree, cell.bands[axis]) : cell.bases[axis];
}

} // namespace pwnn
