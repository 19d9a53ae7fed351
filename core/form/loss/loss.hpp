#pragma once

#include "form/loss/penalties.hpp"

namespace pwnn {

/// One step's demand on the loss.
struct LossRequest {
  Random random;
  std::size_t rows = 0;
  double progress = 0;
  double data_weight = 1;
  std::vector<double> noise = {}; ///< For each set of measurements.
  /// If set, it gives the rows of a block, and interior points gather where the residual is large.
  std::function<std::vector<double>(const Block&)> rows_of = {};
};

/// A problem's whole loss under one method: its equations' blocks, then the penalties, then the measurements.
class Loss {
public:
  struct Switches {
    bool scaled = true; ///< Otherwise residuals count in their own units.
    bool periodic_penalty = false;
    bool single_precision = false;
    Expr residual_weight = 1; ///< For the equations' rows, as a function of the coordinates.
  };

  /// Throws Unsupported if the method cannot treat the problem. `problem` and `interfaces` outlive the loss.
  Loss(const Problem& problem, const Interfaces& interfaces, Scales scales, const Selection& method,
       const Options& options, const Switches& switches, Registry& registry);
  Loss(const Loss&) = delete;
  Loss& operator=(const Loss&) = delete;

  [[nodiscard]] Blocks draw(LossRequest request) const;

  /// The loss of the equations in strong form and of all conditions, for judging a solution of any method.
  /// It is scaled and weighted in the default way, whatever the options say.
  [[nodiscard]] Blocks draw_check(LossRequest request) const;
  /// The name of each row of each block of `draw_check`, but for the measurements.
  [[nodiscard]] std::vector<std::vector<std::string>> check_names() const;

  /// The measurements' rows are (model - value)/noise times the root of this.
  [[nodiscard]] double temperature(const LossRequest& request) const;

  [[nodiscard]] bool is_energy() const { return coverage_.energy; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] Options method_choices() const { return method_->choices(); }

private:
  [[nodiscard]] Points clear_points(std::size_t count, double margin, const Sampler& sampler, Random& random) const;
  [[nodiscard]] Points interior(std::size_t count, double margin, const Sampler& sampler, LossRequest& request) const;
  [[nodiscard]] bool holds_box(const double* centre, const std::vector<double>& half_widths) const;
  [[nodiscard]] std::size_t boundary_rows(std::size_t rows) const;
  void weigh_by_place(Block& block) const;
  void add_shared(const std::vector<Penalty>& penalties, const Options& weights, LossRequest& request,
                  Blocks& blocks) const;

  const Problem& problem_;
  const Interfaces& interfaces_;
  Scales scales_;
  Options options_;
  bool scaled_;
  Expr residual_weight_;
  std::unique_ptr<Sampler> sampler_;
  Task task_;
  std::unique_ptr<Method> method_;
  Coverage coverage_;
  std::vector<Penalty> penalties_;
  std::vector<Penalty> check_penalties_;
  std::shared_ptr<const Form> strong_form_;
  std::vector<std::shared_ptr<const Form>> data_forms_;
};

} // namespace pwnn
