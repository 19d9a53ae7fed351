#include "solve/plan/restated.hpp"

namespace pwnn {
namespace {

class RestatedMonitor final : public Monitor {
public:
  RestatedMonitor(const Restatement& restatement, Monitor& outer) : restatement_(restatement), outer_(outer) {}

  void on_step(const Progress& progress) override {
    Progress original = progress;
    if (progress.model) {
      original.model = [&] { return restatement_.original(progress.model()); };
    }
    original.time = progress.time ? std::optional(restatement_.original_time(*progress.time)) : std::nullopt;
    outer_.on_step(original);
  }
  bool interrupted() override { return outer_.interrupted(); }
  bool wants_checkpoint() override { return outer_.wants_checkpoint(); }
  void checkpoint(const Archive& state) override { outer_.checkpoint(state); }
  [[nodiscard]] std::filesystem::path workspace() const override { return outer_.workspace(); }

private:
  const Restatement& restatement_;
  Monitor& outer_;
};

} // namespace

Solution solve_restated(const Restatement& restatement, const Settings& settings, Registry& registry, Monitor& monitor,
                        const Archive* resume) {
  RestatedMonitor inner(restatement, monitor);
  return restatement.original(solve(restatement.problem(), settings, registry, inner, resume));
}

} // namespace pwnn
