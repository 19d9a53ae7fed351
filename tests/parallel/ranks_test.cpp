#include "algebra/parallel/ranks.hpp"

#include "engine/fixtures.hpp"
#include "space/backend/distributed_engine.hpp"

#include <cstdlib>

using namespace pwnn;
using namespace pwnn::fixtures;
using Gram = Linearisation::Gram;

namespace {

void start_ranks() {
  static const ranks::Session session;
  const char* expected = std::getenv("PWNN_EXPECTED_RANKS");
  REQUIRE(ranks::size() == (expected != nullptr ? std::stoi(expected) : 1));
}

/// Offers only the public interface, as the `torch` engine does.
struct PlainEngine final : Engine {
  std::unique_ptr<Engine> inner;

  explicit PlainEngine(const Ansatz& ansatz) : inner(make_engine({}, ansatz)) {}
  void residuals(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows) override {
    inner->residuals(blocks, parameters, rows);
  }
  double gradient(const Blocks& blocks, std::span<const double> parameters, std::span<double> result) override {
    return inner->gradient(blocks, parameters, result);
  }
  Linearisation& linearise(const Blocks& blocks, std::span<const double> parameters, std::span<double> rows,
                           Gram gram) override {
    return inner->linearise(blocks, parameters, rows, gram);
  }
};

/// The rows, the step, its image and the Jacobian's norm; with a prior also the inverse's diagonal.
std::vector<Values> newton_results(Engine& engine, const Blocks& blocks, const Values& parameters, Gram gram) {
  Values rows = rows_of(engine, blocks, parameters);
  const Values prior = random_values(gram == Gram::Parameters ? parameters.size() : 0, 3, 0, 1);
  Linearisation& system = engine.linearise(blocks, parameters, rows, gram);
  CHECK_FALSE(system.factor(-1e12, prior));
  REQUIRE(system.factor(1e-4 * system.squared_norm(), prior));
  Values step(parameters.size());
  system.solve(rows, prior, step);
  Values image(rows.size());
  system.multiply(step, image);
  Values diagonal(prior.size());
  if (gram == Gram::Parameters) {
    system.inverse_diagonal(diagonal);
  }
  return {rows, step, image, diagonal, {system.squared_norm()}};
}

} // namespace

TEST_CASE("texts and numbers reach every rank") {
  start_ranks();
  const int last = ranks::size() - 1;
  const std::string own(ranks::rank(), 'x');
  CHECK(ranks::agree(7 + ranks::rank()) == 7);
  CHECK(ranks::broadcast(own, last) == std::string(last, 'x'));
  const std::vector<std::string> all = ranks::gather(own);
  REQUIRE(std::ssize(all) == ranks::size());
  CHECK(all.front().empty());
  CHECK(all.back() == std::string(last, 'x'));
}

TEST_CASE("the ranks together give one rank's rows, loss and gradient") {
  start_ranks();
  const Ansatz ansatz = make_ansatz();
  const Values parameters = random_values(ansatz.parameter_count(), 1);
  const auto alone = make_engine({}, ansatz);
  std::unique_ptr<Engine> together;
  SUBCASE("one thread each") {
    together = make_engine({.distributed = true}, ansatz);
  }
  SUBCASE("two threads each") {
    together = make_engine({.threads = 2, .distributed = true}, ansatz);
  }
  SUBCASE("any other engine") {
    together = distribute(std::make_unique<PlainEngine>(ansatz));
  }
  // All of the second case's top K lie in one rank's share.
  Block uneven = make_block(collocation_form(), 40, 6);
  std::fill_n(uneven.weights.begin(), 10, 100);
  for (const Blocks& blocks : {make_blocks(), Blocks{uneven}}) {
    CHECK(mismatch(rows_of(*together, blocks, parameters), rows_of(*alone, blocks, parameters)) < 1e-12);
    Values found = gradient_of(*together, blocks, parameters);
    Values expected = gradient_of(*alone, blocks, parameters);
    CHECK(found.back() == doctest::Approx(expected.back()).epsilon(1e-12));
    found.pop_back();
    expected.pop_back();
    CHECK(mismatch(found, expected) < 1e-12);
    CHECK(ranks::agree(found[0]) == found[0]);
  }
}

TEST_CASE("the ranks together give one rank's Gauss-Newton step") {
  start_ranks();
  SUBCASE("on like processors") {}
  SUBCASE("on processors with different vector widths") {
    use_instruction_set(ranks::rank() == ranks::size() - 1 ? instruction_sets().back() : "");
    ranks::agree_on_instruction_set();
    REQUIRE(instruction_set() == instruction_sets().back());
  }
  const Ansatz ansatz = make_ansatz(13);
  const Values parameters = random_values(ansatz.parameter_count(), 1);
  const auto alone = make_engine({}, ansatz);
  const auto together = make_engine({.distributed = true}, ansatz);
  for (const Blocks& blocks : {make_blocks(), {make_block(matched_form(), 301)}, {make_block(matched_form(), 1)}}) {
    for (const Gram gram : {Gram::Smaller, Gram::Parameters}) {
      const std::vector<Values> found = newton_results(*together, blocks, parameters, gram);
      const std::vector<Values> expected = newton_results(*alone, blocks, parameters, gram);
      for (std::size_t index = 0; index < found.size(); ++index) {
        CAPTURE(index);
        CHECK(mismatch(found[index], expected[index]) < 1e-10);
      }
    }
  }
  use_instruction_set("");
}
