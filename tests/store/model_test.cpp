#include "pwnn/store.hpp"
#include "space/store/checksum.hpp"
#include "store/sample_model.hpp"
#include "store/sample_patches.hpp"
#include "support/mutation.hpp"
#include "support/refusal.hpp"
#include "support/scratch.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <tuple>

using namespace pwnn;
using namespace pwnn::test;

namespace {

void check_is_sample(const Model& model) {
  const Model sample = sample_model();
  CHECK(model.names.scalars == sample.names.scalars);
  REQUIRE(model.windows.size() == 2);
  const Model::Window& window = model.windows[1];
  const Ansatz& expected = sample.windows[1].ansatz;
  CHECK(window.end == 1.5);
  CHECK(window.parameters == sample.windows[1].parameters);
  CHECK(window.ansatz.parameter_count() == 18);
  CHECK(window.ansatz.fields.at(1).id() == expected.fields[1].id());
  CHECK(window.ansatz.scalars.at(0).id() == expected.scalars[0].id());
  const Network& network = window.ansatz.networks.at(0);
  CHECK(network.trial_space.options.values() == expected.networks[0].trial_space.options.values());
  const auto members = [](const Layer& l) { return std::tuple(l.type, l.input, l.width, l.other, l.scale, l.shift); };
  CHECK(std::ranges::equal(network.layers, expected.networks[0].layers, {}, members, members));
  const Network& module = window.ansatz.networks.at(1);
  CHECK((module.layers.empty() && module.module == nullptr && module.trial_space.name == "gated"));
  // The table is 1 + 2x.
  const Expr field = substitute(window.ansatz.fields[0], [](const Expr& e) { return e.op() == Op::Output ? 10 : e; });
  CHECK(evaluate({field}, {2, {0.25, 0}}, 2).values[0] == doctest::Approx(17));
}

std::string after_change(const std::string& name, const std::string& text) {
  Archive archive = pack_model(sample_model());
  archive.texts.at(name) = text;
  return refusal([&] { unpack_model(archive, "m"); });
}

/// What the engines take for granted.
bool is_consistent(const Model::Window& window) {
  bool consistent = window.ansatz.parameter_count() == window.parameters.size();
  int outputs = window.ansatz.patches ? window.ansatz.patches->outputs : 0;
  for (const Network& network : window.ansatz.networks) {
    std::vector<std::size_t> widths = {network.inputs.size()};
    std::size_t count = 0;
    for (const Layer& layer : network.layers) {
      count += layer.type == Layer::Type::Affine ? layer.width * (widths.at(layer.input) + 1) : 0;
      consistent = consistent && layer.other < std::ssize(widths);
      widths.push_back(layer.width);
    }
    consistent = consistent && (network.layers.empty() || count == network.parameter_count);
    outputs += network.outputs;
  }
  return consistent && std::ranges::all_of(collect(window.ansatz.fields, Op::Output),
                                           [&](const Expr& e) { return e.index() < outputs; });
}

} // namespace

TEST_CASE("an archive is laid out as safetensors") {
  // The checksum is that of zlib's crc32.
  const std::string header = R"({"__metadata__":{"pwnn_format":"1","pwnn_checksum":"df51033f","a":"b"},)"
                             R"("w":{"data_offsets":[0,16],"dtype":"F64","shape":[2,1]}})";
  const std::string bytes = encode_archive({{{"w", {1, -2}}}, {{"a", "b"}}, {{"w", {2, 1}}}});
  CHECK(bytes == std::string("\x80\0\0\0\0\0\0\0", 8) + header + " " +
                     std::string("\0\0\0\0\0\0\xF0\x3F\0\0\0\0\0\0\0\xC0", 16));
}

TEST_CASE("an archive comes back bit for bit") {
  const ScratchFolder folder;
  const Archive saved{{{"empty", {}}, {"odd \"ρ\"", {-0.0, NAN, INFINITY, 5e-324}}}, {{"text", "a\n\\\t"}}};
  save_archive(folder / "a", saved);
  const Archive loaded = load_archive(folder / "a");
  CHECK(loaded.texts == saved.texts);
  CHECK(loaded.array("empty").empty());
  CHECK(std::signbit(loaded.array("odd \"ρ\"").at(0)));
  CHECK(encode_archive(loaded) == encode_archive(saved));
  CHECK(refusal([&] { load_model(folder / "a"); }).ends_with("a: this file holds no model"));
}

