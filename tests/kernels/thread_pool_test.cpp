#include "algebra/kernels/thread_pool.hpp"

#include <doctest/doctest.h>

#include <stdexcept>
#include <vector>

using namespace pwnn;

TEST_CASE("a pool runs every task once and passes exceptions on") {
  ThreadPool pool(4);
  CHECK_THROWS_WITH(pool.run(9, [](std::size_t) { throw std::runtime_error("failed"); }), "failed");
  std::vector<int> calls(7);
  for (int round = 0; round < 2000; ++round) {
    pool.run(calls.size(), [&](std::size_t task) { ++calls[task]; });
  }
  CHECK(calls == std::vector<int>(7, 2000));
}
