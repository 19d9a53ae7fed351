// One Gauss-Newton step for Poisson's equation on a grid of patches.
#include "bench.hpp"

#include "algebra/kernels/vectors.hpp"
#include "algebra/parallel/ranks.hpp"
#include "base/memory.hpp"
#include "pwnn/plugins.hpp"
#include "pwnn/recipe.hpp"
#include "solve/plan/plan.hpp"
#include "solve/steady/assessment.hpp"
#include "space/engine/blocks.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace pwnn::bench {
namespace {

constexpr int degree = 10;
constexpr std::size_t most_ranks = 64;
constexpr const char* solution = "sin(9*x)*exp(x*y)";
constexpr const char* recipe = R"toml(
[domain]
box = [[0, 1], [0, 1]]
[problem]
unknowns = ["u"]
equations = ["laplace(u) = 0"]
manufacture = true
[network]
type = "patches"
grow = false
)toml";

/// Splits until the unit square is a grid of `count` by `count`.
PatchMesh grid_of(const PatchSetup& setup, int count) {
  const PatchChange whole{degree, {2, 2}};
  PatchMesh mesh(setup.geometry, whole, setup.resources->pool);
  while (std::ssize(mesh.patches()) < static_cast<long>(count) * count) {
    std::vector<PatchChange> changes;
    for (const auto& patch : mesh.patches()) {
      const Bounds& box = patch->cell.box;
      const int axis = box[0].length() + 0.5 / count > box[1].length() ? 0 : 1;
      const double half = std::floor(std::round(box[axis].length() * count) / 2);
      changes.push_back(whole);
      changes.back().is_wanted = half > 0;
      changes.back().splits.resize(half > 0 ? 1 : 0, {{axis, (std::round(box[axis].low * count) + half) / count}});
    }
    mesh = mesh.refined(changes, setup.resources->pool);
  }
  return mesh;
}

double relative_error(const PatchSetup& setup, const PatchState& state) {
  const Problem& problem = setup.problem;
  Random random(0);
  const Points points = problem.domain.sample(1000, 0, *setup.registry.create<Sampler>({"sobol"}), random);
  const Expr exact = parse_in_model(solution, problem.names(), problem.domain.frame()).front();
  const auto squares = [&](const Expr& e) {
    const std::vector<double> values = evaluate(state.space->engine, state.parameters, {e}, points).values;
    return inner(values, values);
  };
  return std::sqrt(squares(field(0) - exact) / squares(field(0)));
}

/// What the tree solver does when its leaves are dealt out to so many ranks. Each stage waits for its busiest rank.
void print_sharing(TreeMatrix pattern, std::size_t ranks) {
  pattern.team.size = ranks;
  for (std::size_t leaf = 0; leaf < pattern.leaves.size(); ++leaf) {
    pattern.leaves[leaf].owner = leaf * ranks / pattern.leaves.size();
  }
  Dissection plan(pattern, {});
  const auto own_work = [&](double sum, std::size_t index) {
    std::ranges::for_each(plan.nodes[index].children, [&](std::size_t child) { sum -= plan.nodes[child].work; });
    return sum + plan.nodes[index].work;
  };
  std::vector<Dissection::Stage> stages;
  std::vector<double> longest;
  for (plan.team.rank = 0; plan.team.rank < ranks; ++plan.team.rank) {
    stages = plan.stages(1);
    longest.resize(stages.size());
    for (std::size_t stage = 0; stage < stages.size(); ++stage) {
      double work = 0;
      for (const std::vector<std::size_t>& task : stages[stage].tasks) {
        work = std::accumulate(task.begin(), task.end(), work, own_work);
      }
      longest[stage] = std::max(longest[stage], work);
    }
  }
  auto numbers = static_cast<double>(pattern.rows + 4 * pattern.columns());
  for (const Dissection::Stage& stage : stages) {
    for (const std::size_t index : stage.handed) {
      numbers += std::pow(plan.nodes[index].unknowns.size() - plan.nodes[index].pivots, 2) / 2;
    }
  }
  Record("sharing")
      .add("ranks", static_cast<double>(ranks))
      .add("path_share", sum_of(longest) / plan.nodes.back().work)
      .add("summed_numbers", ranks > 1 ? numbers : 0)
      .print();
}

} // namespace

void measure_patches(const Request& request) {
  keep_freed_memory();
  Registry registry = make_registry({.shipped_only = true});
  const Overrides overrides{{std::string("exact.u=") + solution}, {request.methods.front()}};
  const Variant variant = Recipe::parse(recipe, "poisson.toml", overrides).variant(0, registry);
  Settings settings = variant.methods.front();
  settings.engine.threads = request.threads;
  settings.engine.distributed = ranks::size() > 1;
  const Deadline clock;
  const PatchSetup setup(
      {variant.problem, choose_plan(variant.problem, settings, registry).settings, registry, 0, {}, clock});

  double before = clock.now();
  const auto lap = [&] {
    const double start = std::exchange(before, clock.now());
    return before - start;
  };
  const auto features = static_cast<double>(PatchCell{setup.geometry.bounds, degree}.features());
  const auto count = static_cast<int>(std::max(std::lround(std::sqrt(request.parameters / features)), 1L));
  PatchState state{setup.space_on(grid_of(setup, count)), {}, setup.scales.sizes};
  state.parameters = setup.rest_in(*state.space);
  const double mesh = lap();
  Blocks blocks;
  std::vector<double> step(state.parameters.size());
  std::array<double, 4> times = {};
  // The first step pays for its page faults, which a solve does only once.
  for (int turn = 0; turn < 2; ++turn) {
    state.space->engine.drop_linearisation();
    blocks = {};
    lap();
    blocks = PatchRows(row_setting(setup, setup.problem, state), *state.space, state.parameters).for_method();
    times[0] = lap();
    std::vector<double> rows(count_rows(blocks));
    TreeLinearisation& system = state.space->engine.linearise(blocks, state.parameters, rows);
    times[1] = lap();
    if (!system.factor(0, {})) {
      throw std::runtime_error("the system on patches is singular");
    }
    times[2] = lap();
    system.solve(rows, {}, step);
    times[3] = lap();
  }
  const auto [drawing, jacobian, factors, solve] = times;
  state.parameters = plus(state.parameters, -1, step);

  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const double operations = state.space->engine.linearisation()->factors().operations();
  const double seconds = drawing + jacobian + factors + solve;
  lap();
  const TreeMatrix pattern = state.space->engine.pattern(blocks);
  const Dissection plan(pattern, {});
  const double repeated = drawing + lap();
  for (std::size_t ranks = 1; ranks <= most_ranks; ranks *= 2) {
    print_sharing(pattern, ranks);
  }
  Record("patches")
      .add("method", settings.method.name)
      .add("patches", count * count)
      .add("parameters", static_cast<double>(step.size()))
      .add("tiling", mesh)
      .add("rows", drawing)
      .add("jacobian", jacobian)
      .add("factors", factors)
      .add("solve", solve)
      .add_rate(seconds, operations, request.peak)
      .add("factors_of_peak", operations / factors / request.peak)
      .add("repeated", repeated)
      .add("peak_bytes", 1024.0 * static_cast<double>(usage.ru_maxrss))
      .add("error", relative_error(setup, state))
      .print();
}

} // namespace pwnn::bench
