#pragma once

#include "solve/restate/restatement.hpp"

namespace pwnn {

/// Watches the solve of a restated problem, so that the outer monitor sees the original one only.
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
  void on_plan(const Plan& plan) override { outer_.on_plan(plan); }
  void on_wait(const Progress& progress) override { outer_.on_wait(progress); }
  bool interrupted() override { return outer_.interrupted(); }
  bool wants_checkpoint() override { return outer_.wants_checkpoint(); }
  void checkpoint(const Archive& state) override { outer_.checkpoint(state); }
  [[nodiscard]] std::filesystem::path workspace() const override { return outer_.workspace(); }

private:
  const Restatement& restatement_;
  Monitor& outer_;
};

} // namespace pwnn
