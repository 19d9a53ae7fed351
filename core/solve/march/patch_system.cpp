#include "solve/march/patch_system.hpp"

#include "form/rows/residual_checks.hpp"
#include "form/rows/value_samples.hpp"
#include "pwnn/error.hpp"
#include "solve/adaptive/patch_setup.hpp"
#include "solve/march/radau.hpp"
#include "solve/march/slab_space.hpp"
#include "solve/march/split_rows.hpp"
#include "solve/optimise/optimiser.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pwnn {
namespace {

/// Heavy ties and walls pin what the patches cannot follow exactly. Each slab then pays inside them, and that adds up.
constexpr double tie_weight = 1.5;
/// The rows are scaled for a rate, and serve within this factor of it.
constexpr double scaling_reach = 8;
/// About what a parameter takes in the matrices and the factors, in one, two and three dimensions.
constexpr std::array<double, 3> bytes_per_parameter = {2e3, 2e4, 1e5};
/// With this viscosity, in units of speed times width, a shock just fills a patch of that width.
constexpr double shock_viscosity = 1.0 / 32;
/// Patches may get this much finer than that, for shocks that are strong.
constexpr double room_for_shocks = 8;

class PatchSystem final : public Semidiscrete {
public:
  PatchSystem(const MarchSetup& setup, const PassPlan& plan)
      : setup_(setup), finest_share_(setup.evolution.is_hyperbolic() ? plan.shock_width : 0),
        patches_(setup, plan.degree, finest_share_ / room_for_shocks), problem_(setup.evolution.instant),
        values_(problem_.equations, setup.evolution.unknowns()),
        most_parameters_(setup.deadline.memory() / bytes_per_parameter[setup.evolution.dimension() - 1]) {}

  [[nodiscard]] std::size_t size() const override { return owners_.size(); }
  [[nodiscard]] std::shared_ptr<const PatchTree> tree() const override {
    return patches_.space()->engine.ansatz().patches;
  }
  [[nodiscard]] const std::vector<int>& owners() const override { return owners_; }
  [[nodiscard]] Values whitened(std::span<const double> values) const override { return patches_.whitened(values); }
  [[nodiscard]] double factored_rate() const override { return factored_.rate; }
  [[nodiscard]] double viscosity() const override { return viscosity_; }
  [[nodiscard]] bool is_memory_bound() const override { return static_cast<double>(size()) >= most_parameters_; }

  [[nodiscard]] Values start(const SpaceDemand& demand) override {
    Values values = patches_.start(demand, most_parameters_);
    enter_space();
    meet_any_shock(values, demand.ahead.low);
    return values;
  }

  [[nodiscard]] double excess(std::span<const double> values, const SpaceDemand& demand, double& level) override {
    const double worst = patches_.excess(values, demand, level);
    return is_memory_bound() ? 0 : worst;
  }

  // What hides at the end calls for finer patches. What hides only between the ends calls for a shorter slab.
  [[nodiscard]] bool skips_feature(std::span<const Instant> instants) override {
    const std::array<Values, 2> ends = {packed(instants.first(1)), packed(instants.last(1))};
    const ValueSamples::Findings at_end = values_.inspect(*jets_, std::span(ends).last(1));
    patches_.mark_blind(at_end.hides);
    const ValueSamples::Findings between = values_.inspect(*jets_, ends);
    return (between.has_pole && !at_end.has_pole) ||
           !std::ranges::equal(between.hides, at_end.hides, [](bool on_way, bool there) { return there || !on_way; });
  }

  [[nodiscard]] bool adapt(const SpaceDemand& demand, bool may_merge, Values& carried) override {
    const bool is_new = patches_.adapt(demand, may_merge, most_parameters_, carried);
    if (is_new) {
      enter_space();
    }
    return meet_any_shock(carried, demand.ahead.low) || is_new;
  }

  [[nodiscard]] bool factor(const Instant& at, double rate, std::span<const double> weights) override {
    const Factoring asked{at, rate, {weights.begin(), weights.end()}};
    if (!rows_ || rate > scaling_reach * scaled_.rate || rate < scaled_.rate / scaling_reach) {
      build_rows(asked);
    } else if (rows_->is_linear() && rate == factored_.rate) {
      return true;
    }
    system_.reset();
    PatchEngine& engine = patches_.space()->engine;
    system_.emplace(rows_->jacobian(packed({&at, 1}), patches_.space()->outputs(), rate), engine.degrees(),
                    engine.pool());
    factored_ = system_->factor(0, {}) ? asked : Factoring{};
    return factored_.rate > 0;
  }

