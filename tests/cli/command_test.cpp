#include "cli/workspace.hpp"

#include <cmath>

using namespace pwnn;
using namespace pwnn::test;

namespace {

const Words hopeless{"--set", "train.0.optimiser=adam", "--set", "train.0.steps=3"};

double exact(double x) {
  return std::sin(2 * x) + x;
}

} // namespace

TEST_CASE("a run leaves its results, and eval gives the solution") {
  const Workspace here;
  const Ended solved = here.run({"p.toml", "--set", "run.checkpoint_seconds=0"});
  REQUIRE_MESSAGE(solved.code == 0, solved.log);
  CHECK(text(solved.out) == Has("particlewnn"));
  CHECK(text(solved.out) == Has("converged"));
  CHECK(solved.log.find_first_of("\r\033") == std::string::npos);
  CHECK(here.read("runs/p/recipe.copy.toml") == here.read("p.toml"));
  CHECK(text(here.read("runs/p/report.html")) == Has("particlewnn"));
  CHECK(!here.has("runs/p/particlewnn-seed0/checkpoint.safetensors"));

  std::string grid = "x\n";
  for (int i = 0; i < 500; ++i) {
    grid += std::to_string((i + 0.5) / 500) + '\n';
  }
  here.write("grid.csv", grid);
  const std::string csv = here.succeed({"eval", "runs/p", "--points", "grid.csv", "--expr", "diff(u, x)"});
  CHECK(csv.starts_with("x,u,\"diff(u, x)\"\n"));
  const std::vector<double> values = numbers(csv);
  REQUIRE(values.size() == 1500);
  double error = 0;
  double size = 0;
  for (std::size_t i = 0; i < values.size(); i += 3) {
    error += std::pow(values[i + 1] - exact(values[i]), 2);
    size += std::pow(exact(values[i]), 2);
    REQUIRE(std::abs(values[i + 2] - 2 * std::cos(2 * values[i]) - 1) < 1e-2);
  }
  const RunRecord run = here.runs("runs/p").at(0);
  CHECK(run.errors.at("u").relative_l2 / std::sqrt(error / size) == doctest::Approx(1).epsilon(0.02));
  CHECK(run.best_errors.at("u").error.relative_l2 <= run.errors.at("u").relative_l2);

  const History history = read_history(here / "runs/p/particlewnn-seed0/history.csv");
  CHECK(history.rows.back().step == run.steps);
  CHECK(history.rows.back().errors == std::vector{run.errors.at("u").relative_l2});
  CHECK(history.rows.back().loss < history.rows.front().loss);
}

TEST_CASE("a terminal gets a progress bar") {
  Workspace here;
  here.program = {"TERM=xterm", "script", "--quiet", "--return", "/dev/null", "--command"};
  CHECK(text(here.succeed({"'" PWNN_RUN "' p.toml --no-report"})) == Has("\r\033[Kparticlewnn, seed 0 ["));
}

TEST_CASE("runs that do not converge end with 3 and say why") {
  const Workspace here;
  const Ended ended = here.run(quick + hopeless);
  CHECK(ended.code == 3);
  const RunRecord run = here.runs("runs/p").at(0);
  CHECK(run.status == "not_converged");
  CHECK(text(run.reason) == Has("exceeds the tolerance"));
  CHECK(text(ended.out) == Has(run.reason.c_str()));
  CHECK(text(here.run({"eval", "runs/p", "--at", "x=0.5"}).log) == Has("has the status not_converged"));
}

TEST_CASE("the same seed, threads and steps give the same bits, whatever the reference") {
  const Workspace here;
  const Words two = quick + Words{"--threads", "2"};
  here.succeed(two + Words{"--out", "a", "--seed", "5", "--seed", "6"});
  here.succeed(two + Words{"--out", "b", "--seed", "5", "--set", "exact.u=x"});
  here.succeed({"a/particlewnn-seed5/resolved.toml", "--no-report", "--out", "c"});
  const std::vector<double> first = here.parameters("a/particlewnn-seed5");
  CHECK(first == here.parameters("b/particlewnn-seed5"));
  CHECK(first == here.parameters("c/particlewnn-seed5"));
  CHECK(first != here.parameters("a/particlewnn-seed6"));
}

