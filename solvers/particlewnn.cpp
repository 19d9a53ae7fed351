// ParticleWNN: the weak residual against radial test functions on small balls around random particles.
#include <pwnn/method.hpp>
#include <pwnn/plugin.hpp>
#include <pwnn/quadrature.hpp>

#include <algorithm>
#include <map>

namespace {

using namespace pwnn;

/// A rule's nodes, sorted into sets by the flux components that they need. The matched rule needs one at each.
struct Stencil {
  std::shared_ptr<const Form> form;
  std::vector<Points> offsets;
};

/// The rule for (4 φ(2s) 2ᵈ - φ(s)) / 3. That test function has no second moment, so the error of any symmetric rule
/// loses its term in R². To the same order, the source's integral is its value at the centre.
BallRule without_second_moment(const BallRule& rule) {
  const int axes = rule.nodes.columns;
  BallRule both{{axes, std::vector<double>(axes)}, {1}, {axes, std::vector<double>(axes)}, rule.mean_of_test_function};
  for (const auto& [radius, share] : {std::pair(1.0, -1.0 / 3), std::pair(0.5, 4.0 / 3)}) {
    for (std::size_t i = 0; i < rule.nodes.values.size(); ++i) {
      both.nodes.values.push_back(radius * rule.nodes.values[i]);
      both.gradient.values.push_back(share / radius * rule.gradient.values[i]);
    }
  }
  both.value.resize(both.nodes.size());
  return both;
}

class ParticleWnn : public Method {
public:
  explicit ParticleWnn(Options options) : options_(std::move(options)) {}

  Coverage prepare(const Task& task) override {
    task_ = &task;
    sampler_ = task.registry.create<Sampler>(options_.component("sampler"));
    test_function_ = task.registry.create<TestFunction>(options_.component("test_function"));
    quadrature_ = task.registry.create<Quadrature>(options_.component("quadrature"));
    // Truncation grows as R² and rounding as ε/R. These radii keep both below what training reaches.
    // Patches reach further, and take a test function whose truncation grows as R⁴.
    const double balanced = (task.single_precision ? 3e-2 : task.patch_degree > 0 ? 1e-2 : 1e-4) * task.length;
    largest_radius_ = options_.number_or("radius_max", std::max(balanced, options_.number_or("radius_min", 0)));
    smallest_radius_ = options_.number_or("radius_min", largest_radius_ / 2);
    if (smallest_radius_ > largest_radius_) {
      throw InputError("[method.particlewnn]: 'radius_min' exceeds 'radius_max'");
    }
    Random fixed(0);
    stencil_ = make_stencil(fixed);
    return {};
  }

  [[nodiscard]] Options choices() const override {
    return Options().set("radius_min", smallest_radius_).set("radius_max", largest_radius_);
  }

  [[nodiscard]] Blocks draw(Draw& request) const override {
    const Stencil stencil = quadrature_->is_random() ? make_stencil(request.random) : stencil_;
    const double bound = radius_bound(request.progress);
    // Large balls shrink near the boundary. Keeping them off it would leave a strip untested, where the network can
    // bend to meet the conditions. At the default radii that strip matters only in thin parts, which a box lacks.
    // So a box's limit lies above float32's default radius, where shrinking costs time and gains nothing.
    const bool shrinks =
        task_->patch_degree == 0 && bound > (task_->problem.domain.is_box() ? 4e-2 : 1e-3) * task_->length;
    const Points centres = draw_centres(request, shrinks ? smallest_radius_ : bound);
    std::vector<double> radii(centres.size());
    std::ranges::generate(radii, [&] { return request.random.uniform(smallest_radius_, bound); });
    for (std::size_t i = 0; i < radii.size() && shrinks; ++i) {
      while (radii[i] > smallest_radius_ && !request.holds_box(centres[i], std::vector(task_->weak_axes, radii[i]))) {
        radii[i] = std::max(0.7 * radii[i], smallest_radius_);
      }
    }
    std::vector<Points> nodes;
    for (const Points& offsets : stencil.offsets) {
      nodes.push_back(place(offsets, centres, radii));
    }
    return {mean_block(stencil.form, std::move(nodes), options_.integer_or("top_k", 0))};
  }

private:
  [[nodiscard]] double radius_bound(double progress) const {
    const std::string& schedule = options_.text("radius_schedule");
    const double share = schedule == "descending" ? 1 - progress : schedule == "ascending" ? progress : 1;
    return smallest_radius_ + share * (largest_radius_ - smallest_radius_);
  }

  [[nodiscard]] Points draw_centres(Draw& request, double margin) const {
    const Domain& domain = task_->problem.domain;
    const int slices = domain.frame().time && domain.frame().space > 0 ? options_.integer_or("time_slices", 0) : 0;
    const int layers = std::max(slices, 1);
    const int count =
        options_.integer_or("particles", static_cast<int>(request.rows) / stencil_.form->rows / layers + 1);
    Points centres = request.interior(static_cast<std::size_t>(count) * layers, margin, *sampler_);
    if (slices > 0) {
      const int axis = domain.frame().time_axis();
      const Points times = sampler_->draw(slices, 1, request.random);
      for (std::size_t i = 0; i < centres.size(); ++i) {
        centres[i][axis] = domain.bounds()[axis].low + domain.bounds()[axis].length() * times[i / count][0];
      }
    }
    return centres;
  }

