#include "pwnn/store.hpp"
#include "space/network/sine_layer.hpp"
#include "store/sample_model.hpp"
#include "store/sample_patches.hpp"
#include "support/refusal.hpp"
#include "support/scratch.hpp"
#include "support/text.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

using namespace pwnn;
using namespace pwnn::test;

namespace {

void check_is_patch_sample(const Model& model) {
  const Model sample = sample_patch_model();
  REQUIRE(model.windows.size() == 4);
  CHECK(model.windows[0].ansatz.patches == model.windows[2].ansatz.patches);
  const Model::Window& window = model.windows[3];
  CHECK(window.parameters == sample.windows[3].parameters);
  CHECK((window.ansatz.networks.empty() && window.ansatz.weights == 1));
  CHECK(window.ansatz.fields.at(1).id() == output(1, {0}).id());
  const PatchTree& tree = *window.ansatz.patches;
  const PatchTree& expected = *sample.windows[3].ansatz.patches;
  CHECK(tree.outputs == 2);
  const auto node = [](const PatchTree::Node& n) {
    return std::tuple(n.axis, n.position, n.below, n.above, n.first_cell, n.cells);
  };
  CHECK(std::ranges::equal(tree.nodes, expected.nodes, {}, node, node));
  const auto cell = [](const PatchCell& c) {
    return std::tuple(c.box.at(0).low, c.box[0].high, c.box.at(1).low, c.box[1].high, c.degree, c.bands, c.material,
                      c.side, c.error);
  };
  CHECK(std::ranges::equal(tree.cells, expected.cells, {}, cell, cell));
  CHECK(tree.locate({3, {0.49, 0.5, 0, 0.51, 0.5, 0, 1.1, 0.4, 0, 1.9, 0.1, 0}}) == std::vector{0, 1, 2, 3});
}

std::string after_change(const std::string& name, std::size_t position, double value) {
  Archive archive = pack_model(sample_patch_model());
  archive.arrays.at("tree0/" + name).at(position) = value;
  return refusal([&] { unpack_model(archive, "m"); });
}

/// What the engine takes for granted: the leaves hold each cell once, and each cell is a network.
bool has_consistent_patches(const Model::Window& window) {
  const PatchTree& tree = *window.ansatz.patches;
  std::multiset<int> held;
  for (std::vector<int> open = {0}; !open.empty();) {
    const PatchTree::Node& node = tree.nodes.at(open.back());
    open.pop_back();
    if (node.axis >= 0) {
      open.insert(open.end(), {node.below, node.above});
    }
    for (int i = 0; node.axis < 0 && i < node.cells; ++i) {
      held.insert(node.first_cell + i);
    }
  }
  const auto is_network = [](const PatchCell& cell) {
    return cell.box[0].length() > 0 && cell.box[1].length() > 0 && std::ranges::min(cell.bands) >= 0 &&
           std::ranges::max(cell.bands) <= widest_band;
  };
  return held == std::multiset{0, 1, 2, 3} && std::ranges::all_of(tree.cells, is_network) &&
         window.ansatz.parameter_count() == window.parameters.size();
}

Model with_tree(const PatchTree& tree, const Frame& frame, const std::vector<std::string>& axes) {
  const Ansatz ansatz{frame, {}, 0, {output(0)}, {}, std::make_shared<const PatchTree>(tree)};
  return {{axes, {"u"}, {}}, {{0, ansatz, std::vector<double>(ansatz.parameter_count(), 1)}}};
}

} // namespace

TEST_CASE("a model with patches comes back whole, and holds each distinct tree once") {
  const ScratchFolder folder;
  save_model(folder / "m", sample_patch_model());
  check_is_patch_sample(load_model(folder / "m"));
  const Archive archive = load_archive(folder / "m");
  CHECK(archive.text("content") == "model 2");
  CHECK(archive.text("trees") == "2");
  CHECK(archive.shapes.at("tree1/boxes") == std::vector<std::size_t>{4, 2, 2});
}

TEST_CASE("a model of format 2 stays readable") {
  check_is_patch_sample(load_model(PWNN_SOURCE_DIR "/tests/fuzz/seeds/model/patches.safetensors"));
}

