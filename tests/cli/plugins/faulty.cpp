// A method that fails on request, at its tenth step.
#include <pwnn/plugin.hpp>

#include <cstdlib>

using namespace pwnn;

namespace {

class Faulty : public Method {
public:
  explicit Faulty(const Options& options) : fault_(options.text("fault")) {}

  Coverage prepare(const Task& task) override {
    if (fault_ == "decline") {
      throw Unsupported("this one declines everything");
    }
    form_ = pointwise_form("equations", {task.equations.front().strong});
    sampler_ = task.registry.create<Sampler>({"uniform"});
    return {};
  }

  [[nodiscard]] Blocks draw(Draw& request) const override {
    Block block = mean_block(form_, {request.interior(16, 0, *sampler_)});
    if (++draws_ >= 10) {
      const char* rank = std::getenv("OMPI_COMM_WORLD_RANK");
      if (fault_ == "throw" && (rank == nullptr || std::string(rank) == "1")) {
        throw std::logic_error("a bug in the plugin");
      }
      if (fault_ == "nan") {
        block.weights.assign(block.groups(), std::nan(""));
      }
    }
    return {block};
  }

private:
  std::string fault_;
  std::shared_ptr<const Form> form_;
  std::unique_ptr<Sampler> sampler_;
  mutable int draws_ = 0;
};

} // namespace

PWNN_PLUGIN(registry) {
  log_message(LogLevel::Warning, "a word from the plugin");
  registry.add<Faulty>("faulty", "Fails on request",
                       {Option::choice("fault", {"throw", "nan", "decline"}, "How it fails").preset("throw")});
}
