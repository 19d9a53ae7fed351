#pragma once

#include "pwnn/archive.hpp"
#include "pwnn/slabs.hpp"

#include <filesystem>

namespace pwnn {

/// Takes finished slabs to a file, so that they leave memory.
class SlabLog {
public:
  /// Starts `file` anew. Without one it takes a temporary file that has no name. All trees have `space` axes and these
  /// switches. Throws std::runtime_error if it cannot write.
  SlabLog(const std::filesystem::path& file, int space, Vector switches);
  /// Goes on from what `save` gave for the same file, and forgets whatever was appended after that.
  /// Throws InputError if the file is missing or does not hold those slabs.
  SlabLog(const std::filesystem::path& file, int space, Vector switches, const Archive& saved);

  /// The slab starts where the last one ended. A tree that the last one had too is not written again.
  void append(const Slab& slab);
  [[nodiscard]] std::size_t size() const;
  /// Those appended so far, at no cost. They stay valid when the log goes on, is destroyed, or its file is removed.
  [[nodiscard]] std::shared_ptr<const Slabs> slabs() const;
  /// Flushes the file to the disk, and says how far it goes. Without a named file, the slabs themselves are in it.
  [[nodiscard]] Archive save() const;

private:
  struct File;
  std::shared_ptr<File> file_;
};

} // namespace pwnn
