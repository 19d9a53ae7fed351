#include "pwnn/complex.hpp"

#include <cmath>

namespace pwnn {
namespace {

/// Up to this, a whole power is a product, which is smooth at zero.
constexpr double highest_product = 64;

Complex whole_power(const Complex& base, int exponent) {
  if (exponent <= 1) {
    return exponent == 1 ? base : exponent == 0 ? Complex(1, 0) : Complex(1, 0) / whole_power(base, -exponent);
  }
  const Complex root = whole_power(base, exponent / 2);
  return exponent % 2 == 0 ? root * root : root * root * base;
}

} // namespace

Complex operator+(const Complex& a, const Complex& b) {
  return {a.re + b.re, a.im + b.im};
}

Complex operator-(const Complex& a, const Complex& b) {
  return {a.re - b.re, a.im - b.im};
}

Complex operator-(const Complex& a) {
  return {-a.re, -a.im};
}

Complex operator*(const Complex& a, const Complex& b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

Complex operator/(const Complex& a, const Complex& b) {
  if (b.im.is_zero()) {
    return {a.re / b.re, a.im.is_zero() ? a.im : a.im / b.re};
  }
  const Expr square = squared_modulus(b);
  return a * Complex(b.re / square, -b.im / square);
}

Complex conj(const Complex& z) {
  return {z.re, -z.im};
}

Expr squared_modulus(const Complex& z) {
  return pow(z.re, 2) + pow(z.im, 2);
}

Expr abs(const Complex& z) {
  return sqrt(squared_modulus(z));
}

Expr arg(const Complex& z) {
  return atan2(z.im, z.re);
}

Complex exp(const Complex& z) {
  return {exp(z.re) * cos(z.im), exp(z.re) * sin(z.im)};
}

Complex log(const Complex& z) {
  return {0.5 * log(squared_modulus(z)), arg(z)};
}

Complex sqrt(const Complex& z) {
  return pow(z, Complex(0.5, 0));
}

Complex pow(const Complex& base, const Complex& exponent) {
  const double power = exponent.re.constant().value_or(NAN);
  if (!exponent.im.is_zero()) {
    return exp(exponent * log(base));
  }
  if (power == std::round(power) && std::abs(power) <= highest_product) {
    return whole_power(base, static_cast<int>(power));
  }
  const Expr modulus = pow(squared_modulus(base), exponent.re / 2);
  return {modulus * cos(exponent.re * arg(base)), modulus * sin(exponent.re * arg(base))};
}

Complex sin(const Complex& z) {
  return {sin(z.re) * cosh(z.im), cos(z.re) * sinh(z.im)};
}

Complex cos(const Complex& z) {
  return {cos(z.re) * cosh(z.im), -sin(z.re) * sinh(z.im)};
}

Complex sinh(const Complex& z) {
  return {sinh(z.re) * cos(z.im), cosh(z.re) * sin(z.im)};
}

Complex cosh(const Complex& z) {
  return {cosh(z.re) * cos(z.im), sinh(z.re) * sin(z.im)};
}

Complex diff(const Complex& z, int axis) {
  return {diff(z.re, axis), diff(z.im, axis)};
}

Complex dt(const Complex& z) {
  return {dt(z.re), dt(z.im)};
}

Complex dn(const Complex& z) {
  return {dn(z.re), dn(z.im)};
}

Complex laplace(const Complex& z) {
  return {laplace(z.re), laplace(z.im)};
}

} // namespace pwnn
