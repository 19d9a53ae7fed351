#pragma once

#include "space/patches/patch_space.hpp"

namespace pwnn {

/// The relative L2 norm in which errors are measured. Each field is offset + unit · output.
class FieldNorm {
public:
  /// Whether each field is compared with its own size, or with that of all, as the parts of a mode are.
  enum class Fields { Apart, Together };

  /// Relative to the fields that `parameters` give. `space` outlives the norm.
  FieldNorm(const PatchSpace& space, std::span<const double> parameters, std::span<const double> offsets,
            std::span<const double> units, Fields fields = Fields::Apart);

  /// Takes this as the root mean square of a field, in units of its output.
  void compare_with(std::size_t field, double size) { weights_[field] = 1 / (size * size); }

  /// The size of a change of the parameters, for the field that it changes most.
  [[nodiscard]] double of(std::span<const double> change) const;
  /// The same in each patch, as a root mean square there.
  [[nodiscard]] std::vector<double> by_patch(std::span<const double> change) const;
  /// Half the gradient of the squared norms of all fields together.
  [[nodiscard]] std::vector<double> pull(std::span<const double> change) const;
  /// 1 over the size of each field, in units of its output.
  [[nodiscard]] std::vector<double> inverse_sizes() const;
  /// The variation of each field, as a power of two times its unit. One that nearly vanishes keeps some size.
  [[nodiscard]] const std::vector<double>& sizes() const { return sizes_; }

private:
  const PatchSpace& space_;
  std::vector<double> weights_; ///< The inverse mean square of each field, in units of its output.
  std::vector<double> sizes_;
};

} // namespace pwnn
