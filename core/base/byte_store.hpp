#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace pwnn {

/// Bytes that grow at their end and are read anywhere. The latest wait in memory, and the others lie in a file that
/// stays open, so that removing or replacing it does no harm. Not thread-safe.
class ByteStore {
public:
  enum class Access {
    Read,
    Extend,
    Create, ///< In place of any file of that name.
  };

  /// In a temporary file without a name, once they are too many for memory.
  ByteStore() = default;
  /// In memory.
  explicit ByteStore(std::string_view bytes) : pending_(bytes) {}
  /// Throws InputError if the file cannot be opened, and std::runtime_error if it cannot be created.
  ByteStore(std::filesystem::path path, Access access);
  ByteStore(const ByteStore&) = delete;
  ByteStore& operator=(const ByteStore&) = delete;
  ~ByteStore();

  [[nodiscard]] std::uint64_t size() const { return written_ + pending_.size(); }
  /// Throws InputError if those bytes cannot be read.
  void read(std::uint64_t offset, std::size_t count, void* target) const;

  // These throw std::runtime_error if they cannot write.
  void append(std::string_view bytes);
  /// Drops the end of a file that was just opened.
  void cut(std::uint64_t size);
  /// Returns when all bytes are on the disk.
  void synchronise();

private:
  void flush();
  [[noreturn]] void fail_to_write() const;

  std::filesystem::path path_;
  int descriptor_ = -1;
  std::uint64_t written_ = 0;
  std::string pending_;
};

} // namespace pwnn
