#include "base/files.hpp"
#include "io/plugin/process.hpp"
#include "report/fixtures.hpp"
#include "support/scratch.hpp"

#include <doctest/doctest.h>

using namespace pwnn;
using namespace pwnn::test;

TEST_CASE("the paper's page merges results, labels departures and keeps its prose") {
  const ScratchFolder folder;
  const auto save = [&](const std::string& name, const std::string& recipe, const std::string& change, RunRecord run) {
    const std::string path = "/home/a/examples/paper/" + recipe + ".toml";
    run.best_errors["u"] = {{run.errors["u"].relative_l2 / 2, 0}, 50};
    std::filesystem::create_directory(folder / name);
    write_file(
        folder / name / "result.json",
        encode_result(
            {"", path, "", "a laptop", {"/opt/pwnn-run", path, "--out", name, "--set", change}, {change}, {run}}));
  };
  save("a", "poisson1d_low", "run.threads=1", run_of("pinn", 0, 2e-4));
  save("b", "poisson1d_low", "method.particlewnn.quadrature=matched", run_of("pinn", 1, 4e-4));
  save("c", "poisson1d_low", "method.particlewnn.quadrature=matched", run_of("particlewnn", 0, 8e-4));
  RunRecord swept = run_of("particlewnn", 0, 6e-3);
  swept.sweep = {{"method.particlewnn.radius_max", "1e-5"}};
  save("d", "ablation_radius", "method.particlewnn.radius_schedule=fixed", swept);
  write_file(folder / "page.md", "Before.\n<!-- results: poisson1d_low -->\nstale\n<!-- end -->\nBetween.\n"
                                 "<!-- results: ablation_radius -->\n<!-- end -->\nAfter.\n"
                                 "<!-- results: poisson5d -->\nFrom other runs.\n<!-- end -->\n");

  const ProcessResult run =
      run_process({PWNN_SOURCE_DIR "/scripts/paper-page", folder.path(), "--page", folder / "page.md"});
  REQUIRE_MESSAGE(run.succeeded, run.output);
  const std::string page = read_file(folder / "page.md", 100'000);
  CAPTURE(page);
  for (const char* part : {
           "Before.\n<!-- results: poisson1d_low -->\n\n| Method",
           "<!-- end -->\nBetween.\n",
           "<!-- end -->\nAfter.\n<!-- results: poisson5d -->\nFrom other runs.\n",
           "| pinn | as shipped | 6.71e-5 | 1.50e-4 ± 7.1e-5 | 3.00e-4 ± 1.4e-4 |",
           "| 724 | 2.0 | 0, 1 | 100 |",
           "| particlewnn | changed (1) | 1.46e-4 | 4.00e-4 | 8.00e-4 |",
           "Changed (1) departs from the paper's settings: `method.particlewnn.quadrature=matched`",
           "| vpinn |  | 3.75e-2 | not run |",
           "- Machine: a laptop;",
           "| fixed | 1e-05 | as shipped | 3.1e-3 | 3.00e-3 | 6.00e-3 |",
       }) {
    CHECK_MESSAGE(mentions(page, part), part);
  }
}