TEST_CASE("a sweep is crossed with methods and seeds, and eval picks among the runs") {
  const Workspace here;
  here.write("p.toml", here.read("p.toml") + "[sweep]\n\"define.k\" = [1, 2]\n");
  here.succeed(quick + Words{"--method", "PINN", "--method", "particlewnn", "--seed", "1", "--seed", "2"});
  const std::vector<RunRecord> runs = here.runs("runs/p");
  REQUIRE(runs.size() == 8);
  CHECK(runs[5].id == "point1-pinn-seed2");
  CHECK(runs[5].sweep.at(0).second == "2");
  const Words at_one{"--at", "x=1"};
  const std::string chosen =
      here.succeed(Words{"eval", "runs/p", "--point", "1", "--method", "pinn", "--seed", "2"} + at_one);
  CHECK(chosen == here.succeed(Words{"eval", "runs/p/point1-pinn-seed2/"} + at_one));
  CHECK(numbers(chosen).at(1) == doctest::Approx(exact(1)).epsilon(1e-3));
  CHECK(numbers(here.succeed(Words{"eval", "runs/p"} + at_one)).at(1) ==
        doctest::Approx(std::sin(1) + 1).epsilon(1e-3));
  CHECK(here.refusal(Words{"eval", "runs/p", "--seed", "3"} + at_one) ==
        Has("no such run; it holds point0-pinn-seed1"));
}

TEST_CASE("eval reads any table and reports points outside the domain") {
  const Workspace here;
  here.write("p.toml", "[shapes]\ndisc = { center = [0, 0], radius = 1 }\n[domain]\nshape = \"disc\"\n"
                       "[problem]\nunknowns = \"u\"\nequations = \"laplace(u) = 0\"\n[conditions]\ndisc = \"u = x\"\n"
                       "[network]\nwidths = [4]\n[[train]]\nsteps = 2\nrows = 32\n");
  here.succeed(quick);
  here.write("probes.txt", "name;Y;x [m]\r\nfirst;0,5;0,25\r\ncorner;0,9;0,9\r\n");
  const Ended ended = here.run({"eval", "runs/p", "--points", "probes.txt"});
  CHECK(ended.out.starts_with("x,y,u\n0.25,0.5,"));
  CHECK(text(ended.log) ==
        Has("outside the domain, where the values mean nothing: 1 of 2; the first is at probes.txt:3"));
  CHECK(text(ended.log) == Has("probes.txt: 2 rows in lines 2-3; the header in line 1"));
  here.write("slip.csv", "x,y\nNaN,NaN\n0,0\n");
  CHECK(here.refusal({"eval", "runs/p", "--points", "slip.csv"}) == Has("slip.csv:2: the row 'NaN,NaN'"));
  CHECK(here.refusal({"eval", "runs/p", "--at", "x=0"}) == Has("eval needs --points FILE, or --at for 'y'"));
  CHECK(text(here.run({"eval", "runs/p", "--at", "x=0", "--at", "x=1", "--at", "y=0"}).log) == Has("gives 'x' again"));
  CHECK(here.refusal({"eval", "runs/p", "--at", "t=0"}) == Has("'t' is not a coordinate or parameter"));
  CHECK(here.refusal({"eval", "runs", "--points", "probes.txt"}) == Has("runs has no result.json"));

  const std::vector<double> grid = numbers(here.read(here.succeed({"export", "runs/p", "--to", "u.csv"}).substr(0, 5)));
  REQUIRE(grid.size() > 300);
  for (std::size_t i = 0; i < grid.size(); i += 3) {
    REQUIRE(std::hypot(grid[i], grid[i + 1]) < 1 + 1e-6);
  }
}

TEST_CASE("export takes the format from the name and overwrites nothing unasked") {
  const Workspace here;
  here.succeed(quick);
  const Words to{"export", "runs/p", "--to"};
  here.succeed(to + Words{"u.csv", "--resolution", "3"});
  CHECK(numbers(here.read("u.csv")).at(3) == doctest::Approx(exact(0.5)).epsilon(1e-3));
  CHECK(here.refusal(to + Words{"u.csv"}) == Has("u.csv exists already; add --overwrite"));
  here.succeed(to + Words{"u.csv", "--resolution", "5", "--overwrite"});
  CHECK(numbers(here.read("u.csv")).size() == 10);
  for (const Words& format : {Words{"u.vtu", "<VTKFile"}, {"u.npy", "NUMPY"}, {"u.md", "| "}, {"u.tex", "tabular"}}) {
    here.succeed(to + Words{format[0]});
    CHECK(here.read(format[0]).find(format[1]) != std::string::npos);
  }
  CHECK(here.refusal(to + Words{"u.xls"}) == Has("cannot tell a format from the name u.xls"));
  CHECK(here.refusal(to + Words{"u.pt", "--expr", "dx(u)"}) == Has("--expr and --at do not apply"));
  here.succeed({"report", "runs/p"});
  CHECK(text(here.read("runs/p/report.html")) == Has("<svg"));
}

