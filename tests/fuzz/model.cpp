#include "fuzz/target.hpp"
#include "pwnn/store.hpp"
#include "pwnn/tape.hpp"
#include "space/store/checksum.hpp"

#include <cstring>

using namespace pwnn;

namespace {

/// Puts the header's length and the checksum right, or no changed input would get past them.
std::string repaired(std::string bytes) {
  const std::size_t end = bytes.find_first_not_of("]} ", bytes.rfind("]}}"));
  if (std::uint64_t length = 0; end != std::string::npos && end >= sizeof length) {
    length = end - sizeof length;
    std::memcpy(bytes.data(), &length, sizeof length);
  }
  seal(bytes);
  return bytes;
}

} // namespace

void read_input(std::string_view bytes) {
  const Model model = unpack_model(decode_archive(repaired(std::string(bytes)), "input"), "input");
  for (const Model::Window& window : model.windows) {
    const int axes = window.ansatz.frame.axes();
    for (const Network& network : window.ansatz.networks) {
      evaluate(network.inputs, {axes, std::vector<double>(axes, 0.5)}, axes);
    }
    if (window.ansatz.patches) {
      static_cast<void>(window.ansatz.patches->locate({axes, std::vector<double>(axes, 0.5)}));
    }
    for (std::size_t i = 0; window.ansatz.slabs && i < window.ansatz.slabs->size(); ++i) {
      static_cast<void>(window.ansatz.slabs->load(i));
    }
    const Tape tape(window.ansatz.fields);
  }
}
