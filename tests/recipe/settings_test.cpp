#include "base/files.hpp"
#include "recipe/recipes.hpp"
#include "support/scratch.hpp"

#include <doctest/doctest.h>

using namespace pwnn;
using namespace pwnn::test;

TEST_CASE("settings hold only what the recipe gives") {
  const Variant variant = read(rod);
  const Settings& settings = variant.methods.at(0);
  CHECK(settings.method.name == "particlewnn");
  for (const Options& options : {settings.method.options, settings.network, settings.loss, settings.limits}) {
    CHECK(options.values().empty());
  }
  CHECK(settings.train.empty());
  CHECK(variant.seeds == std::vector<std::uint64_t>{0});
  CHECK(variant.title == "r");
  CHECK_FALSE(variant.threads_given);
}

TEST_CASE("the command line overrides the recipe") {
  const std::string text = rod + "[run]\nmethods = 'pinn'\n[[train]]\nsteps = 5\n[method.vpinn]\nsampler = 'grid'\n";
  const Overrides overrides{
      {"train.0.steps=7", "train.1.optimiser=LBFGS", "method.vpinn.sampler.shift=false"}, {"vpinn"}, {3, 4}};
  const Variant variant = Recipe::parse(text, "r.toml", overrides).variant(0, shipped());
  REQUIRE(variant.methods.size() == 1);
  const Settings& settings = variant.methods[0];
  CHECK(settings.train.at(0).integer("steps") == 7);
  CHECK(settings.train.at(1).text("optimiser") == "lbfgs");
  CHECK(settings.method.options.component("sampler").name == "grid");
  CHECK_FALSE(settings.method.options.component("sampler").options.boolean("shift"));
  CHECK(variant.seeds == std::vector<std::uint64_t>{3, 4});
}

TEST_CASE("a method's key can be removed in any letter case") {
  const std::string text = rod + "[run]\nmethods = 'pinn'\n[method.PINN]\npoints = 7\n";
  CHECK(read(text).methods.at(0).method.options.integer("points") == 7);
  CHECK(read(text, {"method.pinn.points="}).methods.at(0).method.options.values().empty());
}

TEST_CASE("a sweep is a grid whose last key varies fastest") {
  const std::string text = rod + R"([sweep]
domain.box.0.1 = [2, "pi"]
[[sweep.together]]
"train.0.steps" = [10, 20, 30]
"network.widths" = [[1], [2, 2], [3]]
)";
  const Recipe recipe = Recipe::parse(text, "r.toml");
  REQUIRE(recipe.variant_count() == 6);
  const Variant variant = recipe.variant(4, shipped());
  CHECK(variant.label == "domain.box.0.1=pi, steps=20, widths=[2, 2]");
  CHECK(variant.problem.domain.bounds()[0].high == doctest::Approx(3.14159265));
  CHECK(variant.methods[0].train.at(0).integer("steps") == 20);
  CHECK(variant.methods[0].network.integers("widths") == std::vector<int>{2, 2});

  const auto count = [&](const std::string& assignment) {
    return Recipe::parse(text, "r.toml", {{assignment}}).variant_count();
  };
  CHECK(count("domain.box=[[0, 1]]") == 3);
  CHECK(count("sweep=") == 1);
  CHECK(count("sweep.domain.box.0.1=[1, 2, 3, 4]") == 12);
  CHECK(count("sweep.run.seconds=[1, 2]") == 12);
  CHECK_SAYS(fault(replaced(text, "10, ", "")), "need equally many values");
  CHECK_SAYS(fault(rod + "[sweep]\n'network.width' = [1]"), "r.toml:11:1: unknown key 'width'");
  CHECK_SAYS(fault(rod + "[sweep]\n'run.seconds' = 1"), "a list of the values to try");

  std::string huge = rod + "[sweep]\n";
  for (int i = 0; i < 70; ++i) {
    huge += "'define.a" + std::to_string(i) + "' = [1, 2]\n";
  }
  CHECK_SAYS(fault(huge), "more than 10000 points");
}

TEST_CASE("a resolved recipe reads back to the same problem and the same bits, from its own folder") {
  const ScratchFolder folder;
  std::filesystem::create_directories(folder / "out/run");
  write_file(folder / "s.csv", "x,u\n0.5,1\n");
  const Recipe recipe =
      Recipe::parse("title = \"a \\\"b\\\"\\n\"\n" + replaced(rod, "= 1", "= z*a*ν") +
                        "[infer]\nz = 1\na = 2\n[[data]]\nfile = 's.csv'\n[sweep]\n'define.ν' = [0.1, 0.7]\n",
                    folder / "r.toml");
  const Variant before = recipe.variant(1, shipped());
  Settings settings = before.methods[0];
  settings.seed = 123456789012;
  settings.engine.threads = 3;
  settings.engine.single_precision = true;
  settings.method.options.set("radius_max", 0.1 + 0.2)
      .set("quadrature", Selection{"mesh", Options().set("points", 9.0)});
  settings.scaling.set("offsets", std::vector<double>{-1.2345678901234567e19, 5e-300}).set("automatic", false);
  settings.network.set("groups", std::vector<std::string>{"u"});
  settings.limits.set("steps", 100000.0);
  settings.train = {Options(), Options().set("optimiser", std::string("adam"))};

  for (const std::filesystem::path& base : {folder / "out/run", std::filesystem::path()}) {
    const Variant after = read(recipe.resolved(1, settings, base), {}, folder / "out/run/r.toml");
    const Settings& again = after.methods.at(0);
    CHECK(after.fingerprint == before.fingerprint);
    CHECK(after.title == before.title);
    CHECK(after.label.empty());
    CHECK(again.seed == settings.seed);
    CHECK(again.engine.threads == 3);
    CHECK(again.engine.single_precision);
    CHECK((again.method.options.values() == settings.method.options.values()));
    CHECK((again.scaling.values() == settings.scaling.values()));
    CHECK((again.network.values() == settings.network.values()));
    CHECK((again.limits.values() == settings.limits.values()));
    CHECK(again.train.at(1).text("optimiser") == "adam");
  }
}
