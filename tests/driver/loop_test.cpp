#include "solve/driver/loop.hpp"

#include <doctest/doctest.h>

using namespace pwnn;

namespace {

/// Makes the given moves, and diverges when it has none left. It logs each call by its first letter.
struct Scripted : Driver {
  std::vector<Move> moves;
  End after_preparing = End::Running;
  End after_adapting = End::Running;
  std::string log;
  long taken = 0;

  End prepare(const Pause& pause) override {
    if (taken == 0) {
      pause();
    }
    return after_preparing;
  }
  double step() override {
    if (taken == std::ssize(moves)) {
      throw Divergence("here");
    }
    log += 's';
    return static_cast<double>(++taken);
  }
  Move review(double /*now*/) override { return moves.at(taken - 1); }
  End adapt(double /*now*/) override {
    log += 'a';
    return after_adapting;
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

  /// The observer logs '-' for a pause, '.' for a step, and '!' for a step after which it finds the driver ended.
  Outcome run(Outcome outcome = {}) {
    follow(*this, outcome, Clock(0, false), [&](std::optional<double> loss) {
      log += !loss ? '-' : outcome.end == End::Running ? '.' : '!';
    });
    return outcome;
  }
};

} // namespace

TEST_CASE("the observer sees a driver after it has adapted, and knows of its end") {
  Scripted driver;
  driver.moves = {Move::go_on(), Move::adapt(), Move::end(End::Stalled)};
  CHECK(driver.run().end == End::Stalled);
  CHECK(driver.log == "-s.sa.s!f");
}

TEST_CASE("preparing and adapting can end a driver") {
  Scripted driver;
  driver.moves = {Move::adapt(), Move::go_on()};
  SUBCASE("preparing") {
    driver.after_preparing = End::Stages;
    CHECK(driver.run().end == End::Stages);
    CHECK(driver.log == "-f");
  }
  SUBCASE("adapting") {
    driver.after_adapting = End::Memory;
    CHECK(driver.run().end == End::Memory);
    CHECK(driver.log == "-sa!f");
  }
}

TEST_CASE("a driver that diverged, or is resumed past its end, still goes back to its best state") {
  Scripted driver;
  const Outcome outcome = driver.run();
  CHECK(outcome.end == End::Diverged);
  CHECK(outcome.divergence == "here");
  CHECK(driver.run({End::Budget}).end == End::Budget);
  CHECK(driver.log == "-ff");
}

TEST_CASE("the advice in a failure follows the reason for the end") {
  const Verdict verdict{.error = 0.1, .residuals = {{"u = 0", 0.1, 0.2, {0.5}}}, .advice = "Try this."};
  const auto text = [&](End end) { return explain_failure(verdict, Domain({{0, 1}}), 1e-3, end); };
  CHECK(text(End::Stalled).ends_with("at x = 0.5. Try this."));
  CHECK(text(End::Budget).ends_with("Try a larger budget."));
  CHECK(text(End::Memory).ends_with("raise `memory` under [run]."));
}
