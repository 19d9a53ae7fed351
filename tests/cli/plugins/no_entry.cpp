// A library that is no plugin. Loading it would end the process.
#include <cstdlib>

[[gnu::constructor]] void on_load() {
  std::abort();
}
