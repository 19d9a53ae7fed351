#include "base/memory.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>

namespace pwnn {
namespace {

/// The number after `key` in a file, or its first word if the key is empty.
double number_in(const char* path, const std::string& key, double otherwise) {
  std::ifstream file(path);
  for (std::string word; !key.empty() && word != key && file >> word;) {
  }
  double value = 0;
  return file >> value ? value : otherwise;
}

} // namespace

double memory_within_reach() {
  constexpr double kibibyte = 1024;
  const double held = kibibyte * number_in("/proc/self/status", "VmRSS:", 0);
  double bytes = std::min({held + kibibyte * number_in("/proc/meminfo", "MemAvailable:", HUGE_VAL),
                           number_in("/sys/fs/cgroup/memory.max", "", HUGE_VAL),
                           number_in("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", HUGE_VAL)});
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
    const double mapped = kibibyte * number_in("/proc/self/status", "VmSize:", 0);
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) - mapped + held);
  }
  return bytes;
}

} // namespace pwnn