TEST_CASE("a model without patches is written as it was in format 1") {
  const Archive stored = load_archive(PWNN_SOURCE_DIR "/tests/fuzz/seeds/model/sample.safetensors");
  CHECK(encode_archive(pack_model(sample_model())) == encode_archive(stored));
}

TEST_CASE("a tree may have no space") {
  const Model model = with_tree({{{-1, 0, 0, 0, 0, 1}}, {{}}}, {0, true}, {"t"});
  const Model read = unpack_model(decode_archive(encode_archive(pack_model(model)), "m"), "m");
  CHECK(read.windows.at(0).ansatz.patches->parameter_count() == 1);
}

TEST_CASE("an inconsistent tree is refused with the row at fault") {
  CHECK(after_change("nodes", 0, 2) ==
        "m: the model is corrupted: 'tree0/nodes' has in row 0 an axis that the space lacks");
  CHECK_SAYS(after_change("nodes", 1, NAN), "row 0 a number that is not finite");
  CHECK_SAYS(after_change("nodes", 2, 5), "row 0 a child that is no node");
  CHECK_SAYS(after_change("nodes", 3, 1), "row 0 a child that has a parent already");
  CHECK_SAYS(after_change("nodes", 5, 3), "row 0 a root that does not hold all cells");
  CHECK_SAYS(after_change("nodes", 10, 1), "row 0 cells that its children do not share out");
  CHECK_SAYS(after_change("nodes", 12, -1), "row 3 a node without a parent");
  CHECK_SAYS(after_change("nodes", 14, 2), "row 2 a child that does not follow its parent");
  CHECK_SAYS(after_change("nodes", 29, 1), "row 4 cells that the tree lacks");
  CHECK_SAYS(after_change("boxes", 5, 0.5), "'tree0/boxes' has in row 1 a side without a positive, finite length");
  CHECK_SAYS(after_change("degrees", 1, highest_patch_degree + 1), "row 1 a degree that is out of range");
  CHECK_SAYS(after_change("degrees", 1, 2), "'window0/coefficients' does not match the tree");
  CHECK_SAYS(after_change("bands", 7, widest_band + 1), "row 3 a band that is out of range");
  CHECK_SAYS(after_change("sides", 0, INFINITY), "row 0 a number that is not finite");
  CHECK_SAYS(after_change("errors", 0, -1), "'tree0/errors' has a negative entry");
  CHECK(after_change("errors", 0, NAN) == "accepted");
}

TEST_CASE("a tree too deep to walk is refused") {
  PatchTree chain{{}, {{{{0, 1}}, 0, {0}}}};
  for (int depth = 0; depth < 2000; ++depth) {
    chain.nodes.insert(chain.nodes.end(), {{0, 0.5, 2 * depth + 1, 2 * depth + 2, 0, 1}, {}});
  }
  chain.nodes.push_back({-1, 0, 0, 0, 0, 1});
  CHECK_SAYS(refusal([&] { unpack_model(pack_model(with_tree(chain, {1}, {"x"})), "m"); }), "lies too deep");
}

TEST_CASE("a damaged tree is refused, or else is consistent") {
  const std::vector<double> numbers = {0, 1, 2, 3, 4, -1, 0.5, 65, 1e300, -1e300, INFINITY, NAN};
  const Archive sample = pack_model(sample_patch_model());
  Random random(2);
  int accepted = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    Archive archive = sample;
    for (std::size_t slips = 1 + random.below(2); slips > 0; --slips) {
      auto any = std::next(archive.arrays.begin(), static_cast<int>(random.below(archive.arrays.size())));
      std::vector<double>& values = trial % 2 == 0 ? archive.arrays.at("tree0/nodes") : any->second;
      if (values.empty() || random.below(10) == 0) {
        values.resize(random.below(values.size() + 2));
      } else {
        values[random.below(values.size())] = numbers[random.below(numbers.size())];
      }
    }
    Model model;
    const std::string outcome = refusal([&] { model = unpack_model(archive, "m"); });
    CHECK((outcome == "accepted" || outcome.starts_with("m: ")));
    CHECK(std::ranges::all_of(model.windows, has_consistent_patches));
    accepted += model.windows.empty() ? 0 : 1;
  }
  CHECK(accepted > 100);
}
