#pragma once

#include "base/files.hpp"
#include "geometry/checks.hpp"
#include "model/geometry/gmsh.hpp"
#include "support/scratch.hpp"
#include "support/skip.hpp"
#include "support/text.hpp"

namespace pwnn::test {

inline bool has_gmsh() {
  static const bool found = std::system("command -v gmsh > /dev/null") == 0;
  return found;
}

inline std::string run_gmsh(const std::string& geometry, const std::string& arguments) {
  const ScratchFolder folder;
  write_file(folder / "part.geo", geometry + "\n");
  const std::string command = "cd '" + folder.path().string() + "' && gmsh part.geo " + arguments + " > log";
  REQUIRE(std::system(command.c_str()) == 0);
  return read_file(folder / "part.msh", 1U << 24U);
}

inline double value_at(const Expr& e, const std::vector<double>& point) {
  const auto axes = static_cast<int>(point.size());
  return evaluate({e}, {axes, point}, axes).values[0];
}

inline std::string refusal_of(const std::string& bytes) {
  return refusal([&] { parse_mesh(bytes, "a.msh"); });
}

} // namespace pwnn::test