TEST_CASE("a wrong command gives one message and leaves nothing behind") {
  const Workspace here;
  CHECK(here.refusal({}) == Has("name a recipe or a command"));
  CHECK(here.refusal({"evl", "runs"}) == Has("did you mean 'eval'"));
  CHECK(here.refusal({"absent.toml"}) == Has("absent.toml"));
  CHECK(here.refusal({"p.toml", "--secnds", "3"}) == Has("unknown option --secnds; did you mean '--seconds'"));
  CHECK(here.refusal({"p.toml", "--seed", "1", "2"}) == Has("'2' is one argument too many"));
  CHECK(here.refusal({"p.toml", "--seed", "-1"}) == Has("--seed needs a whole number from 0, not '-1'"));
  CHECK(here.refusal({"p.toml", "--seconds", "0"}) == Has("seconds"));
  CHECK(here.refusal({"--method", "pinn", "eval", "runs/p", "--at", "x=0"}) == Has("--method must follow the command"));
  CHECK(here.refusal({"p.toml", "--resume", "--overwrite"}) == Has("excludes"));
  CHECK(here.refusal({"p.toml", "--method", "pin"}) == Has("did you mean 'pinn'"));
  CHECK(here.refusal({"p.toml", "--plugins", "absent"}) == Has("there is no plugin folder absent"));
  here.write("wrong.toml", "[domain]\nbx = [[0, 1]]\n");
  CHECK(here.refusal({"wrong.toml"}) == Has("wrong.toml:2:"));
  CHECK(!here.has("runs"));
}

TEST_CASE("check refuses networks and equations past the limits") {
  const Workspace here;
  const auto refusal = [&](const std::string& key) { return here.refusal({"check", "p.toml", "--set", key}); };
  CHECK(refusal("network.widths=[4000, 4000]") == Has("parameters exceed the limit of 10000000"));
  CHECK(refusal("train.0.widths=[4000, 4000]") == Has("parameters exceed the limit of 10000000"));
  CHECK(here.refusal({"check", "p.toml", "--set", "train=", "--set", "network={type='patches', halvings=24}"}) ==
        Has("parameters exceed the limit of 10000000"));
  here.write("p.toml", "[domain]\nbox = [0, 1]\ndimension = 100\n[problem]\nunknowns = 'u'\n"
                       "equations = 'laplace(laplace(u)) = 1'\n[conditions]\nboundary = ['u = 0', 'dn(u) = 0']\n");
  CHECK(here.refusal({"check", "p.toml"}) == Has("the limit of 1000 different derivatives"));
}

TEST_CASE("check, list, describe, help and version") {
  const Workspace here;
  const doctest::String checked = text(here.succeed({"check", "p.toml", "--seed", "1", "--seed", "2"}));
  CHECK(checked == Has("particlewnn (to be run): applies"));
  CHECK(checked == Has("asks for 2 runs"));
  here.write("burgers.toml", "[problem]\nplugin = \"burgers\"\n");
  CHECK(text(here.succeed({"check", "burgers.toml"})) == Has("deepritz: does not apply: "));
  const doctest::String listed = text(here.succeed({"list"}));
  for (const char* name : {"poisson", "vpinn", "resnet", "wendland", "matched", "sobol"}) {
    CHECK(listed == Has(name));
  }
  CHECK(text(here.succeed({"describe", "ParticleWNN"})) == Has("radius_schedule: descending, ascending or fixed"));
  CHECK(text(here.succeed({"describe", "[run]"})) == Has("checkpoint_seconds"));
  CHECK(here.refusal({"describe", "wendlnd"}) == Has("did you mean 'wendland'"));
  CHECK(text(here.succeed({"--help"})) == Has("Examples:"));
  CHECK(text(here.succeed({"eval", "--help"})) == Has("--points"));
  CHECK(text(here.succeed({"--version"})) == Has("\nLibTorch: "));
}

TEST_CASE("docs/reference.md is current") {
  const Workspace here;
  CHECK_MESSAGE((here.succeed({"reference"}) == here.read(PWNN_SOURCE_DIR "/docs/reference.md")),
                "run: build/bin/pwnn-run reference > docs/reference.md");
}

TEST_CASE("the plan shows in the log, the table, the report, result.json and check") {
  const Workspace here;
  const Words recipe{
      "p.toml",   "--set",           "train=", "--set", "network=", "--set", "method.particlewnn.top_k=3",
      "--method", "particlewnn,pinn"};
  const char* plan = "Space patches, driver steady. A steady problem";
  CHECK(text(here.succeed(Words{"check"} + recipe)) == Has(plan));
  const Ended ended = here.run(recipe + Words{"--out", "out"});
  CHECK(text(ended.log) == Has(plan));
  CHECK(text(ended.log) == Has("warning: [method.particlewnn]: 'top_k' has no effect on patches"));
  CHECK(text(ended.out) == Has("pinn         patches  steady"));
  CHECK(text(here.read("out/report.html")) == Has(plan));
  for (const RunRecord& run : here.runs("out")) {
    CHECK(run.space == "patches");
    CHECK(run.warnings.size() == (run.method == "pinn" ? 0 : 1));
  }
}