TEST_CASE("every truncation and every changed byte is refused") {
  const std::string bytes = encode_archive({{{"a", {1, 2, 3}}, {"b", {4}}}, {{"stage", "adam"}}});
  const auto message = [](const std::string& damaged) { return refusal([&] { decode_archive(damaged, "m"); }); };
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    CHECK(message(bytes.substr(0, i)).starts_with("m: the file is truncated"));
    for (unsigned bit = 1; bit < 256; bit *= 2) {
      std::string damaged = bytes;
      damaged[i] = static_cast<char>(static_cast<unsigned char>(damaged[i]) ^ bit);
      CHECK(message(damaged).starts_with("m: the file "));
    }
  }
  CHECK(message(bytes + "x") == "m: the file is truncated or corrupted: it does not match its checksum");
  CHECK(message(std::string(bytes).replace(bytes.find("\"1\""), 3, "\"2\"")) ==
        "m: the file has format 2, but this version of pwnn reads format 1; use a later version");
}

TEST_CASE("a model comes back whole, with its weights by layer") {
  const ScratchFolder folder;
  save_model(folder / "m", sample_model());
  check_is_sample(load_model(folder / "m"));
  const Archive archive = load_archive(folder / "m");
  CHECK(archive.shapes.at("window0/network0/layer0/weight") == std::vector<std::size_t>{3, 2});
  CHECK(archive.array("window1/network0/layer0/bias") == std::vector{1.75, 1.875, 2.0});
  CHECK(archive.text("functions") == "2"); // The windows share the table and its derivative.
}

TEST_CASE("a model of format 1 stays readable") {
  check_is_sample(load_model(PWNN_SOURCE_DIR "/tests/fuzz/seeds/model/sample.safetensors"));
}

TEST_CASE("an inconsistent model is refused with the entry at fault") {
  const std::string start = "m: the model is corrupted: 'window0/";
  CHECK(after_change("window0/network0/layer1/input", "2") ==
        start + "network0/layer1/input' must be a whole number from 0 to 1");
  CHECK(after_change("window0/network0/layer3/other", "0") ==
        start + "network0/layer3/other' has another width than the layer's input");
  CHECK(after_change("window0/network0/layer4/input", "0") ==
        start + "network0/layer4/weight' does not match the layer's input and bias");
  CHECK(after_change("window0/network0/outputs", "2") == start + "network0/outputs' does not match the last layer");
  CHECK(after_change("window0/network1/outputs", "1") == start + "fields' cannot refer to output 2");
  CHECK(after_change("window0/scalars", "expressions 1\nweight 1\nroots 0\n") ==
        start + "scalars' cannot refer to weight 1");
  CHECK(after_change("window0/end", "9").ends_with("'window1/end' does not follow the window before it in time"));
  CHECK(after_change("windows", "3").ends_with("the saved entry 'window2/networks' is missing"));
  CHECK(after_change("function0", "script").ends_with("'function0' is a function of an unknown kind"));
  CHECK(after_change("content", "model 4").ends_with("use a later version"));
}

TEST_CASE("a damaged model with a right checksum is refused, or else is consistent") {
  const std::vector<std::string> words = {"0", "1", "2", "7", "-1", "99999999999", "nan", "\"", "{", "[", ",", "sum"};
  Archive sample;
  SUBCASE("with networks") {
    sample = pack_model(sample_model());
  }
  SUBCASE("with patches") {
    sample = pack_model(sample_patch_model());
  }
  const std::string intact = encode_archive(sample);
  Random random(1);
  int accepted = 0;
  for (int trial = 0; trial < 1500; ++trial) {
    Model model;
    const std::string outcome = refusal([&] {
      if (trial % 3 == 0) {
        std::string bytes = mutated(intact, words, random);
        seal(bytes);
        model = unpack_model(decode_archive(bytes, "m"), "m");
      } else {
        Archive archive = sample;
        std::string& text =
            std::next(archive.texts.begin(), static_cast<int>(random.below(archive.texts.size())))->second;
        text = trial % 3 == 1 ? mutated(text, words, random) : words[random.below(6)];
        model = unpack_model(archive, "m");
      }
    });
    CHECK((outcome == "accepted" || outcome.starts_with("m: ")));
    CHECK(std::ranges::all_of(model.windows, is_consistent));
    accepted += model.windows.empty() ? 0 : 1;
  }
  CHECK(accepted > 50);
}
