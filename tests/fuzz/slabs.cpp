#include "fuzz/target.hpp"
#include "space/store/slab_file.hpp"

#include <cstring>

using namespace pwnn;

namespace {

/// Puts the records' checksums right and gives their seal, or no changed input would get past them.
slab_format::Seal repair(std::string& bytes) {
  slab_format::Seal seal;
  for (slab_format::RecordHead head; seal.bytes + sizeof head <= bytes.size(); seal.add(head)) {
    std::memcpy(&head, &bytes[seal.bytes], sizeof head);
    const std::string_view content = std::string_view(bytes).substr(seal.bytes + sizeof head, head.size);
    head.size = content.size();
    head.checksum = slab_format::checksum_of(content);
    std::memcpy(&bytes[seal.bytes], &head, sizeof head);
  }
  return seal;
}

} // namespace

void read_input(std::string_view input) {
  std::string bytes(input);
  const slab_format::Seal seal = repair(bytes);
  const auto slabs = std::make_shared<SlabFile>(std::make_unique<ByteStore>(std::string_view(bytes)),
                                                SlabFile::Setting{"input", 1, {}}, seal)
                         ->slabs();
  for (std::size_t index = 0; index < slabs->size(); ++index) {
    static_cast<void>(slabs->load(index).tree->locate({1, {0.5}}));
  }
}
