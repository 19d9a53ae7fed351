#include "form/loss/loss.hpp"

#include "base/limits.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

/// A miss on the boundary reaches the solution undamped, while the equation's residual is smoothed on its way.
/// An energy needs far stiffer penalties still, since they bias its minimum by their inverse.
Options with_default_weights(Options options, bool energy) {
  for (const char* name : {"boundary", "initial", "interface", "constraint"}) {
    options.set(name, options.number_or(name, energy ? 1e3 : 10));
  }
  return options.set("equation", options.number_or("equation", 1)).set("data", options.number_or("data", 1));
}

void weigh(Block& block, double weight) {
  const double factor = block.form->reduction == Form::Reduction::Summed ? weight : std::sqrt(weight);
  std::ranges::for_each(block.weights, [&](double& own) { own *= factor; });
}

} // namespace

Loss::Loss(const Problem& problem, const Interfaces& interfaces, Scales scales, const Selection& method,
           const Options& options, const Switches& switches, Registry& registry)
    : problem_(problem), interfaces_(interfaces), scales_(std::move(scales)), scaled_(switches.scaled),
      residual_weight_(switches.residual_weight),
      sampler_(registry.create<Sampler>(options.component("sampler"))), task_{problem, registry},
      method_(registry.create<Method>(method)) {
  const auto natural_size = [this](const Expr& e, const Points& at) { return term_size(problem_, scales_, e, at); };
  const auto size = [&](const Expr& e, const Points& at) { return scaled_ ? natural_size(e, at) : 1; };
  task_.weak_axes = std::max(problem.domain.frame().space, 1);
  task_.length = 1 / *std::max_element(scales_.wave_numbers.begin(), scales_.wave_numbers.begin() + task_.weak_axes);
  task_.field_sizes = scaled_ ? scales_.sizes : std::vector<double>(scales_.sizes.size(), 1.0);
  task_.single_precision = switches.single_precision;
  Random fixed(0);
  const Points probes = problem.domain.sample(512, 0, *sampler_, fixed);
  Vector strong;
  for (const Equation& equation : problem.equations) {
    const double own = size(equation.residual, probes);
    const FluxForm weak = flux_form(equation.residual, task_.weak_axes);
    task_.equations.push_back({equation.residual / own, {1 / own * weak.flux, weak.source / own}, own});
    strong.push_back(residual_weight_ * equation.residual / natural_size(equation.residual, probes));
  }
  strong_form_ = pointwise_form("equations", strong);
  coverage_ = method_->prepare(task_);
  options_ = with_default_weights(options, coverage_.energy);
  penalties_ =
      make_penalties({problem, interfaces, *sampler_, size, options_, coverage_, switches.periodic_penalty}, Random(1));
  check_penalties_ =
      make_penalties({problem, interfaces, *sampler_, natural_size, {}, {}, switches.periodic_penalty}, Random(2));
  for (const Measurements& data : problem.data) {
    data_forms_.push_back(pointwise_form(data.name, {field(data.field) - column(0)}));
  }
}

Points Loss::clear_points(std::size_t count, double margin, const Sampler& sampler, Random& random) const {
  if (count > limits::points) {
    throw InputError(std::to_string(count) + " points in one step exceed the limit of " +
                     std::to_string(limits::points));
  }
  const Domain& domain = problem_.domain;
  const auto draw = [&](std::size_t wanted) {
    Points points = domain.sample(wanted, margin, sampler, random);
    const Interval time = domain.bounds().front();
    for (std::size_t i = 0; i < wanted && domain.frame().space == 0; ++i) {
      points[i][0] += margin * (1 - 2 * (points[i][0] - time.low) / time.length());
    }
    return points;
  };
  if (interfaces_.empty() || margin == 0) {
    return draw(count);
  }
  Points kept{domain.frame().axes()};
  for (int round = 0; kept.size() < count; ++round) {
    if (round == 1000) {
      throw InputError("no ball of radius " + std::to_string(margin) + " fits within one material");
    }
    const Points points = draw(count - kept.size());
    const std::vector<bool> clear = interfaces_.uniform_around(points, std::vector<double>(task_.weak_axes, margin));
    for (std::size_t i = 0; i < clear.size(); ++i) {
      if (clear[i]) {
        kept.values.insert(kept.values.end(), points[i], points[i] + points.columns);
      }
    }
  }
  return kept;
}

