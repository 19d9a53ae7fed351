#pragma once

/// @file
/// The interface of a plugin that gives each patch its functions.

#include "pwnn/registry.hpp"

#include <functional>
#include <optional>
#include <vector>

namespace pwnn {

/// Functions ψ₀, ψ₁, ... on [-1, 1], as series in Legendre polynomials. A saved model holds these, and so needs no
/// plugin.
///
///     ψᵢ(s) = Σₖ series[i·terms + k] Pₖ(s),   mean of ψᵢ ψⱼ over [-1, 1] = δᵢⱼ.
struct AxisBasis {
  int outputs = 0;
  int terms = 0;
  std::vector<double> series = {};
  /// Set only by the built-in bases: these are the sine layer's outputs for that band, which a model need not store.
  std::optional<double> sine_band = {};
};

/// The most terms that a series may have.
constexpr int most_basis_terms = 200;

/// The functions that a patch has along each axis, which a recipe chooses by `features` under [network].
///
/// A patch of degree p takes the products ψᵢ(x) ψⱼ(y) ψₖ(z) with i + j + k ≤ p, and its estimate compares that with
/// p - 2. So ψᵢ should vary like a polynomial of degree i. For splitting to converge, they should span the polynomials
/// as the band tends to 0.
class LocalBasis : public Component {
public:
  static constexpr Kind kind = Kind::LocalBasis;

  /// ψ₀ ... ψ_degree. `band` is the largest wave number, on [-1, 1], that the equations carry in the patch. It is
  /// called once for each degree and band, on one thread at a time.
  [[nodiscard]] virtual AxisBasis functions(int degree, double band) const = 0;
};

/// The orthonormal functions whose first n span `function(0, s)` ... `function(n - 1, s)`, for each n up to `count`.
/// Throws InputError unless the given ones are finite, independent, and smooth enough for a series.
AxisBasis orthonormal_basis(int count, const std::function<double(int index, double s)>& function);

/// Adds `sine` and `legendre`. make_registry() does so already. Throws InputError if a name is taken.
void register_local_bases(Registry& registry);

} // namespace pwnn
