#include "cli/workspace.hpp"

using namespace pwnn;
using namespace pwnn::test;

namespace {

const std::string built = PWNN_TEST_DIR "/plugins/";

} // namespace

TEST_CASE("what is not a plugin for this version is refused without being loaded") {
  const Workspace here;
  const auto refusal = [&](const std::string& name) {
    return here.refusal(Words{"p.toml", "--method", name} + test_plugins());
  };
  CHECK(refusal("no_entry") == Has("no_entry.so is not a pwnn plugin: it has no PWNN_PLUGIN entry"));
  CHECK(refusal("other_abi") == Has("other_abi.so was built for plugin ABI version 999, but this pwnn has version "));
  here.write("plugins/text.so", "just some text");
  CHECK(refusal("text") == Has("text.so is not a pwnn plugin: it cannot be read as a shared library"));
  here.write("plugins/cut.so", here.read(built + "faulty.so").substr(0, 5000));
  CHECK(refusal("cut") == Has("cut.so is not a pwnn plugin"));
  here.write("plugins/renamed.so", here.read(built + "faulty.so"));
  CHECK(refusal("renamed") == Has("has no method 'renamed'; it provides method 'faulty'"));
  CHECK(refusal("fauly") == Has("did you mean 'faulty'"));
}

TEST_CASE("a stripped library is still recognised") {
  Workspace here;
  here.program = {"strip"};
  here.succeed({built + "faulty.so", "-o", "libfaulty.so"});
  here.succeed({built + "other_abi.so", "-o", "other_abi.so"});
  here.program = {PWNN_RUN, "check", "p.toml", "--plugins", ".", "--method"};
  CHECK(text(here.succeed({"faulty"})) == Has("faulty (to be run): applies"));
  CHECK(here.refusal({"other_abi"}) == Has("ABI version 999"));
  here.program = {PWNN_RUN};
  CHECK(text(here.succeed({"describe", "faulty", "--plugins", "."})) == Has("Fails on request"));
}

TEST_CASE("a plugin is loaded only when named, logs through the host, and is reported if found twice") {
  Workspace here;
  here.write("plugins/faulty.so", here.read(built + "faulty.so"));
  here.write("plugins/broken.cpp", "int main() { return undeclared; }\n");
  here.program = {"PWNN_PLUGIN_PATH=absent:" + built, PWNN_RUN};
  const Ended listed = here.run({"list"});
  CHECK(listed.log.empty());
  CHECK(text(listed.out) == Has("plugins/faulty.so (this name is found twice)"));
  CHECK(here.run({"check", "p.toml"}).log.empty());

  const doctest::String log = text(here.run({"check", "p.toml", "--method", "faulty"}).log);
  CHECK(log == Has(("loading the plugin " + built + "faulty.so").c_str()));
  CHECK(log == Has("warning: a word from the plugin"));
  CHECK(log == Has(("is found twice: using " + built).c_str()));
}

TEST_CASE("a source is compiled once for each content, with no shell, and its errors are shown") {
  Workspace here;
  const std::string folder = "it's $(touch hit); here";
  here.write(folder + "/tiny.cpp", "#include \"body.hpp\"\n#include <pwnn/abi.hpp>\n"
                                   "extern \"C\" [[gnu::visibility(\"default\")]] void PWNN_PLUGIN_ENTRY() { BODY }\n");
  here.write(folder + "/body.hpp", "#define BODY throw 1;\n");
  const Words describe{"describe", "tiny", "--plugins", folder};
  CHECK(text(here.run(describe).log) == Has("compiling"));
  const Ended again = here.run(describe);
  CHECK(again.log.find("compiling") == std::string::npos);
  CHECK(text(again.log) == Has("tiny.cpp failed while registering"));
  CHECK(!here.has("hit"));

  const std::vector<std::filesystem::path> cached(std::filesystem::directory_iterator(here / ".cache"), {});
  REQUIRE_MESSAGE(cached.size() == 1, "no draft is left");
  std::filesystem::resize_file(cached[0], 0);
  CHECK_MESSAGE(text(here.run(describe).log) == Has("failed while registering"), "an empty library is built again");

  here.write(folder + "/body.hpp", "#define BODY undeclared;\n");
  const doctest::String message = here.refusal(describe);
  CHECK(message == Has("tiny.cpp does not compile:"));
  CHECK(message == Has("undeclared"));
  here.program = {"PWNN_CXX=absent-compiler", PWNN_RUN};
  CHECK(here.refusal(describe) == Has("cannot start absent-compiler"));
}

TEST_CASE("a method that throws, diverges or declines does not stop the comparison") {
  const Workspace here;
  here.write("p.toml", here.read("p.toml") + "[sweep]\n\"method.faulty.fault\" = [\"throw\", \"nan\", \"decline\"]\n");
  const Ended ended = here.run(Words{"p.toml", "--method", "faulty", "--method", "pinn"} + test_plugins());
  CHECK(ended.code == 0);
  CHECK(text(ended.out) == Has("a bug in the plugin"));
  CHECK(text(ended.out) == Has("this one declines everything"));
  Words statuses;
  for (const RunRecord& run : here.runs("runs/p")) {
    statuses.push_back(run.status);
  }
  CHECK(statuses == Words{"diverged", "converged", "diverged", "converged", "unsupported", "converged"});
  CHECK(here.has("runs/p/report.html"));
}

TEST_CASE("a failure of every run is the command's failure") {
  const Workspace here;
  const Ended ended = here.run(Words{"p.toml", "--method", "faulty", "--out", "out"} + test_plugins());
  CHECK(ended.code == 1);
  CHECK(text(ended.log) == Has("pwnn-run: error: a bug in the plugin"));
  CHECK(here.refusal({"p.toml", "--set", "train.0.widths=[4, 4]", "--out", "out"}) == Has("widths"));
  here.succeed({"p.toml", "--no-report", "--out", "out"});
}

TEST_CASE("a run that fails keeps its last checkpoint") {
  const Workspace here;
  const Words arguments{"p.toml",      "--method", "faulty", "--method", "pinn",
                        "--no-report", "--out",    "out",    "--set",    "run.checkpoint_seconds=0"};
  here.succeed(arguments + Words{"--set", "train.0.optimiser=adam", "--set", "train.0.steps=20"} + test_plugins());
  CHECK(here.runs("out").at(0).status == "diverged");
  CHECK(here.has("out/faulty-seed0/checkpoint.safetensors"));
  CHECK(!here.has("out/pinn-seed0/checkpoint.safetensors"));
}

TEST_CASE("new-plugin refuses bad names and keeps what is there") {
  const Workspace here;
  CHECK(here.refusal({"new-plugin", "../up"}) == Has("cannot name a plugin"));
  CHECK(here.refusal({"new-plugin", "sobol"}) == Has("is a built-in sampler"));
  CHECK(here.refusal({"new-plugin", "mine", "--kind", "smpler"}) == Has("did you mean 'sampler'"));
  CHECK(here.refusal({"new-plugin", "p"}) == Has("p.toml exists already"));
  CHECK(!here.has("plugins"));
  for (const std::string kind : {"problem", "method", "trial-space", "test-function", "quadrature", "sampler"}) {
    const std::string name = "own-" + kind;
    here.succeed({"new-plugin", name, "--kind", kind});
    const std::string quoted = '"' + name + '"';
    CHECK(text(here.read("plugins/" + name + ".cpp")) == Has(quoted.c_str()));
    CHECK(text(here.read(name + ".toml")) == Has(quoted.c_str()));
  }
}
