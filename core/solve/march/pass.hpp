#pragma once

#include "solve/driver/named_numbers.hpp"
#include "solve/march/collocation.hpp"
#include "solve/march/pass_samples.hpp"
#include "space/store/slab_log.hpp"

namespace pwnn {

/// One march from the start to the end, at one accuracy. Each slab's length follows from its estimated error.
class Pass {
public:
  enum class State { Running, Arrived, BlownUp, Stuck };

  /// `sizes` is the root mean square of each output in an earlier pass, or empty. The slabs go to `file`, if it is
  /// named. With `saved`, it goes on from there. `setup` and `places` outlive it.
  Pass(const MarchSetup& setup, const SamplePlaces& places, const PassPlan& plan, std::vector<double> sizes,
       const std::filesystem::path& file, const Archive& saved = {});

  /// Tries one slab. One that fails is taken again, shorter or on finer patches. Returns its estimated error.
  double attempt();

  [[nodiscard]] State state() const { return static_cast<State>(numbers_.state); }
  [[nodiscard]] double time() const { return numbers_.time; }
  [[nodiscard]] const PassPlan& plan() const { return plan_; }
  /// As in `PassRecord`.
  [[nodiscard]] double level() const;
  [[nodiscard]] Semidiscrete& system() const { return *system_; }
  [[nodiscard]] const SlabLog& log() const { return log_; }
  [[nodiscard]] const PassSamples& samples() const { return samples_; }
  /// Within the last slab that was tried.
  [[nodiscard]] std::vector<ResidualCheck> residuals();

  [[nodiscard]] Archive save() const;

private:
  struct Numbers {
    double state = 0;
    double time = 0;
    double length = 0;              ///< That the next slab should have.
    double end = 0;                 ///< That it will have.
    double at_switch = 0;           ///< It ends where a source switches.
    double is_fresh = 1;            ///< It starts there, or at the initial values, which need not fit the equations.
    double layer_start = -HUGE_VAL; ///< When they were last found not to.
    double wasted = 0;              ///< Iterations beyond the fewest, with the present factors.
    double fewest_iterations = 0;   ///< With the present factors.
    double refused_error = 0;       ///< Of the last try, if that was refused for it.
    double squared_level = 0;       ///< Integrated over time.
    double start_level = 0;
    double growth = 1; ///< Of the solution, since the slabs were last of a usual length.
    double longest = 0;
    double located = 0; ///< Tries in a row that a switch in the unknowns has cut short.

    NamedNumbers named() {
      return {{"state", &state},
              {"time", &time},
              {"length", &length},
              {"end", &end},
              {"at_switch", &at_switch},
              {"is_fresh", &is_fresh},
              {"layer_start", &layer_start},
              {"wasted", &wasted},
              {"fewest_iterations", &fewest_iterations},
              {"refused_error", &refused_error},
              {"squared_level", &squared_level},
              {"start_level", &start_level},
              {"growth", &growth},
              {"longest", &longest},
              {"located", &located}};
    }
  };

  void begin();
  [[nodiscard]] double tolerance() const;
  [[nodiscard]] Values sizes_in(std::span<const double> states, std::size_t width) const;
  [[nodiscard]] Values weights_for(std::span<const double> states) const;
  [[nodiscard]] SlabPolynomials predicted() const;
  /// Returns the iterations, or 0.
  [[nodiscard]] int solve(SlabPolynomials& slab, const Values& weights);
  /// Ends the next try the share `gap` short of the first switch in the unknowns that these polynomials pass, if there
  /// is one.
  [[nodiscard]] bool stops_short_of_switch(const SlabPolynomials& slab, double gap);
  /// Carries a good slab on to a switch that lies just past its end.
  void reach_switch(SlabPolynomials& slab);
  void settle_algebraic_unknowns(const Values& weights);
  void accept(SlabPolynomials slab, double level);
  /// Adds its jumps to the present values, in a space that is fine enough for them.
  void take(const Impulse& impulse, Instant before);
  /// Plans the next slab, and adapts the space to it.
  void plan_next(double length, const Values& weights, bool may_merge);

  const MarchSetup& setup_;
  const SamplePlaces& places_;
  PassPlan plan_;
  Radau radau_;
  std::unique_ptr<Semidiscrete> system_;
  SlabLog log_;
  PassSamples samples_;
  Numbers numbers_;
  Values sizes_;         ///< That errors are compared with, at the least.
  Values peaks_;         ///< The greatest size of each output so far.
  Values values_;        ///< At the present time: [derivative][parameter].
  double error_ = 0;     ///< Of the slab that `solve` last gave.
  SlabPolynomials last_; ///< From which the next slab is guessed. It may be empty.
};

} // namespace pwnn
