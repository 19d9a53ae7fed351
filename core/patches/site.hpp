#pragma once

#include "cutting/fragment.hpp"
#include "pwnn/patches.hpp"

#include <mutex>

namespace pwnn {

/// A fragment with its network's shape, and the nodes that suit that. Immutable and thread-safe.
class Site {
public:
  Site(const Terrain& terrain, Fragment own_fragment, int degree, std::vector<double> bands);

  /// For integrals. It is made when first asked for.
  [[nodiscard]] const FragmentRule& exact_rule() const;
  /// Along each axis of a rule that is `more` finer than the one for the fit.
  [[nodiscard]] int nodes(int more = 0) const;

  const Fragment fragment;
  const PatchCell cell;
  const FragmentRule fit;
  const FragmentRule check; ///< Other nodes, which the fit never sees.

private:
  const Terrain& terrain_;
  mutable std::once_flag once_;
  mutable FragmentRule exact_;
};

} // namespace pwnn
