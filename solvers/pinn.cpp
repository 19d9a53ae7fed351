// PINN: the strong residual at collocation points.
#include <pwnn/method.hpp>
#include <pwnn/plugin.hpp>

namespace {

using namespace pwnn;

class Pinn : public Method {
public:
  explicit Pinn(Options options) : options_(std::move(options)) {}

  Coverage prepare(const Task& task) override {
    Vector residuals;
    for (const ScaledEquation& equation : task.equations) {
      residuals.push_back(equation.strong);
    }
    form_ = pointwise_form("equations", residuals);
    sampler_ = task.registry.create<Sampler>(options_.component("sampler"));
    return {};
  }

  [[nodiscard]] Blocks draw(Draw& request) const override {
    const int count = options_.integer_or("points", static_cast<int>(request.rows) / form_->rows + 1);
    return {mean_block(form_, {request.interior(count, 0, *sampler_)}, options_.integer_or("top_k", 0))};
  }

private:
  Options options_;
  std::shared_ptr<const Form> form_;
  std::unique_ptr<Sampler> sampler_;
};

} // namespace

PWNN_PLUGIN(registry) {
  registry.add<Pinn>("pinn", "The strong residual at collocation points",
                     {Option::integer("points", "Collocation points per step").range(1, 2e7).dense_only(),
                      Option::integer("top_k", "Train on only this many points, those with the largest residuals")
                          .range(1, 2e7)
                          .dense_only(),
                      Option::component("sampler", Kind::Sampler, "Draws the points").preset("sobol")});
}
