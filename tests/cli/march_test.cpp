#include "algebra/parallel/ranks.hpp"
#include "cli/workspace.hpp"
#include "pwnn/random.hpp"
#include "support/skip.hpp"

#include <unistd.h>

#include <cmath>
#include <csignal>

using namespace pwnn;
using namespace pwnn::test;

namespace {

const std::string run = "out/particlewnn-seed0/";
const std::string march_checkpoint = run + "checkpoint.safetensors";
const Words march_into_out = quick + Words{"--out", "out"};
const Words march_resumed = march_into_out + Words{"--resume"};

/// u = cos(t) and v = -sin(t).
void write_oscillator(const Workspace& here, const std::string& end) {
  here.write("p.toml", "[domain]\ntime = [0, " + end + R"toml(]
[problem]
unknowns = ["u", "v"]
equations = ["dt(u) = v", "dt(v) = -u"]
[conditions]
initial = ["u = 1", "v = 0"]
[exact]
u = "cos(t)"
[run]
threads = 1
tolerance = 1e-5
)toml");
}

/// u = 2x·cos(t), whose integral over the rod is cos(t).
void write_rod(const Workspace& here, const std::string& end) {
  here.write("p.toml", "[domain]\nbox = [[0, 1]]\ntime = [0, " + end + R"toml(]
[problem]
unknowns = ["u"]
equations = ["dt(u) = laplace(u) - 2*x*sin(t)"]
[conditions]
initial = "u = 2*x"
boundary = "u = 2*x*cos(t)"
[quantities]
heat = "integral(u)"
[run]
threads = 1
tolerance = 1e-5
)toml");
}

/// Leaves a run that its budget stopped on the way. No budget suits every machine, so this looks for one.
RunRecord run_out_of_budget(const Workspace& here) {
  for (double seconds = 0.001; seconds < 100; seconds *= 2) {
    here.succeed(march_into_out + Words{"--overwrite", "--seconds", std::to_string(seconds)});
    if (here.runs("out").at(0).has_model) {
      break;
    }
  }
  return here.runs("out").at(0);
}

} // namespace

TEST_CASE("a march leaves its slabs and its quantities over time, and --overwrite removes them") {
  const Workspace here;
  const std::string steady = here.read("p.toml");
  write_rod(here, "6.283185307179586");
  CHECK(text(here.run(march_into_out).log) == Has("t = "));
  CHECK_FALSE(here.runs("out").at(0).reached);
  CHECK_FALSE(here.has(run + "checkpoint.files"));
  CHECK(here.has(run + "model.slabs"));
  const std::string table = here.read(run + "quantities.csv");
  CHECK(table.starts_with("t,heat\n"));
  const std::vector<double> series = numbers(table);
  CHECK(series.size() > 10);
  for (std::size_t i = 0; i < series.size(); i += 2) {
    CHECK(std::abs(series[i + 1] - std::cos(series[i])) < 1e-3);
  }
  CHECK(std::abs(numbers(here.succeed({"eval", "out", "--at", "t=6.28319", "--at", "x=0.5"})).at(2) - 1) < 1e-3);
  here.write("p.toml", steady);
  here.succeed(march_into_out + Words{"--overwrite", "--method", "pinn"});
  CHECK_FALSE(here.has(run));
}

TEST_CASE("a march that runs out of budget serves the times that it reached, and goes on with a larger one") {
  const Workspace here;
  write_oscillator(here, "3000");
  const RunRecord first = run_out_of_budget(here);
  REQUIRE(first.reached);
  CHECK(first.can_go_on);
  CHECK(here.refusal({"eval", "out", "--at", "t=3000"}) == Has("reached only t = "));
  CHECK(here.refusal({"export", "out", "--to", "end.csv", "--at", "t=3000"}) == Has("--resume"));
  here.succeed({"export", "out", "--to", "u.csv", "--times", "2"});
  CHECK(numbers(here.read("u.csv")).at(3) == first.reached);

  CHECK(text(here.run(march_resumed + Words{"--seconds", "1000"}).log) == Has("continuing from the checkpoint"));
  CHECK_FALSE(here.runs("out").at(0).reached);
  CHECK(std::abs(numbers(here.succeed({"eval", "out", "--at", "t=3000"})).at(1) - std::cos(3000)) < 1e-2);
  CHECK_FALSE(here.has(march_checkpoint));
  CHECK_FALSE(here.has(run + "checkpoint.files"));
}

TEST_CASE("killed at random moments and resumed, a march ends with the bits of an uninterrupted one") {
  const Workspace here;
  write_rod(here, "100");
  here.succeed(quick + Words{"--out", "whole"});
  Random random(1);
  std::string logs;
  for (int kills = 0; kills < 6; ++kills) {
    const std::string before = here.has(march_checkpoint) ? here.read(march_checkpoint) : "";
    const pid_t process = here.start(march_resumed + Words{"--set", "run.checkpoint_seconds=0"});
    here.await_change(march_checkpoint, process, before);
    usleep(random.below(3000));
    kill(process, SIGKILL);
    logs += here.wait(process).log;
  }
  logs += here.run(march_resumed).log;
  CHECK(text(logs) == Has("continuing from the checkpoint")); // Starting afresh would give the same bits.
  for (const std::string file : {"model.slabs", "model.safetensors", "quantities.csv"}) {
    CHECK_MESSAGE((here.read(run + file) == here.read("whole/particlewnn-seed0/" + file)), file);
  }
}

TEST_CASE("ranks that share a march resume it from the checkpoint alone" * doctest::test_suite("mpi")) {
  SKIP_UNLESS(ranks::available(), "this build has no MPI");
  Workspace here;
  here.program = {PWNN_MPI_ENVIRONMENT, "mpirun", "-n", "2", PWNN_RUN};
  write_oscillator(here, "3000");
  REQUIRE(run_out_of_budget(here).can_go_on);
  CHECK_FALSE(here.has(run + "checkpoint.files"));
  CHECK(text(here.run(march_resumed + Words{"--seconds", "1000"}).log) == Has("continuing from the checkpoint"));
  CHECK(here.runs("out").at(0).errors.at("u").relative_l2 < 1e-2);
  CHECK_FALSE(here.runs("out").at(0).reached);
}
