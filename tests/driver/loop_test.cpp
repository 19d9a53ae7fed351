#include "solve/driver/loop.hpp"

#include "solve/adaptive/adaptive_loop.hpp"

#include <doctest/doctest.h>

using namespace pwnn;

namespace {

/// Takes the given steps, and diverges when it has none left. It logs each call by its first letter.
struct Scripted : Driver {
  std::vector<Step> script;
  std::string log;
  long taken = 0;

  Step step() override {
    if (taken == std::ssize(script)) {
      throw Divergence("here");
    }
    log += 's';
    return script[taken++];
  }
  void finish() override { log += 'f'; }
  Verdict verdict() override { return {}; }
  [[nodiscard]] long steps() const override { return taken; }
  [[nodiscard]] bool has_solution() const override { return false; }
  [[nodiscard]] std::vector<Model::Window> windows() const override { return {}; }
  [[nodiscard]] std::string stage() const override { return {}; }
  [[nodiscard]] double fraction(double /*now*/) const override { return 0; }
  [[nodiscard]] std::vector<double> noise() const override { return {}; }
  void resolve(Settings& /*settings*/) const override {}
  [[nodiscard]] Archive save() const override { return {}; }
  void restore(const Archive& /*state*/) override {}

  /// The observer logs '.' for a step, and '!' for a step after which it finds the driver ended.
  Outcome run(Outcome outcome = {}) {
    follow(*this, outcome, [&](double /*loss*/) { log += outcome.end == End::Running ? '.' : '!'; });
    return outcome;
  }
};

/// Each refinement divides its error by ten, and each solve takes two steps.
struct Converging : AdaptiveProblem {
  double error = 1;
  bool can_refine = true;
  std::optional<double> growth;
  std::string log;

  bool solve() override { return (log += 's').ends_with("ss"); }
  Decision estimate(StoppingRule& rule) override {
    log += 'e';
    return rule.decide({error, 0.02, 1 / error});
  }
  Marking mark(double /*left*/) override {
    log += 'm';
    return {{{.is_wanted = can_refine}}, growth};
  }
  void refine(const std::vector<PatchChange>& /*changes*/) override {
    log += 'r';
    error /= 10;
  }
};

} // namespace

TEST_CASE("the observer sees each step that was taken, and knows of the driver's end") {
  Scripted driver;
  driver.script = {{1}, {2, End::Stalled}, {std::nullopt, End::Stages}};
  CHECK(driver.run().end == End::Stalled);
  CHECK(driver.log == "s.s!f");
  CHECK(driver.run().end == End::Stages);
  CHECK(driver.log == "s.s!fsf");
}

TEST_CASE("the adaptive loop solves, estimates, marks and refines, up to the aim, a stall or the deadline") {
  Converging problem;
  Deadline deadline;
  deadline.end = -1;
  CHECK(adapt_fully(problem, deadline) == End::Tolerance);
  CHECK(problem.log == "ssemrssemrsse");
  problem = {};
  problem.growth = 2;
  CHECK(adapt_fully(problem, deadline) == End::Budget);
  CHECK(problem.log == "ssem");
  problem.can_refine = false;
  CHECK(adapt_fully(problem, deadline) == End::Stalled);
}

TEST_CASE("a driver that diverged, or is resumed past its end, still goes back to its best state") {
  Scripted driver;
  const Outcome outcome = driver.run();
  CHECK(outcome.end == End::Diverged);
  CHECK(outcome.divergence == "here");
  CHECK(driver.run({End::Budget}).end == End::Budget);
  CHECK(driver.log == "ff");
}

TEST_CASE("the advice in a failure follows the reason for the end") {
  const Verdict verdict{.error = 0.1, .residuals = {{"u = 0", 0.1, 0.2, {0.5}}}, .advice = "Try this."};
  const auto text = [&](End end) { return explain_failure(verdict, Domain({{0, 1}}), 1e-3, end); };
  CHECK(text(End::Stalled).ends_with("at x = 0.5. Try this."));
  CHECK(text(End::Budget).ends_with("Try a larger budget."));
  CHECK(text(End::Memory).ends_with("raise `memory` under [run]."));
}
