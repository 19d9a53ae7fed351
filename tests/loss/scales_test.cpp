#include "form/loss/scales.hpp"
#include "recipe/recipes.hpp"

#include <doctest/doctest.h>

#include <cmath>

using namespace pwnn;
using namespace pwnn::test;

TEST_CASE("scales follow the units") {
  const auto sampler = shipped().create<Sampler>({"sobol"});
  const Problem wave =
      read(rod, {"problem.equations=-1e9*laplace(u) = 1e6*sin(1000*x)", "conditions.boundary=u = 300"}).problem;
  const Scales scales = estimate_scales(wave, *sampler);
  CHECK(scales.offsets[0] == doctest::Approx(300));
  CHECK(scales.wave_numbers[0] == doctest::Approx(1000).epsilon(0.1));
  CHECK(scales.sizes[0] / 1e-9 == doctest::Approx(std::sqrt(0.5)).epsilon(0.2));

  const Problem circuit = read(R"toml(
[domain]
time = [0, 1e-3]
[problem]
unknowns = ["V", "I"]
equations = ["1e-8*dt(V) = -I", "1e-2*dt(I) = V"]
[conditions]
initial = ["V = 10", "I = 0"]
)toml")
                              .problem;
  const Scales ringing = estimate_scales(circuit, *sampler);
  CHECK(ringing.wave_numbers[0] == doctest::Approx(1e5).epsilon(0.01));
  CHECK(ringing.sizes[0] / ringing.sizes[1] == doctest::Approx(1e3).epsilon(0.01));
  CHECK(phase_over_time(circuit, ringing, *sampler) == doctest::Approx(100).epsilon(0.01));
}
