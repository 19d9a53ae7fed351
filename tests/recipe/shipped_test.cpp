#include "base/files.hpp"
#include "base/limits.hpp"
#include "model/problem/exact.hpp"
#include "pwnn/problem_builder.hpp"
#include "recipe/recipes.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

using namespace pwnn;
using namespace pwnn::test;
namespace fs = std::filesystem;

namespace {

const fs::path root = PWNN_SOURCE_DIR;

std::vector<fs::path> files_under(const fs::path& folder, const std::string& extension) {
  std::vector<fs::path> files;
  for (const auto& entry : fs::recursive_directory_iterator(folder)) {
    if (entry.path().extension() == extension) {
      files.push_back(entry.path());
    }
  }
  std::sort(files.begin(), files.end());
  return files;
}

void cap(Options& options, const std::string& name, double most) {
  if (options.has(name)) {
    options.set(name, std::min(options.number(name), most));
  }
}

/// The same settings with a small network, few points and two steps in each stage.
Settings shrunk(Settings settings) {
  settings.network.set("widths", std::vector<double>{4, 4});
  for (const char* count : {"particles", "points", "time_slices"}) {
    cap(settings.method.options, count, 3);
  }
  cap(settings.method.options, "top_k", 2);
  cap(settings.loss, "boundary_points", 4);
  settings.train.resize(std::max<std::size_t>(settings.train.size(), 1));
  for (Options& stage : settings.train) {
    stage.set("steps", 2.0).set("rows", 32.0);
  }
  settings.limits = {};
  return settings;
}

class LossWatcher : public Monitor {
public:
  void on_step(const Progress& progress) override { loss = progress.loss; }
  double loss = std::nan("");
};

/// Reads every point of the sweep, and trains each method on the last.
void run_briefly(const Recipe& recipe) {
  Variant variant;
  for (std::size_t index = 0; index < recipe.variant_count(); ++index) {
    variant = recipe.variant(index, shipped());
    CHECK(variant.warnings.empty());
  }
  if (ExactSolution::from(variant.reference, variant.problem.names())) {
    CHECK_MESSAGE(solves(variant.reference, variant.problem), explain(variant.problem, variant.reference));
  }
  for (const Settings& settings : variant.methods) {
    LossWatcher watcher;
    Solution solution = solve(variant.problem, shrunk(settings), shipped(), watcher);
    if (solution.status == Status::Unsupported && mentions(solution.reason, "needs patches")) {
      Settings on_patches = settings;
      on_patches.limits.set("steps", 1.0);
      solution = solve(variant.problem, on_patches, shipped(), watcher);
    }
    INFO(settings.method.name, ": ", solution.reason);
    CHECK((solution.status == Status::NotConverged || solution.status == Status::Converged));
    CHECK(solution.steps > 0);
    CHECK(std::isfinite(watcher.loss));
  }
}

} // namespace

TEST_CASE("every example runs") {
  const std::vector<fs::path> files = files_under(root / "examples", ".toml");
  REQUIRE(files.size() >= 30);
  for (const fs::path& file : files) {
    INFO(file.string());
    CHECK_NOTHROW(run_briefly(Recipe::load(file)));
  }
}

TEST_CASE("every plugin runs with its defaults") {
  int count = 0;
  for (const PluginFile& file : find_plugins({.shipped_only = true})) {
    if (file.shipped == Kind::Problem) {
      INFO(file.name);
      const Overrides overrides{{"problem.plugin=" + file.name}, {"particlewnn", "pinn", "vpinn"}};
      CHECK_NOTHROW(run_briefly(Recipe::parse("", "r.toml", overrides)));
      ++count;
    }
  }
  CHECK(count >= 9);
}

TEST_CASE("every whole recipe in the manual runs") {
  std::vector<fs::path> pages = files_under(root / "docs", ".md");
  pages.push_back(root / "README.md");
  const std::string opening = "```toml\n";
  int count = 0;
  for (const fs::path& page : pages) {
    const std::string text = read_file(page, limits::recipe_bytes);
    for (std::size_t start = text.find(opening); start != std::string::npos; start = text.find(opening, start)) {
      start += opening.size();
      const std::string block = text.substr(start, text.find("```", start) - start);
      if (block.find("[problem]") != std::string::npos) {
        INFO(page.string(), ":\n", block);
        CHECK_NOTHROW(run_briefly(Recipe::parse(block, root / "examples" / page.filename())));
        ++count;
      }
    }
  }
  CHECK(count >= 7);
}
