#include "solve/adaptive/patch_state.hpp"

#include "pwnn/error.hpp"
#include "pwnn/store.hpp"
#include "solve/driver/saved_verdict.hpp"

namespace pwnn {

Model::Window PatchState::window() const {
  Model::Window window{0, space->engine.ansatz(), parameters};
  auto tree = std::make_shared<PatchTree>(*window.ansatz.patches);
  for (std::size_t cell = 0; cell < errors.size(); ++cell) {
    tree->cells[cell].error = errors[cell];
  }
  window.ansatz.patches = std::move(tree);
  return window;
}

Archive PatchState::save(const PatchSetup& setup) const {
  if (space == nullptr) {
    return {};
  }
  Archive saved{{{"sizes", sizes},
                 {"noise", measurements.noise},
                 {"data_weight", {measurements.weight}},
                 {"smoothness", {measurements.smoothness}},
                 {"refinements", {measurements.refinements}},
                 {"balancings", {measurements.balancings}},
                 {"miss", {miss}},
                 {"need", {need}},
                 {"share", {share}},
                 {"errors", errors}}};
  saved.add("model", pack_model({setup.problem.names(), {window()}}));
  saved.add("verdict", save_verdict(verdict));
  return saved;
}

PatchState PatchState::restore(const PatchSetup& setup, const Archive& saved) {
  if (saved.arrays.empty()) {
    return {};
  }
  Model::Window window = unpack_model(saved.part("model"), "the checkpoint").windows.front();
  if (!window.ansatz.patches || window.ansatz.frame.space != setup.geometry.dimension()) {
    throw InputError("the checkpoint holds no patches for this problem");
  }
  PatchState state{setup.space_on({setup.geometry, *window.ansatz.patches, setup.resources->pool}),
                   std::move(window.parameters),
                   saved.array("sizes"),
                   {},
                   saved.number("share"),
                   saved.array("errors"),
                   restore_verdict(saved.part("verdict"))};
  state.measurements.noise = saved.array("noise");
  state.measurements.weight = saved.number("data_weight");
  state.measurements.smoothness = saved.number("smoothness");
  state.measurements.refinements = saved.number("refinements");
  state.measurements.balancings = saved.number("balancings");
  state.miss = saved.number("miss");
  state.need = saved.arrays.contains("need") ? saved.number("need") : state.verdict.error;
  if (state.parameters.size() != state.space->size() || state.sizes.size() != setup.scales.sizes.size() ||
      state.measurements.noise.size() != setup.problem.data.size() || state.errors.size() > state.space->patches()) {
    throw InputError("the checkpoint's parameters do not fit its patches");
  }
  return state;
}

} // namespace pwnn
