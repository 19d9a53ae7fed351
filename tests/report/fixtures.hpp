#pragma once

#include "io/results/run_result.hpp"
#include "pwnn/network.hpp"
#include "pwnn/problem.hpp"
#include "support/text.hpp"

#include <string>

namespace pwnn::test {

/// Holds something that means mischief in each of HTML, XML, CSV, Markdown, LaTeX and Python.
inline const std::string awkward_name = R"(=<script>document.title="run"</script> & 'a,b' | 50% $x_1$ \input é)";

/// The field u = shape + slope · (the first coordinate), by a network of one layer, and the scalar k = 2.
inline Model simple_model(const Domain& domain, double slope, const Expr& shape = 0) {
  const Frame frame = domain.frame();
  const Network line{{coordinate(0, frame)}, 1, {{Layer::Type::Affine, 0, 1}}, 2, {}, nullptr};
  return {{domain.axis_names(), {"u"}, {"k"}},
          {{0, {frame, {line}, 1, {output(0) + shape}, {weight(0)}}, {slope, 0, 2}}}};
}

inline RunRecord run_of(const std::string& method, std::uint64_t seed, double error) {
  RunRecord run;
  run.id = "run" + std::to_string(method.size()) + "-" + std::to_string(seed);
  run.method = method;
  run.seed = seed;
  run.status = "converged";
  run.seconds = 2;
  run.steps = 100;
  run.errors["u"] = {error, 10 * error};
  run.has_model = true;
  return run;
}

} // namespace pwnn::test
