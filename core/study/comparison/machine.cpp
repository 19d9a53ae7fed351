#include "study/comparison/machine.hpp"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <thread>

namespace pwnn {
namespace {

long affinity_of(pid_t process) {
  cpu_set_t allowed;
  return sched_getaffinity(process, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                                   : std::max(1U, std::thread::hardware_concurrency());
}

/// As the launchers of Open MPI and MPICH announce it.
long launched_here() {
  for (const char* name : {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS"}) {
    if (const char* value = std::getenv(name)) {
      return std::max(1L, std::strtol(value, nullptr, 10));
    }
  }
  return 1;
}

} // namespace

CoreLimits CoreLimits::of_this_process() {
  CoreLimits limits{affinity_of(0), affinity_of(0), launched_here()};
  if (limits.local_ranks > 1) {
    // The launcher keeps the cores of the whole job, whatever it binds its ranks to.
    limits.shared = std::max(limits.shared, affinity_of(getppid()));
  }
  long quota = 0;
  long period = 0;
  if (std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period && period > 0) {
    limits.shared = std::min(limits.shared, quota / period);
  }
  return limits;
}

int available_cores() {
  return static_cast<int>(CoreLimits::of_this_process().available());
}

std::string describe_hardware() {
  std::string processor = "unknown processor";
  std::ifstream lines("/proc/cpuinfo");
  for (std::string line; std::getline(lines, line);) {
    if (const std::size_t colon = line.find(": "); line.starts_with("model name") && colon != std::string::npos) {
      processor = line.substr(colon + 2);
      break;
    }
  }
  const int cores = available_cores();
  return processor + ", " + std::to_string(cores) + (cores == 1 ? " core" : " cores");
}

} // namespace pwnn
