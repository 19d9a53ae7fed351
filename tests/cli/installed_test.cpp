// These use what install.cmake leaves, so ctest runs them apart from the others, as cli_installed.
#include "cli/workspace.hpp"
#include "support/skip.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

using namespace pwnn;
using namespace pwnn::test;

namespace {

using std::numbers::pi;
const std::string prefix = PWNN_TEST_DIR "/installed/moved prefix";
const std::string examples = PWNN_TEST_DIR "/installed/examples";
const Words installed{prefix + "/bin/pwnn-run"};
const Words with_examples{"--plugins", examples + "/plugins"};
/// Steps instead of seconds, so that the outcome does not depend on the machine's load.
const Words fixed_steps{"--set", "run.seconds=", "--threads", "1", "--set", "train=[{steps = 60, rows = 300}]"};

} // namespace

TEST_SUITE("installed") {
  TEST_CASE("a new user writes a plugin, edits its equation, runs it and has a report") {
    Workspace here;
    here.program = installed;
    here.succeed({"new-plugin", "mine"});
    std::string source = here.read("plugins/mine.cpp");
    CHECK(std::ranges::count(source, '\n') <= 30);
    const std::string right_side = "(2 * pi * pi + c) * wave";
    source.replace(source.find(right_side), right_side.size(), "3 * " + right_side);
    here.write("plugins/mine.cpp", source);

    here.succeed(Words{"mine.toml", "--set", "network.widths=[24]"} + fixed_steps);
    REQUIRE(here.runs("runs/mine").size() == 4);
    const std::string report = here.read("runs/mine/report.html");
    for (const RunRecord& run : here.runs("runs/mine")) {
      CAPTURE(run.method);
      const Words centre{"eval", "runs/mine", "--at", "x=0.5", "--at", "y=0.5", "--method", run.method};
      CHECK(numbers(here.succeed(centre)).at(2) == doctest::Approx(3).epsilon(1e-2));
      CHECK(report.find(run.method) != std::string::npos);
    }

    std::filesystem::remove_all(here / ".cache");
    here.succeed({"export", "runs/mine", "--to", "u.vtu"});
    here.succeed({"report", "runs/mine"});
    CHECK_MESSAGE(!here.has(".cache"), "a run folder must not make pwnn-run compile what it names");
  }

  TEST_CASE("a plugin of each kind, built outside the tree, solves its recipe") {
    for (const std::string kind : {"problem", "method", "trial_space", "test_function", "quadrature", "sampler"}) {
      CAPTURE(kind);
      Workspace here;
      here.program = installed;
      Words arguments = with_examples + fixed_steps + Words{"--out", "out", "--no-report", "--method"};
      arguments.emplace_back(kind == "method" ? "my_method" : "particlewnn");
      arguments.push_back(prefix + "/share/pwnn/sdk/templates/my_" + kind + ".toml");
      const Ended ended =
          here.run(kind == "trial_space" ? arguments : arguments + Words{"--set", "network.widths=[24]"});
      CHECK(text(ended.log) == Has(("plugins/my_" + kind + ".so").c_str()));
      CHECK(here.runs("out").at(0).errors.at("u").relative_l2 < 1e-2);
    }
  }

  TEST_CASE("a LibTorch module trains, and its model needs leave to load the plugin" *
            doctest::test_suite("installed_torch")) {
    Workspace here;
    here.program = installed;
    const bool has_torch = here.succeed({"--version"}).find("LibTorch: not available") == std::string::npos;
    SKIP_UNLESS(has_torch, "this build has no LibTorch");
    here.succeed(with_examples +
                 Words{"p.toml", "--engine", "torch", "--set", "network={type = \"gated\", width = 4}"});
    const Words eval{"eval", "runs/p", "--at", "x=0.5"};
    CHECK(here.refusal(eval) == Has("needs the plugin 'gated', which is native code"));
    CHECK(numbers(here.succeed(eval + with_examples)).at(1) == doctest::Approx(std::sin(1) + 0.5).epsilon(1e-3));
  }

  TEST_CASE("the worked example in plugins/ solves its equation") {
    Workspace here;
    here.program = installed;
    const std::string folder = PWNN_SOURCE_DIR "/plugins";
    here.succeed(fixed_steps + Words{folder + "/fisher_kpp.toml", "--plugins", folder, "--method", "particlewnn",
                                     "--set", "network.widths=[16]", "--no-report"});
    CHECK(here.runs("runs/fisher_kpp").at(0).errors.at("u").relative_l2 < 1e-2);
  }

  TEST_CASE("a program states, solves and evaluates a problem through the library") {
    Workspace here;
    here.program = {examples + "/program"};
    const std::vector<double> printed = numbers('\n' + here.succeed({}));
    const double amplitude = std::exp(-0.1 * pi * pi * 0.5);
    CHECK(printed.at(0) == doctest::Approx(amplitude * std::sin(pi / 4)).epsilon(2e-3));
    CHECK(printed.at(1) == doctest::Approx(amplitude * pi * std::cos(pi / 4)).epsilon(1e-2));
  }
}
