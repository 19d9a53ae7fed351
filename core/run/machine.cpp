#include "run/machine.hpp"

#include <sched.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <thread>

namespace pwnn {

int available_cores() {
  const long machine = std::thread::hardware_concurrency();
  long cores = machine;
  if (cpu_set_t allowed; sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
    cores = CPU_COUNT(&allowed);
  }
  long quota = 0;
  long period = 0;
  if (std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period && period > 0) {
    cores = std::min(cores, quota / period);
  }
  if (const char* local_ranks = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE")) {
    cores = std::min(cores, machine / std::max(1L, std::strtol(local_ranks, nullptr, 10)));
  }
  return static_cast<int>(std::max(1L, cores));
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
