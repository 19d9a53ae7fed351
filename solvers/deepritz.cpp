// DeepRitz: the minimum of the problem's energy.
#include "energy.hpp"

#include <pwnn/method.hpp>
#include <pwnn/plugin.hpp>

#include <algorithm>
#include <cmath>

namespace {

using namespace pwnn;

/// An integral of the energy: its value, and the curvature that Gauss-Newton needs.
struct Integral {
  std::shared_ptr<const Form> value;
  std::shared_ptr<const Form> metric; // null where the density is linear
  std::vector<int> parts;             // none for the interior

  Integral(const std::string& name, const Expr& density, std::vector<int> on)
      : value(pointwise_form(name, {2 * density}, Form::Reduction::Summed)), parts(std::move(on)) {
    const Vector rows = deepritz::metric_rows(density);
    if (!rows.empty()) {
      metric = pointwise_form(name, rows, Form::Reduction::Metric);
    }
  }

  void add(const WeightedPoints& dense, WeightedPoints sparse, Blocks& blocks) const {
    blocks.push_back({value, {dense.points}, dense.weights});
    if (metric) {
      std::ranges::for_each(sparse.weights, [](double& weight) { weight = std::sqrt(weight); });
      blocks.push_back({metric, {std::move(sparse.points)}, std::move(sparse.weights)});
    }
  }
};

WeightedPoints evenly(Points points, double measure) {
  const std::size_t count = points.size();
  return {std::move(points), std::vector<double>(count, measure / static_cast<double>(count))};
}

class DeepRitz : public Method {
public:
  explicit DeepRitz(Options options) : options_(std::move(options)) {}

  Coverage prepare(const Task& task) override {
    const Problem& problem = task.problem;
    domain_ = problem.domain;
    patch_degree_ = task.patch_degree;
    sampler_ = task.registry.create<Sampler>(options_.component("sampler"));
    const Expr density = deepritz::energy_density(problem);
    const double size = task.equations.front().size * task.field_sizes.front() * domain_.volume();
    integrals_.emplace_back("energy", density / size, std::vector<int>{});
    Coverage coverage{true};
    for (std::size_t c = 0; c < problem.conditions.size(); ++c) {
      const BoundaryCondition& condition = problem.conditions[c];
      for (std::size_t e = 0; e < condition.equations.size(); ++e) {
        if (const auto term = deepritz::boundary_density(problem, density, condition, condition.equations[e])) {
          coverage.conditions.emplace(c, e);
          if (!term->is_zero()) {
            integrals_.emplace_back(condition.name, *term / size, condition.parts);
          }
        }
      }
    }
    return coverage;
  }

  [[nodiscard]] Blocks draw(Draw& request) const override {
    if (patch_degree_ > 0) {
      return draw_on_patch(request.random);
    }
    // The integral's error is noise in the gradient even at the solution, so it takes many more points than the metric.
    const int space = domain_.frame().space;
    const std::size_t count = options_.integer_or("points", static_cast<int>(request.rows) * (space == 1 ? 4 : 32));
    Blocks blocks;
    for (const Integral& integral : integrals_) {
      const std::size_t sparse = std::min(count, 2 * request.rows / (integral.metric ? integral.metric->rows : 1) + 1);
      if (integral.parts.empty()) {
        integral.add(interior(count, request.random), interior(sparse, request.random), blocks);
      }
      for (const int part : integral.parts) {
        integral.add(boundary(part, count / 8, request.random), boundary(part, sparse / 8, request.random), blocks);
      }
    }
    return blocks;
  }

private:
  /// Gauss rules are exact for a patch's features, so the energy and its metric share one.
  [[nodiscard]] Blocks draw_on_patch(Random& random) const {
    const auto nodes = [&](int axes) { return static_cast<std::size_t>(std::pow(patch_degree_ + 2, axes)); };
    const int space = domain_.frame().space;
    Blocks blocks;
    for (const Integral& integral : integrals_) {
      if (integral.parts.empty()) {
        const WeightedPoints rule = domain_.quadrature(nodes(space), random);
        integral.add(rule, rule, blocks);
      }
      for (const int part : integral.parts) {
        const WeightedPoints rule = domain_.boundary_quadrature(part, nodes(space - 1), random);
        integral.add(rule, rule, blocks);
      }
    }
    return blocks;
  }

  [[nodiscard]] WeightedPoints interior(std::size_t count, Random& random) const {
    if (options_.text("integration") == "gauss" && domain_.frame().parameters == 0) {
      return domain_.quadrature(count, random);
    }
    return evenly(domain_.sample(count, 0, *sampler_, random), domain_.volume());
  }

  [[nodiscard]] WeightedPoints boundary(int part, std::size_t count, Random& random) const {
    const std::size_t used = domain_.frame().axes() == 1 ? 1 : count + 1;
    return evenly(domain_.sample_boundary(part, used, *sampler_, random), domain_.parts()[part].measure);
  }

  Options options_;
  Domain domain_;
  int patch_degree_ = 0;
  std::unique_ptr<Sampler> sampler_;
  std::vector<Integral> integrals_;
};

} // namespace

PWNN_PLUGIN(registry) {
  registry.add<DeepRitz>(
      "deepritz", "The minimum of the energy, for steady problems that have one",
      {
          Option::integer("points", "Integration points per step").range(1, 2e7).dense_only(),
          Option::choice("integration", {"gauss", "sampled"},
                         "The best rule that the shape has, or the mean over the sampler's points")
              .preset("gauss")
              .dense_only(),
          Option::component("sampler", Kind::Sampler, "Draws the points").preset("sobol").dense_only(),
      });
}
