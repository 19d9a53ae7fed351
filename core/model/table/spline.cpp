#include "model/table/interpolant.hpp"

#include <algorithm>
#include <array>

namespace pwnn::tabular {
namespace {

/// The B-splines that are not zero at a point: those from `first` on.
struct Basis {
  std::size_t first = 0;
  std::array<double, 4> values = {};
};

/// Splines along one axis. With fewer than four sites they are one polynomial.
class SplineAxis {
public:
  explicit SplineAxis(const std::vector<double>& sites)
      : size_(sites.size()), degree_(std::min<std::size_t>(3, size_ - 1)), knots_(degree_ + 1, sites.front()) {
    for (std::size_t i = 2; i + 2 < size_; ++i) {
      knots_.push_back(sites[i]);
    }
    knots_.insert(knots_.end(), degree_ + 1, sites.back());
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t degree() const { return degree_; }

  /// Cox and de Boor's recurrence, whose last `order` steps differentiate.
  [[nodiscard]] Basis basis(double x, std::size_t order) const {
    const std::size_t span = std::upper_bound(&knots_[degree_ + 1], &knots_[size_], x) - knots_.data() - 1;
    Basis basis{span - degree_, {order <= degree_ ? 1.0 : 0.0}};
    for (std::size_t p = 1; p <= degree_; ++p) {
      const bool differentiates = p + order > degree_;
      double carried = 0;
      for (std::size_t j = 0; j < p; ++j) {
        const double low = knots_[span + 1 + j - p];
        const double high = knots_[span + 1 + j];
        const double share = basis.values[j] / (high - low);
        basis.values[j] = carried + share * (differentiates ? -static_cast<double>(p) : high - x);
        carried = share * (differentiates ? static_cast<double>(p) : x - low);
      }
      basis.values[p] = carried;
    }
    return basis;
  }

  /// Turns values into coefficients along this axis, whose entries lie `stride` apart. The collocation matrix is
  /// banded and totally positive, so elimination needs no pivoting.
  void fit(const std::vector<double>& sites, std::vector<double>& values, std::size_t stride) const {
    const auto combine = [&](std::size_t row, double scale, std::size_t other, double factor) {
      for (std::size_t block = 0; block < values.size(); block += size_ * stride) {
        for (std::size_t i = block; i < block + stride; ++i) {
          values[i + row * stride] = scale * values[i + row * stride] - factor * values[i + other * stride];
        }
      }
    };
    std::vector<Basis> rows;
    for (std::size_t i = 0; i < size_; ++i) {
      Basis row = basis(sites[i], 0);
      for (std::size_t k = row.first; k < i; ++k) {
        const Basis& pivot = rows[k];
        const double factor = row.values[k - row.first] / pivot.values[k - pivot.first];
        for (std::size_t j = k; j <= pivot.first + degree_; ++j) {
          row.values[j - row.first] -= factor * pivot.values[j - pivot.first];
        }
        combine(i, 1, k, factor);
      }
      rows.push_back(row);
    }
    for (std::size_t i = size_; i-- > 0;) {
      const Basis& row = rows[i];
      for (std::size_t j = i + 1; j <= row.first + degree_; ++j) {
        combine(i, 1, j, row.values[j - row.first]);
      }
      combine(i, 1 / row.values[i - row.first], i, 0);
    }
  }

private:
  std::size_t size_;
  std::size_t degree_;
  std::vector<double> knots_;
};

class Spline final : public Interpolant {
public:
  Spline(const std::vector<std::vector<double>>& axes, std::vector<double> values) : coefficients_(std::move(values)) {
    std::size_t stride = coefficients_.size();
    for (const std::vector<double>& sites : axes) {
      stride /= sites.size();
      axes_.emplace_back(sites).fit(sites, coefficients_, stride);
    }
  }

  [[nodiscard]] double value(const double* x, const Derivative& derivative) const override {
    std::array<Basis, most_arguments> bases;
    for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
      bases[axis] = axes_[axis].basis(x[axis], std::ranges::count(derivative, static_cast<int>(axis)));
    }
    return contract(bases, 0, 0);
  }

private:
  [[nodiscard]] double contract(std::span<const Basis> bases, std::size_t axis, std::size_t index) const {
    if (axis == axes_.size()) {
      return coefficients_[index];
    }
    double sum = 0;
    for (std::size_t j = 0; j <= axes_[axis].degree(); ++j) {
      sum += bases[axis].values[j] * contract(bases, axis + 1, index * axes_[axis].size() + bases[axis].first + j);
    }
    return sum;
  }

  std::vector<SplineAxis> axes_;
  std::vector<double> coefficients_;
};

} // namespace

std::unique_ptr<Interpolant> make_spline(const std::vector<std::vector<double>>& axes, std::vector<double> values) {
  return std::make_unique<Spline>(axes, std::move(values));
}

} // namespace pwnn::tabular
