#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <memory>

namespace pwnn {

/// Aligned for any vector, and on huge pages if large. Throws std::bad_alloc. To be released with std::free.
void* allocate_aligned(std::size_t bytes);

/// Aligned scratch memory that only grows, so that later steps allocate nothing and meet no page faults.
template <class T> class Buffer {
public:
  /// Makes room for `count` values. The contents are lost if it has to grow.
  T* reserve(std::size_t count) {
    if (count > capacity_) {
      // Slack that is never touched costs nothing, and sizes often creep upwards.
      const std::size_t capacity = count + count / 4;
      values_.reset();
      capacity_ = 0;
      values_.reset(static_cast<T*>(allocate_aligned(capacity * sizeof(T))));
      capacity_ = capacity;
    }
    return data();
  }

  T* zeros(std::size_t count) {
    std::fill_n(reserve(count), count, T{0});
    return data();
  }

  [[nodiscard]] T* data() const { return values_.get(); }

private:
  struct Free {
    void operator()(T* values) const { std::free(values); }
  };
  std::unique_ptr<T, Free> values_;
  std::size_t capacity_ = 0;
};

} // namespace pwnn
