#include "base/memory.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <malloc.h>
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

void keep_freed_memory() {
#ifdef __GLIBC__
  constexpr int megabyte = 1 << 20;
  mallopt(M_MMAP_THRESHOLD, 32 * megabyte);
  mallopt(M_TRIM_THRESHOLD, 1024 * megabyte);
  mallopt(M_TOP_PAD, 64 * megabyte);
#endif
}

} // namespace pwnn
