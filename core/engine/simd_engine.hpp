#pragma once

#include "engine/dense_linearisation.hpp"
#include "pwnn/engine.hpp"

namespace pwnn {

/// An engine whose Gauss-Newton algebra several processes can share.
class SharingEngine : public Engine {
public:
  virtual Linearisation& linearise_shared(const Blocks& blocks, std::span<const double> parameters,
                                          std::span<double> rows, Linearisation::Gram gram, const Sharing& sharing) = 0;

  Linearisation& linearise(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows,
                           Linearisation::Gram gram) final {
    return linearise_shared(blocks, parameters, rows, gram, {});
  }
};

/// Throws InputError for networks whose layers do not fit together.
std::unique_ptr<SharingEngine> make_simd_engine(const EngineSettings& settings, const Ansatz& ansatz);

} // namespace pwnn
