#include "cli/workspace.hpp"
#include "pwnn/random.hpp"

#include <unistd.h>

#include <cmath>
#include <csignal>
#include <numbers>

using namespace pwnn;
using namespace pwnn::test;

namespace {

const Words into_out = quick + Words{"--out", "out"};
const Words resumed = into_out + Words{"--resume"};
const Words endless{"--set", "train.0.optimiser=adam",  "--set", "train.0.steps=1000000000",
                    "--set", "run.checkpoint_seconds=0"};
const std::string checkpoint = "out/particlewnn-seed0/checkpoint.safetensors";

/// Sends the signal once the command has written a new checkpoint.
Ended interrupt(const Workspace& here, const Words& arguments, int signal, const std::string& file = checkpoint) {
  const std::string before = here.has(file) ? here.read(file) : "";
  const pid_t process = here.start(arguments);
  here.await_change(file, process, before);
  kill(process, signal);
  return here.wait(process);
}

/// Kills and resumes until the run ends, or `kills` are used up. Half of them strike at start-up or soon after.
/// Returns the logs.
std::string finish_despite_kills(const Workspace& here, const Words& arguments, int& kills, Random& random) {
  std::string logs;
  for (; kills > 0; --kills) {
    const std::string before = here.has(checkpoint) ? here.read(checkpoint) : "";
    const pid_t process = here.start(arguments);
    if (kills % 2 == 0) {
      here.await_change(checkpoint, process, before);
    }
    usleep(random.below(kills % 2 == 0 ? 5000 : 40'000));
    kill(process, SIGKILL);
    const Ended ended = here.wait(process);
    logs += ended.log;
    if (ended.code != 128 + SIGKILL) {
      REQUIRE_MESSAGE((ended.code == 0 || ended.code == 3), ended.log);
      return logs;
    }
  }
  here.succeed(arguments);
  return logs;
}

} // namespace

TEST_CASE("earlier results are never overwritten unasked") {
  const Workspace here;
  here.succeed(quick);
  here.succeed(quick);
  CHECK(here.has("runs/p-2/result.json"));
  CHECK(text(here.succeed(quick + Words{"--resume"})) == Has("Results: runs/p-2"));
  const std::string second = here.read("runs/p-2/result.json"); // It might as well be that of p-2.toml.
  here.succeed(quick + Words{"--overwrite"});
  CHECK(here.read("runs/p-2/result.json") == second);

  here.write("out/particlewnn-seed0/notes.txt", "mine");
  here.succeed({"p.toml", "--out", "out"});
  const std::string result = here.read("out/result.json");
  CHECK(here.refusal(into_out) == Has("out holds earlier results; add --resume or --overwrite"));
  CHECK(here.refusal(into_out + Words{"--overwrite", "--method", "absent"}) == Has("absent"));
  CHECK(here.read("out/result.json") == result);
  here.write("out/figures/mine.svg", "mine");
  here.succeed(into_out + Words{"--overwrite", "--method", "pinn"});
  CHECK(here.read("out/figures/mine.svg") == "mine");
  CHECK(here.runs("out").size() == 1);
  CHECK(!here.has("out/particlewnn-seed0/model.safetensors"));
  CHECK(!here.has("out/report.html"));
  CHECK(here.read("out/particlewnn-seed0/notes.txt") == "mine");

  here.write("other/report.html", "mine");
  CHECK(here.refusal(quick + Words{"--out", "other"}) == Has("other/report.html is in the way"));
}

TEST_CASE("an unwritable folder is found before training") {
  const Workspace here;
  CHECK(here.refusal(quick + endless + Words{"--out", "p.toml/out"}) == Has("cannot write to the folder p.toml/out"));
}

TEST_CASE("two processes cannot share a folder") {
  const Workspace here;
  const pid_t first = here.start(into_out + endless);
  here.await_change(checkpoint, first);
  const doctest::String message = here.refusal(into_out + Words{"--overwrite"});
  kill(first, SIGTERM);
  CHECK(here.wait(first).code == 128 + SIGTERM);
  CHECK(message == Has("another pwnn-run is using the folder out"));
}

TEST_CASE("a report that cannot be written costs no results") {
  const Workspace here;
  here.write("out/figures", "a file where the folder belongs");
  const Ended ended = here.run({"p.toml", "--out", "out", "--overwrite"});
  CHECK(ended.code == 0);
  CHECK(text(ended.log) == Has("the results are saved, but the report is not"));
  CHECK(here.runs("out").at(0).has_model);
}

TEST_CASE("an interrupted run keeps a model, and resumes only as the same run") {
  const Workspace here;
  const Ended ended = interrupt(here, into_out + endless + Words{"--seed", "0", "--seed", "1"}, SIGINT);
  CHECK(ended.code == 128 + SIGINT);
  CHECK(text(ended.log) == Has("--out out --resume"));
  REQUIRE(here.runs("out").size() == 1);
  const RunRecord first = here.runs("out").at(0);
  CHECK(first.status == "interrupted");
  CHECK(numbers(here.succeed({"eval", "out", "--at", "x=0"})).size() == 2);

  const Words again = resumed + endless;
  CHECK(here.refusal(again + Words{"--set", "define.k=3"}) == Has("the problem or its data have changed"));
  CHECK(here.refusal(again + Words{"--set", "network.widths=[9]"}) == Has("network.widths was [8] and is now [9]"));
  here.write("p.toml", "# Only a comment is new.\n" + here.read("p.toml"));
  CHECK(interrupt(here, again, SIGTERM).code == 128 + SIGTERM);
  CHECK(here.runs("out").at(0).steps > first.steps);

  const std::string whole = here.read(checkpoint);
  std::string flipped = whole;
  flipped[whole.size() - 20] ^= 1;
  for (const std::string& damaged : {whole.substr(0, whole.size() / 2), flipped}) {
    here.write(checkpoint, damaged);
    CHECK(here.refusal(again) == Has(checkpoint.c_str()));
  }
  here.write("out/particlewnn-seed1/checkpoint.safetensors", whole);
  CHECK(here.refusal(again + Words{"--seed", "1"}) == Has("this is not a checkpoint of particlewnn, seed 1"));
  here.write("out/particlewnn-seed0/model.safetensors", "");
  CHECK(here.refusal({"eval", "out", "--at", "x=0"}) == Has("model.safetensors"));
  here.write("out/result.json", "{\"format\": 2}");
  CHECK(here.refusal({"eval", "out", "--at", "x=0"}) == Has("it has format 2, and this version of pwnn reads 1"));
}

TEST_CASE("a write that fails ends the command and leaves the last checkpoint whole") {
  Workspace here;
  const Words arguments = resumed + endless + Words{"--set", "network.widths=[32, 32]"};
  interrupt(here, arguments, SIGTERM);
  const std::string whole = here.read(checkpoint);
  here.program = {"prlimit", "--fsize=10000", PWNN_RUN};
  const Ended ended = here.run(arguments);
  CHECK(ended.code == 1);
  CHECK(text(ended.log) == Has(("cannot write '" + checkpoint).c_str()));
  CHECK((here.read(checkpoint) == whole));
}

TEST_CASE("resuming a sweep skips the finished runs and keeps those that are no longer asked for") {
  const Workspace here;
  const std::string plain = here.read("p.toml");
  here.write("p.toml", plain + "[sweep]\n\"define.k\" = [1, 2]\n");
  here.succeed(into_out + Words{"--seed", "0", "--seed", "1"});
  const double seconds = here.runs("out").at(1).seconds;
  const Ended ended = here.run(resumed + Words{"--seed", "1", "--seed", "2"});
  CHECK(text(ended.log) == Has("k=2: finished earlier"));
  REQUIRE(here.runs("out").size() == 6);
  CHECK(here.runs("out").at(0).seconds == seconds);
  here.write("p.toml", plain + "[sweep]\n\"define.k\" = [2, 1]\n");
  CHECK(here.refusal(resumed) == Has("the sweep has changed"));
}

TEST_CASE("killed at 20 random moments and resumed, a run ends with the bits of an uninterrupted one") {
  for (const std::string optimiser : {"adam", "gauss_newton"}) {
    CAPTURE(optimiser);
    const Workspace here;
    const Words settings{"--set",     "train.0.optimiser=" + optimiser, "--set", "train.0.steps=150", "--set",
                         "define.k=9"};
    here.succeed(quick + settings + Words{"--out", "whole"});
    Random random(1);
    std::string logs;
    for (int kills = 20; kills > 0;) {
      std::filesystem::remove_all(here / "out");
      logs +=
          finish_despite_kills(here, resumed + settings + Words{"--set", "run.checkpoint_seconds=0"}, kills, random);
      CHECK(here.parameters("out/particlewnn-seed0") == here.parameters("whole/particlewnn-seed0"));
      CHECK(read_history(here / "out/particlewnn-seed0/history.csv").rows.size() ==
            read_history(here / "whole/particlewnn-seed0/history.csv").rows.size());
    }
    CHECK(text(logs) == Has("continuing from the checkpoint")); // Starting afresh would give the same bits.
  }
}

TEST_CASE("resuming solves a finished run again if its files are damaged") {
  const Workspace here;
  const Words seeds{"--seed", "0", "--seed", "1"};
  here.succeed(into_out + seeds);
  const std::vector<double> parameters = here.parameters("out/particlewnn-seed0");
  const std::string model = "out/particlewnn-seed0/model.safetensors";
  const std::string history = "out/particlewnn-seed0/history.csv";
  for (const auto& [file, is_removed] : {std::pair(model, false), std::pair(model, true), std::pair(history, true)}) {
    here.write(file, here.read(file).substr(0, here.read(file).size() - 1));
    if (is_removed) {
      std::filesystem::remove(here / file);
    }
    const Ended ended = here.run(resumed + seeds);
    CHECK(text(ended.log) == Has("seed 0: is solved again, since its files are damaged"));
    CHECK(text(ended.log) == Has("seed 1: finished earlier"));
    CHECK(here.has(file));
    CHECK(here.parameters("out/particlewnn-seed0") == parameters);
  }
}

TEST_CASE("a launcher's task runs alone with --split none, and in every command but a solve") {
  Workspace here;
  here.program = {"SLURM_STEP_NUM_TASKS=4", "OMPI_COMM_WORLD_SIZE=2", "OMPI_COMM_WORLD_RANK=1", PWNN_RUN};
  CHECK(text(here.succeed({"--help"})) == Has("--split"));
  here.succeed(into_out + Words{"--split", "none"});
  CHECK(here.runs("out").at(0).ranks == 1);
  here.succeed({"export", "out", "--to", "u.csv"});
  CHECK(here.has("u.csv"));
}

TEST_CASE("the folders of earlier versions can be evaluated and resumed") {
  int tried = 0;
  for (const auto& stored : std::filesystem::directory_iterator(PWNN_SOURCE_DIR "/tests/cli/fixtures")) {
    CAPTURE(stored.path());
    const Workspace here;
    std::filesystem::copy(stored, here / "out", std::filesystem::copy_options::recursive);
    const Words eval{"eval", "out", "--points", "out/values.csv", "--seed"};
    const std::vector<double> then = numbers(here.read("out/values.csv"));
    const std::vector<double> now = numbers(here.succeed(eval + Words{"0"}));
    REQUIRE(now.size() == then.size());
    REQUIRE(here.runs("out").at(1).status == "interrupted");

    const Ended ended = here.run({"out/recipe.toml", "--out", "out", "--resume"});
    CHECK(text(ended.log) == Has("seed 0: finished earlier"));
    CHECK(text(ended.log) == Has("seed 1: continuing from the checkpoint"));
    CHECK(here.runs("out").at(1).steps == here.runs("out").at(0).steps);
    const std::vector<double> finished = numbers(here.succeed(eval + Words{"1"}));
    const std::size_t columns = then.size() / 5; // x, perhaps t, and last u or an eigenvalue
    const bool is_eigen = stored.path().string().ends_with("eigen");
    for (std::size_t x = 0, u = columns - 1; x < then.size(); x += columns, u += columns) {
      CHECK(now[u] == doctest::Approx(then[u]).epsilon(1e-11));
      CHECK(finished.at(u) ==
            doctest::Approx(is_eigen ? std::pow(std::numbers::pi, 2) : std::sin(2 * then[x]) + then[x]).epsilon(1e-3));
    }
    ++tried;
  }
  CHECK(tried > 0);
}
