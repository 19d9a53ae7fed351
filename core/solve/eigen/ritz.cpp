#include "solve/eigen/ritz.hpp"

#include "algebra/kernels/vectors.hpp"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

/// A vector that the others match this closely is rounding.
constexpr double least_novelty = 1e-13;

double length_of(const Measured& vector) {
  return std::sqrt(inner(vector.whitened, vector.whitened));
}

Measured zero_like(const Measured& vector) {
  return {std::vector<double>(vector.values.size()), std::vector<double>(vector.whitened.size())};
}

Measured combined(const std::vector<Measured>& vectors, const Eigen::VectorXd& factors) {
  Measured sum = zero_like(vectors.front());
  for (std::size_t i = 0; i < vectors.size(); ++i) {
    sum.add(factors[static_cast<long>(i)], vectors[i]);
  }
  return sum;
}

} // namespace

void Measured::add(double factor, const Measured& other) {
  values = plus(std::move(values), factor, other.values);
  whitened = plus(std::move(whitened), factor, other.whitened);
}

bool Measured::orthonormalise(const std::vector<Measured>& others) {
  const double before = length_of(*this);
  for (std::size_t i = 0; i < 2 * others.size(); ++i) { // Twice, against rounding.
    const Measured& other = others[i % others.size()];
    add(-inner(whitened, other.whitened), other);
  }
  const double length = length_of(*this);
  for (std::vector<double>* own : {&values, &whitened}) {
    std::ranges::for_each(*own, [&](double& value) { value /= length; });
  }
  return length > least_novelty * before;
}

std::vector<RitzPair> ritz_pairs(const BlockMap& map, std::vector<Measured> start, int depth) {
  const std::size_t wanted = start.size();
  std::vector<Measured> basis;
  std::vector<Measured> images;
  for (int level = 0; level < depth && !start.empty(); ++level) {
    const std::size_t first = basis.size();
    for (Measured& vector : start) {
      if (vector.orthonormalise(basis)) {

        basis.push_back(std::move(vector));
      }
    }
    start = map(std::span(basis).subspan(first));
    images.insert(images.end(), start.begin(), start.end());
  }
  const auto size = std::ssize(basis);
  Eigen::MatrixXd projected(size, size);
  for (long i = 0; i < size * size; ++i) {
    projected(i / size, i % size) = inner(basis[i / size].whitened, images[i % size].whitened);
  }
  if (size == 0 || !projected.allFinite()) {
    return {};
  }
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(projected);
  std::vector<long> order(solver.info() == Eigen::Success ? size : 0);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](long k) { return -std::abs(solver.eigenvalues()[k]); });
  std::vector<RitzPair> pairs;
  for (std::size_t k = 0; k < std::min(wanted, order.size()); ++k) {
    const Eigen::VectorXd factors = solver.pseudoEigenvectors().col(order[k]).normalized();
    Measured miss = combined(images, factors);
    miss.add(-1, combined(basis, projected * factors));
    const std::complex<double> value = solver.eigenvalues()[order[k]];
    pairs.push_back({value, combined(basis, factors), length_of(miss) / std::abs(value)});
  }
  return pairs;
}

} // namespace pwnn
