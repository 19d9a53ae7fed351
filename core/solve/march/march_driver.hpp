#pragma once

#include "solve/march/pass.hpp"

namespace pwnn {

/// An initial-value problem, slab by slab. It is marched through several times, each more accurately than the last.
/// The first pass is cheap, so a run has the whole time early. Two passes give the error, with all its growth.
class MarchDriver final : public Driver {
public:
  explicit MarchDriver(const DriverInput& input);

  [[nodiscard]] Step step() override;
  void abandon_step() override { is_abandoned_ = true; }
  void finish() override {}
  [[nodiscard]] Verdict verdict() override;

  [[nodiscard]] long steps() const override { return static_cast<long>(steps_); }
  [[nodiscard]] bool has_solution() const override { return best_ || (pass_ && pass_->log().size() > 0); }
  [[nodiscard]] std::vector<Model::Window> windows() const override;
  [[nodiscard]] std::string stage() const override;
  [[nodiscard]] double fraction(double now) const override;
  [[nodiscard]] std::vector<double> noise() const override { return {}; }
  [[nodiscard]] std::optional<double> time_in_hand() const override;
  [[nodiscard]] std::optional<double> cut_short_at() const override;
  [[nodiscard]] bool is_on_its_way() const override { return !best_; }
  [[nodiscard]] bool is_stuck() const override;
  void resolve(Settings& settings) const override;
  [[nodiscard]] Archive save() const override;
  void restore(const Archive& state) override;

private:
  /// The last pass that came to its end.
  struct Finished {
    SlabLog log;
    PassSamples samples;
    Pass::State state;
    Verdict verdict;
    std::vector<double> pace; ///< As in `pace_`.
    double number = 0;
    bool is_doubted = false; ///< A finer pass got stuck on the way.
  };

  [[nodiscard]] End review(double now);
  /// Ends the pass in hand, which has come to its end or is given up, and plans the next.
  [[nodiscard]] End end_pass(double now);
  [[nodiscard]] End end_unwatchful_pass();
  /// For a pass that is stuck at a time which the best one got past.
  void doubt_best();
  [[nodiscard]] std::filesystem::path file_of(double pass) const;
  [[nodiscard]] std::unique_ptr<Pass> make_pass(const Archive& saved) const;
  /// The seconds that the pass in hand will take in all, once it is clear that they are too many.
  [[nodiscard]] std::optional<double> overrun(double now) const;
  [[nodiscard]] std::optional<double> retreat(double now) const;
  void begin_pass(double now);
  [[nodiscard]] double seconds_for_passes(double now) const;
  [[nodiscard]] bool ends_like(double end, std::optional<double> other) const;
  [[nodiscard]] Verdict assess(PassRecord& record);
  [[nodiscard]] End plan_pass(double now, std::optional<double> earlier_end);

  MarchSetup setup_;
  SamplePlaces places_;
  Budget budget_;
  std::function<std::filesystem::path()> workspace_;
  std::vector<PassRecord> records_;
  std::optional<Finished> best_;
  std::unique_ptr<Pass> pass_;
  double accuracy_; ///< Of the pass in hand.
  double pass_start_;
  AbandonedPass too_fine_;
  std::vector<double> pace_; ///< The seconds that the pass in hand took to each of some evenly spaced times.
  double steps_ = 0;
  bool overlooks_features_ = false; ///< As in `PassPlan`. Such a pass is the last.
  bool is_abandoned_ = false;       ///< Only the finished slabs of the pass in hand are then sound.
  double number_ =
      1; ///< Of the pass in hand. Those that were given up count, since a checkpoint may refer to their files.
};

} // namespace pwnn
