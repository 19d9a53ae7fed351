#pragma once

#include <string>

namespace pwnn::test {

/// u = cos(t), for long enough to need time windows.
inline const std::string swing = R"toml(
[domain]
time = [0, 60]
[problem]
unknowns = ["u"]
equations = ["dt(dt(u)) + u = 0"]
[conditions]
initial = ["u = 1", "dt(u) = 0"]
)toml";

} // namespace pwnn::test