  [[nodiscard]] Values corrections(std::span<const Instant> instants) override {
    Values changes(instants.size() * size());
    system_->solve(rows_->rows(packed(instants)), {}, changes);
    return changes;
  }

  [[nodiscard]] Values terms(const Instant& at) override {
    while (integrals_.size() < setup_.terms.size()) {
      integrals_.push_back(jets_->integral(setup_.terms[integrals_.size()]));
    }
    const Values parameters = packed({&at, 1});
    Values sums;
    for (const Blocks& blocks : integrals_) {
      const Values rows = rows_of(jets_->engine, blocks, parameters);
      sums.push_back(std::reduce(rows.begin(), rows.end()));
    }
    return sums;
  }

  [[nodiscard]] Values jumps(const Impulse& impulse, const Instant& before) override {
    const Values parameters = packed({&before, 1});
    const PatchSpace& space = *patches_.space();
    Values values(setup_.evolution.order * size());
    for (int index = 0; index < static_cast<int>(space.patches()); ++index) {
      const Patch& patch = space.patch(index);
      const Points& nodes = patch.fit.volume.points;
      const std::size_t unknowns = setup_.units.size();
      for (std::size_t j = 0; j < impulse.jumps.size(); ++j) {
        const Expr jump =
            setup_.geometry->materials.within(impulse.jumps[j], patch.cut_cell.material) / setup_.units[j % unknowns];
        const Block block{pointwise_form("impulse", {jump}), {nodes}, Values(nodes.size(), 1), 0, {index}};
        const std::size_t first =
            j / unknowns * size() + space.engine.offsets()[index] + j % unknowns * patch.cell.features();
        patch.fit_values(jets_->engine.rows_in(block, parameters),
                         std::span(values).subspan(first, patch.cell.features()));
      }
    }
    return values;
  }

  [[nodiscard]] std::vector<ResidualCheck> residuals(const Instant& at) override {
    const Values parameters = packed({&at, 1});
    const RowSetting setting = row_setting({at, 1 / setup_.time_scale, Values(setup_.units.size(), 1.0)});
    NamedBlocks check = PatchRows(setting, *jets_, parameters).for_check();
    std::ranges::for_each(check.blocks, [](Block& block) { block.emphasis.clear(); });
    return check_residuals(check, rows_of(jets_->engine, check.blocks, parameters), setup_.evolution.dimension());
  }

  [[nodiscard]] Archive save() const override {
    Archive saved{{{"viscosity", {viscosity_}}}};
    saved.add("patches", patches_.save());
    saved.add("scaled", scaled_.save());
    saved.add("factored", factored_.save());
    return saved;
  }

  void restore(const Archive& saved) override {
    patches_.restore(saved.part("patches"));
    viscosity_ = saved.number("viscosity");
    problem_ = setup_.evolution.with_viscosity(viscosity_);
    enter_space();
    for (const char* name : {"scaled", "factored"}) {
      const Factoring earlier = Factoring::restore(saved.part(name));
      if (earlier.rate > 0 &&
          (earlier.at.jet.size() + 1 != jets_->size() || earlier.weights.size() != setup_.units.size())) {
        throw InputError("the checkpoint's march does not fit its patches");
      }
      if (earlier.rate > 0 && !rows_) {
        build_rows(earlier);
      } else if (earlier.rate > 0) {
        std::ignore = factor(earlier.at, earlier.rate, earlier.weights);
      }
    }
  }

private:
  void enter_space() {
    const PatchSpace& space = *patches_.space();
    forget_rows();
    integrals_.clear();
    const Ansatz ansatz{problem_.domain.frame(), {}, 1, setup_.jets, {weight(0)}};
    jets_ = std::make_unique<PatchSpace>(space.mesh, ansatz, static_cast<int>(setup_.jets.size()), setup_.resources);
    owners_.clear();
    for (std::size_t k = 0; k < space.patches() * space.outputs(); ++k) {
      owners_.insert(owners_.end(), space.patch(k / space.outputs()).cell.features(),
                     static_cast<int>(k % space.outputs()));
    }
  }

  void forget_rows() {
    system_.reset();
    rows_.reset();
    scaled_ = factored_ = {};
  }

