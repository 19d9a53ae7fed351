#include "algebra/parallel/ranks.hpp"
#include "cli/workspace.hpp"
#include "support/skip.hpp"

#include <cmath>

using namespace pwnn;
using namespace pwnn::test;

namespace {

/// u = exp(kx) sin(ky) on a square with a round notch.
const std::string notched = R"toml(
[shapes]
square = { box = [[0, 1], [0, 1]] }
notch = { center = [0, 0], radius = 0.4 }
[domain]
shape = "square - notch"
[define]
k = 3
[problem]
unknowns = ["u"]
equations = ["laplace(u) = 0"]
[conditions]
boundary = "u = exp(k*x)*sin(k*y)"
[exact]
u = "exp(k*x)*sin(k*y)"
[run]
tolerance = 1e-6
steps = 10
threads = 1
)toml";

Words on_two_ranks() {
  return {PWNN_MPI_ENVIRONMENT, "mpirun", "-n", "2", PWNN_RUN};
}

} // namespace

TEST_CASE("a steady recipe takes patches, whose model can be evaluated and exported") {
  const Workspace here;
  here.write("p.toml", notched);
  CHECK(here.run({"p.toml", "--out", "out"}).code == 0);
  CHECK(here.has("out/report.html"));
  CHECK(text(here.read("out/particlewnn-seed0/resolved.toml")) == Has("patches"));
  CHECK(numbers(here.succeed({"eval", "out", "--at", "x=0.5", "--at", "y=0.7", "--expr", "dx(u)"})).back() ==
        doctest::Approx(3 * std::exp(1.5) * std::sin(2.1)).epsilon(1e-5));

  here.succeed({"export", "out", "--to", "u.csv"});
  const std::vector<double> table = numbers(here.read("u.csv"));
  REQUIRE(table.size() > 300);
  double worst = 0;
  for (std::size_t i = 0; i < table.size(); i += 3) {
    worst = std::max(worst, std::abs(table[i + 2] - std::exp(3 * table[i]) * std::sin(3 * table[i + 1])));
  }
  CHECK(worst < 1e-3);
}

TEST_CASE("a method plugin that knows nothing of patches works on them") {
  const Workspace here;
  here.write("p.toml", notched);
  CHECK(here.run(quick + test_plugins() + Words{"--method", "my_method", "--out", "out"}).code == 0);
  CHECK(text(here.read("out/my_method-seed0/resolved.toml")) == Has("patches"));
  CHECK(here.runs("out").at(0).errors.at("u").relative_l2 < 1e-6);
}

TEST_SUITE("mpi") {
  TEST_CASE("on patches, two ranks give the bits of one, for a single run and for a sweep") {
    SKIP_UNLESS(ranks::available(), "this build has no MPI");
    for (const std::string sweep : {"", "[sweep]\n'define.k' = [1, 2, 3]\n"}) {
      CAPTURE(sweep);
      Workspace here;
      here.write("p.toml", notched + sweep);
      here.succeed(quick + Words{"--out", "one"});
      here.program = on_two_ranks();
      here.succeed(quick + Words{"--out", "two"});
      REQUIRE(here.runs("two").size() == (sweep.empty() ? 1 : 3));
      for (const RunRecord& run : here.runs("two")) {
        CHECK(run.status == "converged");
        CHECK(here.parameters("two/" + run.id) == here.parameters("one/" + run.id));
      }
    }
  }
}
