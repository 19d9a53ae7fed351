#include "study/comparison/machine.hpp"

#include <doctest/doctest.h>

#include <cstdlib>

using namespace pwnn;

TEST_CASE("the ranks on a machine share its cores, and one that is bound to fewer is noticed") {
  const CoreLimits unbound{.bound = 16, .shared = 16, .local_ranks = 2};
  CHECK(unbound.available() == 8);
  CHECK(!unbound.is_confined());
  const CoreLimits bound{.bound = 1, .shared = 16, .local_ranks = 2};
  CHECK(bound.available() == 1);
  CHECK(bound.is_confined());
  const CoreLimits crowded{.bound = 2, .shared = 2, .local_ranks = 5};
  CHECK(crowded.available() == 1);
  CHECK(!crowded.is_confined());
}

TEST_CASE("both Open MPI and MPICH can tell how many ranks share the machine") {
  for (const char* name : {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS"}) {
    CAPTURE(name);
    setenv(name, "4096", 1);
    CHECK(CoreLimits::of_this_process().local_ranks == 4096);
    CHECK(available_cores() == 1);
    unsetenv(name);
  }
}
