#include "backend/torch_module.hpp"
#include "cli/commands.hpp"
#include "kernels/instruction_set.hpp"
#include "parallel/ranks.hpp"
#include "plugin/installation.hpp"

#include <iostream>

namespace pwnn::cli {

int version_command(const Arguments& /*arguments*/) {
  std::cout << "pwnn " << installation::version() << "\nsimd engine: " << instruction_set()
            << "\nLibTorch: " << torch_version() << "\nMPI: " << (ranks::available() ? "available" : "not available")
            << '\n';
  return exit_success;
}

} // namespace pwnn::cli
