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
/// loses its term in R².
BallRule without_second_moment(const BallRule& rule) {
  const int axes = rule.nodes.columns;
  BallRule both{{axes}, {}, {axes}, rule.mean_of_test_function};
  for (const auto& [radius, share] : {std::pair(1.0, -1.0 / 3), std::pair(0.5, 4.0 / 3)}) {
    for (std::size_t i = 0; i < rule.nodes.values.size(); ++i) {
      both.nodes.values.push_back(radius * rule.nodes.values[i]);
      both.gradient.values.push_back(share / radius * rule.gradient.values[i]);
    }
    for (const double weight : rule.value) {
      both.value.push_back(share * weight);
    }
  }
  return both;
}

/// Against such a test function, the source's integral is its value at the centre, up to R⁴. That saves most of its
/// cost.
BallRule with_source_at_centre(BallRule rule) {
  rule.nodes.values.insert(rule.nodes.values.begin(), rule.nodes.columns, 0);
  rule.gradient.values.insert(rule.gradient.values.begin(), rule.nodes.columns, 0);
  rule.value.assign(rule.nodes.size(), 0);
  rule.value.front() = 1;
  return rule;
}

class ParticleWnn : public Method {
public:
  explicit ParticleWnn(Options options) : options_(std::move(options)) {}

  Coverage prepare(const Task& task) override {
    task_ = &task;
    sampler_ = task.registry.create<Sampler>(options_.component("sampler"));
    test_function_ = task.registry.create<TestFunction>(options_.component("test_function"));
    const Selection rule = options_.component("quadrature");
    const bool is_default_rule = rule.name == "matched" && rule.options.integer_or("order", 2) == 2;
    const bool has_radius = options_.has("radius_min") || options_.has("radius_max");
    balls_ = task.patch_degree == 0 ? Balls::Dense
             : has_radius           ? Balls::Finite
             : is_default_rule      ? Balls::Pointlike
                                    : Balls::Small;
    // The default rule's few nodes integrate only over a small ball.
    quadrature_ =
        task.registry.create<Quadrature>(balls_ == Balls::Finite && is_default_rule ? Selection{"gauss"} : rule);
    // Truncation grows as R² and rounding as ε/R. These radii keep both below what training reaches.
    // Patches reach further, and take a test function whose truncation grows as R⁴.
    const double balanced = (task.single_precision ? 3e-2 : task.patch_degree > 0 ? 1e-2 : 1e-4) * task.length;
    largest_radius_ = options_.number_or("radius_max", std::max(balanced, options_.number_or("radius_min", 0)));
    smallest_radius_ = options_.number_or("radius_min", largest_radius_ / 2);
    if (smallest_radius_ > largest_radius_) {
      throw InputError("[method.particlewnn]: 'radius_min' exceeds 'radius_max'");
    }
    least_radius_ = std::min(balanced / 2, smallest_radius_);
    Random fixed(0);
    stencil_ = make_stencil(fixed);
    return {};
  }

  [[nodiscard]] Options choices() const override {
    return Options().set("radius_min", smallest_radius_).set("radius_max", largest_radius_);
  }

  [[nodiscard]] Blocks draw(Draw& request) const override {
    const Stencil stencil = quadrature_->is_random() ? make_stencil(request.random) : stencil_;
    const double bound = balls_ == Balls::Finite ? largest_radius_ : radius_bound(request.progress);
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
    // A patch's network means nothing far past its rim, so a ball shrinks to fit.
    for (std::size_t i = 0; i < radii.size() && balls_ == Balls::Finite; ++i) {
      radii[i] = std::min(radii[i], std::max(task_->problem.domain.clearance(centres[i]), least_radius_));
    }
    std::vector<Points> nodes;
    for (const Points& offsets : stencil.offsets) {
      nodes.push_back(place(offsets, centres, radii));
    }
    return {mean_block(stencil.form, std::move(nodes), options_.integer_or("top_k", 0))};
  }

private:
  enum class Balls {
    Dense,     ///< On one dense network.
    Finite,    ///< On patches, with given radii: the paper's weak form.
    Small,     ///< On patches, with radii so small that a rule of fourth order will do.
    Pointlike, ///< The same with the default rule.
  };

  [[nodiscard]] BallRule ball_rule(Random& random) const {
    if (balls_ == Balls::Finite) {
      return quadrature_->rule_for_degree(task_->patch_degree, *test_function_, task_->weak_axes, random);
    }
    const BallRule plain = quadrature_->rule(*test_function_, task_->weak_axes, random);
    return balls_ == Balls::Dense   ? plain
           : balls_ == Balls::Small ? without_second_moment(plain)
                                    : with_source_at_centre(without_second_moment(plain));
  }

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
    const BallRule rule = ball_rule(random);
    const auto sole_axis = [&](std::size_t node) {
      const double* begin = rule.gradient[node];
      const auto used = [](double weight) { return weight != 0; };
      return std::count_if(begin, begin + axes, used) > 1 ? -1
                                                          : (std::find_if(begin, begin + axes, used) - begin) % axes;
    };
    std::map<long, std::vector<std::size_t>> sets;
    for (std::size_t node = 0; node < rule.nodes.size(); ++node) {
      // Where the centre alone takes the source, the flux need not be evaluated there.
      sets[balls_ == Balls::Pointlike && node == 0 ? axes : sole_axis(node)].push_back(node);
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
  Balls balls_ = Balls::Dense;
  double least_radius_ = 0; ///< That a ball shrinks to at the rim of a patch.
  double smallest_radius_ = 0;
  double largest_radius_ = 0;
};

} // namespace

PWNN_PLUGIN(registry) {
  registry.add<ParticleWnn>(
      "particlewnn", "The weak residual on small balls around random particles",
      {
          Option::integer("particles", "Balls per step, or per time slice").range(1, 2e7).dense_only(),
          Option::integer("time_slices", "Times per step. By default each particle has its own")
              .range(1, 1e6)
              .dense_only(),
          Option::integer("top_k", "Train on only this many balls, those with the largest residuals")
              .range(1, 2e7)
              .dense_only(),
          Option::number("radius_min", "The smallest radius").range(1e-300, 1e300),
          Option::number("radius_max", "The largest radius. On patches, a ball shrinks to fit its patch")
              .range(1e-300, 1e300),
          Option::choice("radius_schedule", {"descending", "ascending", "fixed"},
                         "How the bound on the radii moves between those two over a stage")
              .preset("descending")
              .dense_only(),
          Option::component("test_function", Kind::TestFunction, "The test function").preset("wendland"),
          Option::component("quadrature", Kind::Quadrature,
                            "The rule on each ball. On patches with a given radius, `gauss` replaces this default")
              .preset("matched"),
          Option::component("sampler", Kind::Sampler, "Draws the particles").preset("sobol"),
          Option::boolean("normalise", "Divide by the test function's integral. The paper divides by the ball's volume")
              .preset(1),
      });
}
