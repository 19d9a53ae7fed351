#include "algebra/parallel/ranks.hpp"
#include "pwnn/engine.hpp"
#include "pwnn/error.hpp"
#include "space/backend/distributed_engine.hpp"
#include "space/backend/torch_module.hpp"
#include "space/engine/patch_engine.hpp"
#include "space/engine/simd_engine.hpp"
#include "space/engine/slab_engine.hpp"

#include <algorithm>

namespace pwnn {
namespace {

void require_known(const std::string& kind, const std::string& name, const std::vector<std::string>& known) {
  if (std::ranges::find(known, name) == known.end()) {
    throw InputError("unknown " + kind + " '" + name + "'" + suggestion(name, known));
  }
}

std::unique_ptr<Engine> make_local_engine(const EngineSettings& settings, const Ansatz& ansatz) {
  require_known("engine", settings.name, {"simd", "torch"});
  require_known("device", settings.device, {"cpu", "cuda"});
  if (settings.threads < 1) {
    throw InputError("an engine needs at least one thread, not " + std::to_string(settings.threads));
  }
  if (ansatz.slabs) {
    return make_slab_engine(ansatz);
  }
  if (ansatz.patches) {
    return std::make_unique<PatchEngine>(ansatz, std::make_shared<PatchEngine::Resources>(settings.threads));
  }
  // Only `torch` runs on a GPU, or runs a trial space that is a LibTorch module.
  const bool has_module = std::ranges::any_of(ansatz.networks, [](const Network& one) { return one.layers.empty(); });
  if (settings.name == "torch" || settings.device == "cuda" || has_module) {
    return torch_module().make_engine(settings, ansatz);
  }
  return make_simd_engine(settings, ansatz);
}

} // namespace

std::unique_ptr<Engine> make_engine(const EngineSettings& settings, const Ansatz& ansatz) {
  std::unique_ptr<Engine> engine = make_local_engine(settings, ansatz);
  const bool is_dense = !ansatz.patches && !ansatz.slabs;
  return settings.distributed && ranks::size() > 1 && is_dense ? distribute(std::move(engine)) : std::move(engine);
}

} // namespace pwnn
