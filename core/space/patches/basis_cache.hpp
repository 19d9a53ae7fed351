#pragma once

#include "pwnn/patches.hpp"

#include <map>
#include <mutex>

namespace pwnn {

/// A local basis, asked once for each degree and band, so that patches share its functions. Thread-safe.
class BasisCache {
public:
  BasisCache(const Selection& basis, Registry& registry)
      : name_(basis.name), basis_(registry.create<LocalBasis>(basis)) {}

  /// Gives the cell the functions for its degree and bands. Throws InputError if the plugin's are not as it promises.
  void equip(PatchCell& cell) const;

private:
  std::string name_;
  std::unique_ptr<LocalBasis> basis_;
  mutable std::mutex mutex_;
  mutable std::map<std::pair<int, double>, std::shared_ptr<const AxisBasis>> known_;
};

} // namespace pwnn