  /// The parameters of `jets_` for each instant: in each cell the derivatives in turn, and at the end the time.
  [[nodiscard]] Values packed(std::span<const Instant> instants) const {
    const std::vector<std::size_t>& offsets = patches_.space()->engine.offsets();
    Values parameters;
    parameters.reserve(instants.size() * (instants.front().jet.size() + 1));
    for (const Instant& at : instants) {
      for (std::size_t cell = 0; cell + 1 < offsets.size(); ++cell) {
        for (const double* own = at.jet.data(); own < at.jet.data() + at.jet.size(); own += size()) {
          parameters.insert(parameters.end(), own + offsets[cell], own + offsets[cell + 1]);
        }
      }
      parameters.push_back(at.time);
    }
    return parameters;
  }

  [[nodiscard]] RowSetting row_setting(const Factoring& asked) const {
    const int unknowns = setup_.evolution.unknowns();
    Values sizes;
    for (int index = 0; index < problem_.field_count(); ++index) {
      const double size = std::pow(asked.rate, index / unknowns) / asked.weights[index % unknowns];
      sizes.push_back(setup_.units[index % unknowns] * std::exp2(std::round(std::log2(size))));
    }
    return {problem_, setup_.settings.method, setup_.registry, sizes, Random(setup_.settings.seed), {}, tie_weight,
            unknowns};
  }

  void build_rows(const Factoring& asked) {
    forget_rows();
    const RowSetting setting = row_setting(asked);
    const Values parameters = packed({&asked.at, 1});
    rows_.emplace(jets_->engine, PatchRows(setting, *jets_, parameters).for_method(), memory_);
    scaled_ = asked;
  }

  /// The largest speed of a wave, bounded by the Perron root of the sizes of the equations' coefficients.
  [[nodiscard]] double wave_speed(std::span<const double> values, double time) {
    const std::size_t unknowns = setup_.units.size();
    Instant at{time, {values.begin(), values.begin() + static_cast<long>(size())}};
    at.jet.resize(2 * size());
    const Values parameters = packed({&at, 1});
    Values sizes = setup_.units;
    sizes.insert(sizes.end(), setup_.units.begin(), setup_.units.end());
    LocalTerms terms(sizes, typical_length(problem_.domain));
    double fastest = 0;
    for (int patch = 0; patch < static_cast<int>(jets_->patches()); ++patch) {
      SmallMatrix speeds{unknowns, unknowns};
      for (const Equation& equation : problem_.equations) {
        const auto found =
            terms.terms(equation.residual, *jets_, parameters, patch, jets_->patch(patch).fit.volume.points);
        const auto inertia = std::ranges::max_element(found, {}, [&](const auto& term) {
          return term.leaf.index() < std::ssize(setup_.units) ? 0 : term.size * sizes[term.leaf.index()];
        });
        for (const LocalTerms::Term& term : found) {
          speeds(inertia->leaf.index() % unknowns, term.leaf.index() % unknowns) +=
              term.leaf.derivative().empty() ? 0 : term.size / inertia->size;
        }
      }
      constexpr int powers = 12;
      Values image = setup_.units;
      double root = 1;
      for (int power = 0; power < powers && root > 0; ++power) {
        const Values next = speeds.times(image);
        const double growth = std::ranges::max(next) / std::ranges::max(image);
        root *= std::pow(growth, 1.0 / powers);
        std::ranges::transform(next, image.begin(), [&](double value) { return value / growth; });
      }
      fastest = std::max(fastest, std::isfinite(root) ? root : 0);
    }
    return fastest;
  }

  bool meet_any_shock(std::span<const double> values, double time) {
    if (finest_share_ == 0 || viscosity_ > 0 || !patches_.has_met_jump()) {
      return false;
    }
    const double width = finest_share_ * std::ranges::max(setup_.geometry->bounds, {}, &Interval::length).length();
    viscosity_ = shock_viscosity * width * wave_speed(values, time);
    problem_ = setup_.evolution.with_viscosity(viscosity_);
    forget_rows();
    return viscosity_ > 0;
  }

  const MarchSetup& setup_;
  double finest_share_;
  SlabSpace patches_;

  Problem problem_;
  ValueSamples values_;
  double most_parameters_;
  double viscosity_ = 0;
  std::vector<int> owners_;
  std::unique_ptr<PatchSpace> jets_; ///< The same patches, with an output for each field of the instant.
  std::vector<Blocks> integrals_;
  SplitRows::Memory memory_;
  Factoring scaled_; ///< For which the rows were built.
  std::optional<SplitRows> rows_;
  Factoring factored_;
  std::optional<TreeLinearisation> system_;
};

} // namespace

std::unique_ptr<Semidiscrete> make_patch_system(const MarchSetup& setup, const PassPlan& plan) {
  return std::make_unique<PatchSystem>(setup, plan);
}

} // namespace pwnn
