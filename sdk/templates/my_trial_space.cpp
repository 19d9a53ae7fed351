#include <pwnn/plugin.hpp>
using namespace pwnn;

namespace {
/// One layer of plane waves: W₂ sin(W₁x + b₁) + b₂.
struct Waves : TrialSpace {
  int count;
  double frequency;
  explicit Waves(const Options& options) : count(options.integer("waves")), frequency(options.number("highest")) {}

  [[nodiscard]] std::vector<Layer> layers(int /*inputs*/, int outputs) const override {
    return {{Layer::Type::Affine, 0, count}, {Layer::Type::Sine, 1, count}, {Layer::Type::Affine, 2, outputs}};
  }

  [[nodiscard]] std::vector<double> initial_parameters(int inputs, int outputs, Random& random) const override {
    const int first_layer = count * (inputs + 1);
    std::vector<double> parameters(first_layer + outputs * (count + 1));
    for (int i = 0; i < std::ssize(parameters); ++i) {
      parameters[i] = random.uniform(-1, 1) * (i < first_layer ? frequency : 1.0 / count);
    }
    return parameters;
  }
};
} // namespace

PWNN_PLUGIN(registry) {
  registry.add<Waves>("my_trial_space", "A sum of plane waves",
                      {Option::integer("waves", "Their number").range(1, 1e4).preset(32),
                       Option::number("highest", "The highest frequency at the start").range(0, 1e4).preset(10)});
}
