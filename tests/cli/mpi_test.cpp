#include "algebra/parallel/ranks.hpp"
#include "cli/workspace.hpp"
#include "support/skip.hpp"

#include <csignal>

using namespace pwnn;
using namespace pwnn::test;

namespace {

Words two_ranks() {
  return {PWNN_MPI_ENVIRONMENT, "mpirun", "-n", "2", PWNN_RUN};
}

} // namespace

TEST_SUITE("mpi") {
  TEST_CASE("two ranks share one run's particles") {
    SKIP_UNLESS(ranks::available(), "this build has no MPI");
    Workspace here;
    const Words brief = quick + Words{"--set", "train.0.steps=3"};
    here.succeed(brief + Words{"--out", "one"});
    here.program = two_ranks();
    const std::string table = here.succeed(brief + Words{"--out", "two"});
    CHECK(text(table) == Has("Results:"));
    CHECK(table.find("Results:") == table.rfind("Results:"));
    CHECK(here.runs("two").at(0).ranks == 2);
    const std::vector<double> one = here.parameters("one/particlewnn-seed0");
    const std::vector<double> two = here.parameters("two/particlewnn-seed0");
    for (std::size_t i = 0; i < one.size(); ++i) {
      CHECK(two.at(i) == doctest::Approx(one[i]).epsilon(1e-7));
    }
  }

  TEST_CASE("two ranks share one solve on patches") {
    SKIP_UNLESS(ranks::available(), "this build has no MPI");
    Workspace here;
    here.write("flow.toml", R"toml([domain]
box = [[0, 1], [0, 1]]
[problem]
unknowns = ["u"]
equations = ["u*dx(u) - 0.1*laplace(u) = k*sin(9*x*y)"]
constraints = ["mean(u) = 0.1"]
[infer]
k = { guess = 1 }
[conditions]
boundary = "u = 0"
[quantities]
middle = "at(u, 0.5, 0.5)"
[run]
steps = 40
tolerance = 1e-5
)toml");
    here.succeed({"flow.toml", "--no-report", "--out", "one"});
    here.program = two_ranks();
    here.succeed({"flow.toml", "--no-report", "--out", "two"});
    CHECK(here.runs("two").at(0).ranks == 2);
    const std::vector<double> one = here.parameters("one/particlewnn-seed0");
    const std::vector<double> two = here.parameters("two/particlewnn-seed0");
    REQUIRE(one.size() == two.size());
    REQUIRE(one.size() > 500);
    for (std::size_t i = 0; i < one.size(); ++i) {
      CHECK(std::abs(two[i] - one[i]) < 1e-8);
    }
  }

  TEST_CASE("two ranks divide the runs of a comparison") {
    SKIP_UNLESS(ranks::available(), "this build has no MPI");
    Workspace here;
    const Words seeds = quick + Words{"--seed", "0", "--seed", "1", "--seed", "2"};
    here.succeed(seeds + Words{"--out", "one"});
    here.program = two_ranks();
    here.succeed(seeds + Words{"--out", "two"});
    REQUIRE(here.runs("two").size() == 3);
    for (const RunRecord& run : here.runs("two")) {
      CHECK(run.ranks == 1);
      CHECK(here.parameters("two/" + run.id) == here.parameters("one/" + run.id));
    }
  }

  TEST_CASE("SIGUSR1 to mpirun stops the ranks with their state saved") {
    SKIP_UNLESS(ranks::available(), "this build has no MPI");
    Workspace here;
    here.program = two_ranks();
    const pid_t launcher = here.start(quick + Words{"--out", "out", "--set", "train.0.optimiser=adam", "--set",
                                                    "train.0.steps=1000000000", "--set", "run.checkpoint_seconds=0"});
    here.await_change("out/particlewnn-seed0/checkpoint.safetensors", launcher);
    kill(launcher, SIGUSR1);
    CHECK(text(here.wait(launcher).log) == Has("interrupted; to go on"));
    CHECK(here.runs("out").at(0).has_model);
  }

  TEST_CASE("a rank that MPI finds alone does not solve everything by itself") {
    SKIP_UNLESS(ranks::available(), "this build has no MPI");
    Workspace here;
    here.program = {PWNN_MPI_ENVIRONMENT, "SLURM_STEP_NUM_TASKS=4", PWNN_RUN};
    CHECK(here.refusal(quick) == Has("the launcher started 4 ranks, but MPI finds this one alone"));
    CHECK(!here.has("runs"));
  }

  TEST_CASE("each task of a launcher exports its own file") {
    SKIP_UNLESS(ranks::available(), "this build has no MPI");
    Workspace here;
    here.succeed(quick + Words{"--out", "out"});
    here.program = {PWNN_MPI_ENVIRONMENT, "mpirun", "-n", "1", PWNN_RUN};
    here.succeed({"export", "out", "--to", "0.csv", ":", "-n", "1", PWNN_RUN, "export", "out", "--to", "1.csv"});
    CHECK(here.read("1.csv") == here.read("0.csv"));
  }

  TEST_CASE("an error on one rank ends them all") {
    SKIP_UNLESS(ranks::available(), "this build has no MPI");
    Workspace here;
    here.program = two_ranks();
    const Ended ended = here.run(quick + test_plugins() + Words{"--method", "faulty"});
    CHECK(ended.code == 1);
    CHECK(text(ended.log) == Has("rank 1: pwnn-run: error: a bug in the plugin"));
  }
}
