#include "pwnn/error.hpp"

#include <doctest/doctest.h>

using namespace pwnn;

TEST_CASE("errors name their place and the nearest spelling") {
  CHECK(std::string(InputError({"r.toml", 3, 7}, "bad").what()) == "r.toml:3:7: bad");
  CHECK(std::string(InputError({"r.toml", 3}, "bad").what()) == "r.toml:3: bad");
  CHECK(InputError({"r.toml"}, "bad").is_located());
  CHECK_FALSE(InputError(Location(), "bad").is_located());
  CHECK(suggestion("bondary", {"initial", "boundary"}) == "; did you mean 'boundary'?");
  CHECK(suggestion("tiem", {"box", "time"}) == "; did you mean 'time'?");
  CHECK(suggestion("T", {"u", "t"}) == "; did you mean 't'?");
  CHECK(suggestion("tol", {"tolerance", "seed"}) == "; did you mean 'tolerance'?");
  CHECK(suggestion("q", {"u", "v"}) == "; expected one of: u, v");
  CHECK(suggestion("q", {}).empty());
}
