#include "pwnn/engine.hpp"
#include "space/network/layers.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

using namespace pwnn;

namespace {

struct Built {
  Ansatz ansatz{{1}};
  std::vector<double> parameters;

  Built(const std::string& type, const std::string& activation, const std::vector<double>& widths) {
    Registry registry;
    register_trial_spaces(registry);
    const auto space =
        registry.create<TrialSpace>({type, Options().set("widths", widths).set("activation", activation)});
    Random random(widths.front() == 3 ? 1 : 2);
    parameters = space->initial_parameters(1, 1, random);
    ansatz.networks.push_back({{coordinate(0)}, 1, space->layers(1, 1), parameters.size()});
    ansatz.fields = {output(0)};
  }

  [[nodiscard]] double at(double x) const {
    return evaluate(*make_engine({}, ansatz), parameters, {field(0)}, {1, {x}}).values[0];
  }
};

} // namespace

TEST_CASE("the residual networks are the paper's") {
  constexpr double pi = std::numbers::pi;
  const double first = 0.5 * 0.3 + 0.1;
  Built steady("resnet", "sine_then_tanh", {1, 1});
  steady.parameters = {0.5, 0.1, -0.7, 0.2, 2, 1};
  const double s = std::sin(pi * (first + 1));
  CHECK(steady.at(0.3) == doctest::Approx(2 * (s + std::tanh(-0.7 * s + 0.2)) + 1).epsilon(1e-13));

  Built moving("resnet", "tanh_sine", {1, 1});
  moving.parameters = steady.parameters;
  const double h = std::tanh(s);
  CHECK(moving.at(0.3) == doctest::Approx(2 * (h + std::tanh(std::sin(pi * (-0.7 * h + 1.2)))) + 1).epsilon(1e-13));
}

TEST_CASE("widening a network, or writing it as an expression, keeps its function") {
  for (const std::string type : {"mlp", "resnet"}) {
    const Built narrow(type, "sine", {3, 3, 3});
    Built wide(type, "sine", {7, 7, 7});
    CHECK(std::abs(wide.at(0.4) - narrow.at(0.4)) > 1e-4);
    embed(narrow.ansatz.networks[0], narrow.parameters, wide.ansatz.networks[0], wide.parameters);
    CHECK(std::abs(wide.at(0.4) - narrow.at(0.4)) < 1e-14);
    CHECK(std::abs(evaluate(closed_form(narrow.ansatz, narrow.parameters), {1, {0.4}}, 1).values[0] - narrow.at(0.4)) <
          1e-14);
  }
}
