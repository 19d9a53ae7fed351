// A plugin for another version of pwnn. Loading it would end the process.
#include <cstdlib>

extern "C" [[gnu::visibility("default"), gnu::constructor]] void pwnn_plugin_abi_999() {
  std::abort();
}