// Candidates are taken with probability ∝ |r|/mean|r| + 1, none more than once.
Points Loss::interior(std::size_t count, double margin, const Sampler& sampler, LossRequest& request) const {
  if (!request.rows_of) {
    return clear_points(count, margin, sampler, request.random);
  }
  const Points candidates = clear_points(6 * count, margin, sampler, request.random);
  const std::vector<double> rows = request.rows_of(mean_block(strong_form_, {candidates}));
  std::vector<double> chances(candidates.size());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    double& chance = chances[row / strong_form_->rows];
    chance = std::hypot(chance, std::isfinite(rows[row]) ? rows[row] : 0);
  }
  const double mean = std::accumulate(chances.begin(), chances.end(), 1e-300) / static_cast<double>(chances.size());
  // Keys u^(1/chance) give weighted sampling without replacement.
  std::vector<std::pair<double, std::size_t>> keys;
  keys.reserve(chances.size());
  for (const double chance : chances) {
    keys.emplace_back(-std::log1p(-request.random.uniform()) / (chance / mean + 1), keys.size());
  }
  std::partial_sort(keys.begin(), keys.begin() + static_cast<long>(count), keys.end());
  Points chosen{candidates.columns};
  for (std::size_t i = 0; i < count; ++i) {
    chosen.values.insert(chosen.values.end(), candidates[keys[i].second], candidates[keys[i].second] + chosen.columns);
  }
  return chosen;
}

bool Loss::holds_box(const double* centre, const std::vector<double>& half_widths) const {
  const Domain& domain = problem_.domain;
  double reach = 0;
  for (std::size_t axis = 0; axis < half_widths.size(); ++axis) {
    reach = std::hypot(reach, half_widths[axis]);
    if (std::abs(centre[axis] - domain.bounds()[axis].middle()) + half_widths[axis] >
        domain.bounds()[axis].length() / 2) {
      return false;
    }
  }
  const int axes = domain.frame().axes();
  return (domain.is_box() || domain.clearance(centre) >= reach) &&
         interfaces_.uniform_around({axes, {centre, centre + axes}}, half_widths).front();
}

/// The boundary holds a larger share of a domain the more dimensions it has.
std::size_t Loss::boundary_rows(std::size_t rows) const {
  const int axes = problem_.domain.frame().axes();
  return axes == 1 ? 0 : static_cast<std::size_t>(static_cast<double>(rows) * std::min(0.55, 0.1 * axes));
}

double Loss::temperature(const LossRequest& request) const {
  double information = 0;
  for (std::size_t i = 0; i < problem_.data.size(); ++i) {
    const Measurements& data = problem_.data[i];
    information +=
        static_cast<double>(data.values.size()) * std::pow(task_.field_sizes[data.field] / request.noise[i], 2);
  }
  return options_.number("data") * request.data_weight / information;
}

void Loss::weigh_by_place(Block& block) const {
  if (residual_weight_.constant() || block.form->reduction != Form::Reduction::Squared) {
    return;
  }
  const Points factors = evaluate({residual_weight_}, block.points.front(), problem_.domain.frame().axes());
  const int nodes = block.form->sets.front().nodes;
  for (std::size_t group = 0; group < block.groups(); ++group) {
    block.weights[group] *= std::reduce(factors[group * nodes], factors[(group + 1) * nodes]) / nodes;
  }
}

void Loss::add_shared(const std::vector<Penalty>& penalties, const Options& weights, LossRequest& request,
                      Blocks& blocks) const {
  for (const Penalty& penalty : penalties) {
    weigh(blocks.emplace_back(penalty.draw(boundary_rows(request.rows), request.random)),
          penalty.share * weights.number(penalty.weight_option));
  }
  for (std::size_t i = 0; i < problem_.data.size(); ++i) {
    const Measurements& data = problem_.data[i];
    Points points{data.points.columns + 1};
    for (std::size_t k = 0; k < data.values.size(); ++k) {
      points.values.insert(points.values.end(), data.points[k], data.points[k] + data.points.columns);
      points.values.push_back(data.values[k] +
                              (data.redraw_noise ? data.noise.value_or(0) * request.random.normal() : 0));
    }
    const std::vector<double> row_weights(data.values.size(), std::sqrt(temperature(request)) / request.noise[i]);
    blocks.push_back({data_forms_[i], {std::move(points)}, row_weights});
  }
}

Blocks Loss::draw(LossRequest request) const {
  Draw demand{request.random, request.progress, request.rows - boundary_rows(request.rows),
              [&](std::size_t count, double margin, const Sampler& sampler) {
                return interior(count, margin, sampler, request);
              },
              [this](const double* centre, const std::vector<double>& half) { return holds_box(centre, half); }};
  Blocks blocks = method_->draw(demand);
  for (Block& block : blocks) {
    weigh(block, options_.number("equation"));
    weigh_by_place(block);
  }
  add_shared(penalties_, options_, request, blocks);
  return blocks;
}

Blocks Loss::draw_check(LossRequest request) const {
  const std::size_t count = (request.rows - boundary_rows(request.rows)) / strong_form_->rows + 1;
  Blocks blocks{mean_block(strong_form_, {interior(count, 0, *sampler_, request)})};
  add_shared(check_penalties_, with_default_weights({}, false), request, blocks);
  return blocks;
}

std::vector<std::vector<std::string>> Loss::check_names() const {
  std::vector<std::vector<std::string>> names(1);
  for (const Equation& equation : problem_.equations) {
    names.front().push_back("equation: " + equation.text);
  }
  for (const Penalty& penalty : check_penalties_) {
    names.push_back(penalty.row_names);
  }
  return names;
}

} // namespace pwnn
