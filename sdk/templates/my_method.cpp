#include <pwnn/plugin.hpp>
using namespace pwnn;

namespace {
/// Collocation on each equation's residual and on its gradient.
struct Collocation : Method {
  double weight;
  std::shared_ptr<const Form> form;
  std::unique_ptr<Sampler> sampler;
  explicit Collocation(const Options& options) : weight(options.number("weight")) {}

  Coverage prepare(const Task& task) override { // Throw Unsupported("why") to decline a problem.
    Vector rows;
    for (const ScaledEquation& equation : task.equations) {
      rows.push_back(equation.strong);
      for (int axis = 0; axis < task.weak_axes; ++axis) {
        rows.push_back(weight * task.length * diff(equation.strong, axis));
      }
    }
    form = pointwise_form("equations", rows);
    sampler = task.registry.create<Sampler>({"sobol"});
    return {};
  }

  [[nodiscard]] Blocks draw(Draw& request) const override {
    return {mean_block(form, {request.interior(request.rows / form->rows + 1, 0, *sampler)})};
  }
};
} // namespace

PWNN_PLUGIN(registry) {
  registry.add<Collocation>("my_method", "The strong residual and its gradient at collocation points",
                            {Option::number("weight", "Of the gradient's rows").range(0, 1e6).preset(0.1)});
}
