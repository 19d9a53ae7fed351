#pragma once

#include "base/byte_store.hpp"
#include "space/store/slab_format.hpp"

#include <deque>
#include <mutex>

namespace pwnn {

/// Finds the slabs in a file, and reads one at a time. Thread-safe.
class SlabFile : public std::enable_shared_from_this<SlabFile> {
public:
  /// What the file does not say about its trees.
  struct Setting {
    std::string name; ///< For messages.
    int space = 0;
    Vector switches;
  };

  /// Starts in an empty store.
  SlabFile(std::unique_ptr<ByteStore> bytes, Setting setting);
  /// Reads the heads of the records as far as the seal goes. Throws InputError unless they match it.
  SlabFile(std::unique_ptr<ByteStore> bytes, Setting setting, const slab_format::Seal& seal);

  /// Takes whole records from an encoder.
  void append(std::string_view records);
  /// Drops whatever follows the records that it knows.
  void drop_rest();
  void synchronise();

  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] slab_format::Seal seal() const;
  /// The whole file, as `slab_format::as_array` gives it.
  [[nodiscard]] std::vector<double> contents() const;
  /// Those that it holds now. They keep it open.
  [[nodiscard]] std::shared_ptr<const Slabs> slabs() const;

private:
  class View;
  struct Content {
    std::uint64_t offset = 0;
    std::uint32_t size = 0;
    std::uint32_t checksum = 0;
  };
  struct Entry {
    double end = 0;
    Content coefficients;
    std::size_t tree = 0;
  };
  struct LoadedTree {
    std::size_t number = 0;
    std::shared_ptr<const PatchTree> tree;
    std::size_t parameter_count = 0;
  };

  void index_up_to(std::uint64_t size);
  void read(const Content& content, void* target) const;
  [[nodiscard]] const LoadedTree& tree(std::size_t number) const;
  [[nodiscard]] Slab load(std::size_t index) const;
  [[noreturn]] void fail(const std::exception& cause) const;

  mutable std::mutex mutex_;
  std::unique_ptr<ByteStore> bytes_;
  Setting setting_;
  slab_format::Seal seal_;
  double start_ = 0;
  std::deque<Entry> entries_;
  std::vector<Content> trees_;
  mutable std::deque<LoadedTree> loaded_;
};

} // namespace pwnn
