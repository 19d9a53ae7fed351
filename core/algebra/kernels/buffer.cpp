#include "algebra/kernels/buffer.hpp"

#include <new>
#include <sys/mman.h>

namespace pwnn {

void* allocate_aligned(std::size_t bytes) {
  constexpr std::size_t huge_page = std::size_t{2} << 20U;
  const std::size_t alignment = bytes >= huge_page ? huge_page : 128;
  const std::size_t rounded = (bytes + alignment - 1) / alignment * alignment;
  void* memory = std::aligned_alloc(alignment, rounded);
  if (memory == nullptr) {
    throw std::bad_alloc();
  }
#ifdef MADV_HUGEPAGE
  if (alignment == huge_page) {
    madvise(memory, rounded, MADV_HUGEPAGE);
  }
#endif
  return memory;
}

} // namespace pwnn
