#include "base/files.hpp"
#include "pwnn/engine.hpp"
#include "pwnn/store.hpp"
#include "space/store/slab_format.hpp"
#include "store/sample_patches.hpp"
#include "support/mutation.hpp"
#include "support/refusal.hpp"
#include "support/scratch.hpp"
#include "support/slabs.hpp"
#include "support/text.hpp"

#include <doctest/doctest.h>

#include <cstring>

using namespace pwnn;
using namespace pwnn::test;

namespace {

/// Both fields in the middle of each sample slab.
std::vector<double> values_of(const Model& model) {
  const Frame frame = model.windows.at(0).ansatz.frame;
  Points points = {frame.axes()};
  for (int index = 0; index < 8; ++index) {
    points.values.insert(points.values.end(), frame.space, 0.3 + 0.05 * index);
    points.values.push_back((index + 0.5) * (index + 0.5) / 16);
  }
  return evaluate(model, {field(0), field(1)}, points).values;
}

/// Sets the checksums of an embedded file right, so that a change gets past them.
void reseal(Archive& archive) {
  std::vector<double>& file = archive.arrays.at("window0/slabs/file");
  const std::string_view bytes = slab_format::as_bytes(file);
  slab_format::Seal seal;
  for (slab_format::RecordHead head; seal.bytes + sizeof head <= bytes.size(); seal.add(head)) {
    bytes.copy(reinterpret_cast<char*>(&head), sizeof head, seal.bytes);
    if (head.size % 8 != 0 || head.size > bytes.size()) {
      break;
    }
    head.checksum = slab_format::checksum_of(bytes.substr(seal.bytes + sizeof head, head.size));
    std::memcpy(&file[seal.bytes / 8], &head, sizeof head);
  }
  seal.put(archive, "window0/slabs/");
}

/// Fails when it is asked for its last slab.
class FailingSlabs final : public Slabs {
public:
  [[nodiscard]] std::size_t size() const override { return 400; }
  [[nodiscard]] Interval time() const override { return {0, 10'000}; }
  [[nodiscard]] std::size_t find(double /*time*/) const override { return 0; }
  [[nodiscard]] Slab load(std::size_t index) const override {
    return index + 1 < size() ? sample_slab(2, static_cast<int>(index)) : throw InputError("lost");
  }
};

} // namespace

TEST_CASE("a marched model comes back from its two files, and from one archive") {
  const ScratchFolder folder;
  for (const int space : {0, 1, 3}) {
    const Model model = sample_marched_model(space);
    save_model(folder / "m.safetensors", model);
    const Model loaded = load_model(folder / "m.safetensors");
    save_model(folder / "m.safetensors", loaded);
    CHECK(std::filesystem::remove(folder / "m.slabs"));
    CHECK(values_of(loaded) == values_of(model));
    CHECK(loaded.windows[0].end == 5);
    CHECK(values_of(unpack_model(decode_archive(encode_archive(pack_model(loaded)), "m"), "m")) == values_of(model));
  }
  CHECK_SAYS(refusal([&] { load_model(folder / "m.safetensors"); }), "m.slabs': there is no such file");
  CHECK_SAYS(refusal([&] { unpack_model(load_archive(folder / "m.safetensors"), "m"); }), "needs load_model");
}

TEST_CASE("a marched model keeps what tells its materials apart") {
  const auto tree = std::make_shared<const PatchTree>(sample_tree({2, true}));
  Slab slab = {{0, 4}, tree};
  while (slab.coefficients.size() < tree->parameter_count()) {
    slab.coefficients.push_back(std::sqrt(slab.coefficients.size()));
  }
  SlabLog log({}, 2, tree->switches);
  log.append(slab);
  const Model loaded = unpack_model(pack_model(marched_model(log.slabs(), 2, 4)), "m");
  CHECK(loaded.windows[0].ansatz.slabs->load(0).tree->locate({3, {0.49, 0.5, 0, 0.51, 0.5, 0}}) == std::vector{0, 1});
}

TEST_CASE("a marched model that fails to be saved leaves the earlier one") {
  const ScratchFolder folder;
  save_model(folder / "m", sample_marched_model(2));
  CHECK(refusal([&] { save_model(folder / "m", marched_model(std::make_shared<FailingSlabs>(), 2, 1)); }) == "lost");
  CHECK(values_of(load_model(folder / "m")) == values_of(sample_marched_model(2)));
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 2);
}

TEST_CASE("a model refuses the slabs of another") {
  const ScratchFolder folder;
  SlabLog log({}, 1, {});
  for (int index = 0; index < 8; ++index) {
    Slab slab = sample_slab(1, index);
    slab.coefficients[0] += index == 5 ? 1e-9 : 0;
    log.append(slab);
  }
  save_model(folder / "other", marched_model(log.slabs(), 1, 5));
  save_model(folder / "m", sample_marched_model(1));
  std::filesystem::rename(folder / "other.slabs", folder / "m.slabs");
  CHECK_SAYS(refusal([&] { load_model(folder / "m"); }), "comes from another run");
}

TEST_CASE("damaged slabs are refused, and never give other values") {
  const Archive sample = pack_model(sample_marched_model(1));
  const std::vector<double> expected = values_of(sample_marched_model(1));
  const std::string bytes(slab_format::as_bytes(sample.arrays.at("window0/slabs/file")));
  Random random(3);
  for (int trial = 0; trial < 1000; ++trial) {
    Archive archive = sample;
    const std::string damaged =
        trial % 4 == 0 ? bytes.substr(0, random.below(bytes.size())) : mutated(bytes, {"\xFF\xFF", "9"}, random);
    archive.arrays.at("window0/slabs/file") = slab_format::as_array(damaged);
    std::vector<double> values;
    const std::string outcome = refusal([&] { values = values_of(unpack_model(archive, "m")); });
    CHECK_MESSAGE((damaged.starts_with(bytes) ? values == expected : outcome.starts_with("m: ")), outcome);
  }
}

TEST_CASE("inconsistent slabs with the right checksums are refused or evaluated") {
  const Archive sample = pack_model(sample_marched_model(1));
  const std::vector<double> words = {0, -1, 1e300, INFINITY, NAN, 5e-324, 1e-323, 4e-323, 1.6e-322};
  Random random(4);
  int accepted = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    Archive archive = sample;
    std::vector<double>& file = archive.arrays.at("window0/slabs/file");
    file[random.below(file.size())] = words[random.below(words.size())];
    reseal(archive);
    const std::string outcome = refusal([&] { values_of(unpack_model(archive, "m")); });
    CHECK_MESSAGE((outcome == "accepted" || outcome.starts_with("m: ")), outcome);
    accepted += outcome == "accepted" ? 1 : 0;
  }
  CHECK((accepted > 100 && accepted < 1900));
  Archive archive = sample;
  archive.texts.at("window0/slabs/outputs") = "3";
  archive.texts.at("window0/fields") = "expressions 1\noutput 2\nroots 0 0\n";
  CHECK_SAYS(refusal([&] { values_of(unpack_model(archive, "m")); }), "too few outputs");
}