  /// Each node carries 1/R in its extra column, since ∇φ scales so.
  static Points place(const Points& offsets, const Points& centres, const std::vector<double>& radii) {
    Points nodes{centres.columns + 1};
    nodes.values.resize(centres.size() * offsets.size() * nodes.columns);
    double* node = nodes.values.data();
    const std::size_t count = offsets.size();
    for (std::size_t i = 0; i < radii.size(); ++i) {
      const double inverse = 1 / radii[i];
      for (std::size_t k = 0; k < count; ++k, node += nodes.columns) {
        for (int axis = 0; axis < centres.columns; ++axis) {
          node[axis] = centres[i][axis] + (axis < offsets.columns ? radii[i] * offsets[k][axis] : 0);
        }
        node[centres.columns] = inverse;
      }
    }
    return nodes;
  }

  [[nodiscard]] Stencil make_stencil(Random& random) const {
    const int axes = task_->weak_axes;
    const BallRule plain = quadrature_->rule(*test_function_, axes, random);
    const BallRule rule = task_->patch_degree > 0 ? without_second_moment(plain) : plain;
    const auto sole_axis = [&](std::size_t node) {
      const double* begin = rule.gradient[node];
      const auto used = [](double weight) { return weight != 0; };
      return std::count_if(begin, begin + axes, used) > 1 ? -1
                                                          : (std::find_if(begin, begin + axes, used) - begin) % axes;
    };
    std::map<long, std::vector<std::size_t>> sets;
    for (std::size_t node = 0; node < rule.nodes.size(); ++node) {
      // On patches the centre alone takes the source, and the flux need not be evaluated there.
      sets[task_->patch_degree > 0 && node == 0 ? axes : sole_axis(node)].push_back(node);
    }
    auto form = std::make_shared<Form>(Form{"equations", static_cast<int>(task_->equations.size())});
    Stencil stencil{form};
    for (const auto& [axis, members] : sets) {
      form->sets.push_back(node_set(rule, members));
      if (form->sets.back().integrands.empty() && task_->patch_degree > 0) {
        form->sets.pop_back();
        continue;
      }
      Points& offsets = stencil.offsets.emplace_back(Points{axes});
      for (const std::size_t node : members) {
        offsets.values.insert(offsets.values.end(), rule.nodes[node], rule.nodes[node] + axes);
      }
    }
    return stencil;
  }

  [[nodiscard]] NodeSet node_set(const BallRule& rule, const std::vector<std::size_t>& members) const {
    const double factor = options_.boolean("normalise") ? 1 : rule.mean_of_test_function;
    NodeSet set{static_cast<int>(members.size())};
    const auto add = [&](const Expr& value, int row, const auto& weight_at) {
      std::vector<double> weights;
      weights.reserve(members.size());
      for (const std::size_t node : members) {
        weights.push_back(factor * weight_at(node));
      }
      if (!value.is_zero() && std::ranges::any_of(weights, [](double weight) { return weight != 0; })) {
        set.integrands.push_back({value, row, weights});
      }
    };
    for (int row = 0; row < static_cast<int>(task_->equations.size()); ++row) {
      const FluxForm& weak = task_->equations[row].weak;
      add(weak.source, row, [&](std::size_t node) { return rule.value[node]; });
      for (int axis = 0; axis < task_->weak_axes; ++axis) {
        add(weak.flux[axis] * column(0), row, [&](std::size_t node) { return rule.gradient[node][axis]; });
      }
    }
    return set;
  }

  Options options_;
  const Task* task_ = nullptr;
  std::unique_ptr<Sampler> sampler_;
  std::unique_ptr<TestFunction> test_function_;
  std::unique_ptr<Quadrature> quadrature_;
  Stencil stencil_;
  double smallest_radius_ = 0;
  double largest_radius_ = 0;
};

} // namespace

PWNN_PLUGIN(registry) {
  registry.add<ParticleWnn>(
      "particlewnn", "The weak residual on small balls around random particles",
      {
          Option::integer("particles", "Balls per step, or per time slice").range(1, 2e7),
          Option::integer("time_slices", "Times per step. By default each particle has its own").range(1, 1e6),
          Option::integer("top_k", "Train on only this many balls, those with the largest residuals").range(1, 2e7),
          Option::number("radius_min", "The smallest radius").range(1e-300, 1e300),
          Option::number("radius_max", "The largest radius").range(1e-300, 1e300),
          Option::choice("radius_schedule", {"descending", "ascending", "fixed"},
                         "How the bound on the radii moves between those two over a stage")
              .preset("descending"),
          Option::component("test_function", Kind::TestFunction, "The test function").preset("wendland"),
          Option::component("quadrature", Kind::Quadrature, "The rule on each ball").preset("matched"),
          Option::component("sampler", Kind::Sampler, "Draws the particles").preset("sobol"),
          Option::boolean("normalise", "Divide by the test function's integral. The paper divides by the ball's volume")
              .preset(1),
      });
}
