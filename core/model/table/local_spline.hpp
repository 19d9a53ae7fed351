#pragma once

#include "model/table/dual.hpp"

namespace pwnn::tabular {

/// Σ wᵢ (|x - xᵢ|² + ε²)^(3/2) plus a quadratic, through a few points in about the unit ball.
/// That is the cubic spline of several dimensions, rounded off so that all its derivatives exist.
class LocalSpline {
public:
  LocalSpline() = default;
  LocalSpline(Points points, const std::vector<double>& values);

  template <std::size_t Order> [[nodiscard]] Dual<Order> value(const DualPoint<Order>& x) const {
    Dual<Order> sum;
    for (std::size_t i = 0; i < weights_.size(); ++i) {
      sum.add(weights_[i], kernel(x, points_[i]));
    }
    for (const Term& term : terms_) {
      sum.add(term.weight, monomial(x, term));
    }
    return sum;
  }

private:
  /// The product of two coordinates, where -1 stands for the factor 1.
  struct Term {
    int first = -1;
    int second = -1;
    double weight = 0;
  };

  template <std::size_t Order> Dual<Order> kernel(const DualPoint<Order>& x, const double* centre) const {
    constexpr double rounding = 0.05;
    Dual<Order> square{{rounding * rounding}};
    for (int axis = 0; axis < points_.columns; ++axis) {
      const Dual<Order> offset = x[axis].mapped(centre[axis], 1);
      square.add(1, offset * offset);
    }
    return square.power(1.5, square.parts[0] * std::sqrt(square.parts[0]));
  }

  template <std::size_t Order> static Dual<Order> monomial(const DualPoint<Order>& x, const Term& term) {
    const Dual<Order> one{{1}};
    return (term.first < 0 ? one : x[term.first]) * (term.second < 0 ? one : x[term.second]);
  }

  [[nodiscard]] DualPoint<0> point(std::size_t index) const;
  void choose_terms();

  Points points_;
  std::vector<double> weights_;
  std::vector<Term> terms_;
};

} // namespace pwnn::tabular
