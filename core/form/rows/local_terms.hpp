#pragma once

#include "space/patches/patch_space.hpp"

namespace pwnn {

/// The wave numbers that a patch's features resolve.
struct Resolution {
  explicit Resolution(const PatchCell& cell);

  double least = 0; ///< Along its longest side.
  Position along = {};
};

/// The size of an expression's terms in one patch, linearised about the present solution.
class LocalTerms {
public:
  struct Term {
    Expr leaf;
    double mean = 0; ///< Of its coefficient, over the points.
    double size = 0; ///< The root mean square of that, or what it would be if the fields were a little different.
  };

  /// `sizes` is the typical variation of each field, and `length` the size of the domain.
  LocalTerms(std::vector<double> sizes, double length) : sizes_(std::move(sizes)), length_(length) {}

  /// Reads a few of the points. Not thread-safe.
  [[nodiscard]] std::vector<Term> terms(const Expr& e, PatchSpace& space, std::span<const double> parameters, int patch,
                                        const Points& points);
  /// How much the expression changes when each field varies by its size, at the patch's wave numbers.
  /// It is a power of two, so that patches share compiled expressions, and 0 if no field has a say.
  /// Fields before `first_field` are left out.
  [[nodiscard]] double size(const Expr& e, PatchSpace& space, std::span<const double> parameters, int patch,
                            const Points& points, int first_field = 0);

private:
  struct Linearised {
    Expr source; ///< Keeps the address that it is known by.
    std::vector<Term> terms;
    std::shared_ptr<const Form> form; ///< Two rows for each term. Null if all coefficients are constant.
  };
  const Linearised& linearised(const Expr& e);

  std::vector<double> sizes_;
  double length_;
  std::map<const Node*, Linearised> known_;
};

/// For each patch and axis, the wave number at which the equations oscillate freely, as Helmholtz's does at k. Else 0.
std::vector<std::vector<double>> free_waves(const Problem& problem, LocalTerms& terms, PatchSpace& space,
                                            std::span<const double> parameters);

/// For each patch, a cut that parts it from the boundary layer which the equations allow on one of its flat walls, if
/// that layer is too thin for its features.
std::vector<std::optional<Cut>> layer_cuts(const Problem& problem, LocalTerms& terms, PatchSpace& space,
                                           std::span<const double> parameters);

/// The largest ratio of convection to diffusion, at the patches' own wave numbers. Above 1, layers are not resolved.
double peclet_number(const Problem& problem, LocalTerms& terms, PatchSpace& space, std::span<const double> parameters);

} // namespace pwnn
