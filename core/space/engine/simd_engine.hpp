#pragma once

#include "pwnn/engine.hpp"
#include "space/engine/dense_linearisation.hpp"

namespace pwnn {

/// An engine whose work several processes can share.
class SharingEngine : public Engine {
public:
  /// Every member passes all blocks, and receives its own share of the loss and gradient.
  virtual double gradient_share(const Blocks& blocks, std::span<const double> parameters, std::span<double> gradient,
                                const Team& team) = 0;
  virtual Linearisation& linearise_shared(const Blocks& blocks, std::span<const double> parameters,
                                          std::span<double> rows, Linearisation::Gram gram, const Sharing& sharing) = 0;

  double gradient(const Blocks& blocks, std::span<const double> parameters, std::span<double> gradient) final {
    return gradient_share(blocks, parameters, gradient, {});
  }

  Linearisation& linearise(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows,
                           Linearisation::Gram gram) final {
    return linearise_shared(blocks, parameters, rows, gram, {});
  }
};

/// Throws InputError for networks whose layers do not fit together.
std::unique_ptr<SharingEngine> make_simd_engine(const EngineSettings& settings, const Ansatz& ansatz);

} // namespace pwnn
