#include "algebra/kernels/instruction_set.hpp"
#include "algebra/parallel/ranks.hpp"
#include "cli/commands.hpp"
#include "io/plugin/installation.hpp"
#include "space/backend/torch_module.hpp"

#include <iostream>

namespace pwnn::cli {

int version_command(const Arguments& /*arguments*/) {
  std::cout << "pwnn " << installation::version() << "\nsimd engine: " << instruction_set()
            << "\nLibTorch: " << torch_version() << "\nMPI: " << (ranks::available() ? "available" : "not available")
            << '\n';
  return exit_success;
}

} // namespace pwnn::cli
