#include "pwnn/registry.hpp"
#include "support/refusal.hpp"

#include <doctest/doctest.h>

using namespace pwnn;
using namespace pwnn::test;

namespace {

std::vector<Option> declared() {
  return {Option::integer("particles", "").range(1, 1e7).preset(200),
          Option::number("radius", ""),
          Option::boolean("fresh", "").preset(1),
          Option::choice("schedule", {"ascend", "descend"}, "").preset("descend"),
          Option::expression("source", "").preset(0.5),
          Option::integers("widths", "").range(1, 4096),
          Option::texts("periodic", ""),
          Option::component("quadrature", Kind::Quadrature, "").preset("gauss")};
}

std::string message(const std::string& name, const OptionValue& value) {
  return refusal([&] { with_defaults(declared(), Options().set(name, value), "method"); });
}

template <Kind of> struct Sample : Component {
  static constexpr Kind kind = of;
  explicit Sample(Options given) : options(std::move(given)) {}
  Options options;
};

struct LateRule : Registry::Source {
  std::vector<std::string> asked;

  void load(Kind /*kind*/, const std::string& name, Registry& registry) override {
    asked.push_back(name);
    if (name == "gauss") {
      registry.add<Sample<Kind::Quadrature>>("gauss", "", {Option::integer("order", "").preset(3)});
    }
  }
  [[nodiscard]] std::vector<std::string> names(Kind /*kind*/) const override { return {"lobatto"}; }
};

} // namespace

TEST_CASE("options get their defaults and their declared types") {
  Options given;
  given.set("widths", 32.0).set("periodic", "x").set("schedule", "Ascend");
  const Options options = with_defaults(declared(), given, "method");
  CHECK(options.integer("particles") == 200);
  CHECK(options.boolean("fresh"));
  CHECK(options.text("source") == "0.5");
  CHECK(options.text("schedule") == "ascend");
  CHECK(options.integers("widths") == std::vector{32});
  CHECK(options.texts("periodic") == std::vector<std::string>{"x"});
  CHECK(options.number_or("radius", 7) == 7);
  CHECK(refusal([&] { return options.number("radius"); }) == "the option 'radius' needs a value");
  CHECK(refusal([&] { return options.text("fresh"); }) == "the option 'fresh' is not a text");
}

TEST_CASE("bad options are refused in plain words") {
  CHECK(message("particle", 1.0) == "method: unknown option 'particle'; did you mean 'particles'?");
  CHECK(message("particles", 2.5) == "method: 'particles' must be a whole number, not 2.5");
  CHECK(message("particles", 0.0) == "method: 'particles' must be between 1 and 10000000, not 0");
  CHECK(message("radius", "big") == "method: 'radius' must be a number, not 'big'");
  CHECK(message("radius", std::numeric_limits<double>::quiet_NaN()) == "method: 'radius' must be finite, not nan");
  CHECK(message("fresh", 1.0) == "method: 'fresh' must be true or false, not 1");
  CHECK(message("widths", std::vector{8.0, -1.0}) == "method: 'widths' must be between 1 and 4096, not -1");
  CHECK(message("schedule", "decend") == "method: 'schedule' cannot be 'decend'; did you mean 'descend'?");
  CHECK(message("radius.order", 1.0).starts_with("method: unknown option 'radius.order'"));
}

TEST_CASE("the registry resolves nested components and loads only what is named") {
  using Method = Sample<Kind::Method>;
  Registry registry;
  const auto source = std::make_shared<LateRule>();
  registry.set_source(source);
  registry.add<Method>("weak", "", declared());
  CHECK(registry.resolve(Kind::Method, {"WEAK"}).name == "weak");
  CHECK(registry.create<Method>({"weak"})->options.component("quadrature").options.integer("order") == 3);
  CHECK(source->asked == std::vector<std::string>{"gauss"});

  const Selection typo{"weak", Options().set("quadrature", Selection{"Gauss", Options().set("ordre", 5.0)})};
  CHECK(refusal([&] { registry.create<Method>(typo); }) ==
        "quadrature 'gauss': unknown option 'ordre'; did you mean 'order'?");
  CHECK(refusal([&] { registry.find(Kind::Quadrature, "lobato"); }) ==
        "unknown quadrature 'lobato'; did you mean 'lobatto'?");
  CHECK(refusal([&] { registry.add<Method>("Weak", ""); }).starts_with("the method 'Weak' is defined twice"));
}
