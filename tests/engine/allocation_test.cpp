#include "engine/fixtures.hpp"

#include <atomic>
#include <cstdlib>

using namespace pwnn;
using namespace pwnn::fixtures;

namespace {

std::atomic<std::size_t> allocations = 0;
std::atomic<std::size_t> aligned_allocations = 0;

} // namespace

void* operator new(std::size_t bytes) {
  ++allocations;
  if (void* memory = std::malloc(bytes + (bytes == 0 ? 1 : 0))) {
    return memory;
  }
  throw std::bad_alloc();
}

void* operator new(std::size_t bytes, const std::nothrow_t& /*unused*/) noexcept {
  ++allocations;
  return std::malloc(bytes);
}

/// The engine's buffers come from here.
extern "C" void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  ++aligned_allocations;
  void* memory = nullptr;
  return posix_memalign(&memory, std::max(alignment, sizeof memory), size) == 0 ? memory : nullptr;
}

void operator delete(void* memory) noexcept {
  std::free(memory);
}

void operator delete(void* memory, std::size_t /*bytes*/) noexcept {
  std::free(memory);
}

TEST_CASE("a step after the first allocates nothing") {
  const Ansatz ansatz = make_ansatz();
  const Blocks blocks = make_blocks();
  const auto engine = make_engine({.threads = 2}, ansatz);
  Values rows = rows_of(*engine, blocks, Values(ansatz.parameter_count()));
  Values result(ansatz.parameter_count());
  const auto count_step = [&](const Values& parameters) {
    const std::size_t before = allocations + aligned_allocations;
    engine->gradient(blocks, parameters, result);
    Linearisation& system = engine->linearise(blocks, parameters, rows, Linearisation::Gram::Smaller);
    system.factor(system.squared_norm(), {});
    system.solve(rows, {}, result);
    system.multiply(result, rows);
    engine->residuals(blocks, parameters, rows);
    return allocations + aligned_allocations - before;
  };
  CHECK(count_step(random_values(result.size(), 1)) > 0);
  CHECK(aligned_allocations > 0);
  CHECK(count_step(random_values(result.size(), 2)) == 0);
}
