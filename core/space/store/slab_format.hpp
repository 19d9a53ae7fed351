#pragma once

#include "pwnn/archive.hpp"
#include "pwnn/slabs.hpp"

#include <cstdint>
#include <string>
#include <string_view>

/// The bytes of a file of slabs: a signature, then records. docs/formats.md describes them.
namespace pwnn::slab_format {

constexpr std::string_view signature = "pwnn slabs 1   \n";
constexpr std::size_t highest_time_degree = 63;

/// What stands before the content of each record.
struct RecordHead {
  static constexpr std::uint32_t tree = 1; ///< It serves the slabs that follow, up to the next tree.
  static constexpr std::uint32_t slab = 2;

  std::uint32_t kind = 0;
  std::uint32_t checksum = 0; ///< Of the content.
  std::uint64_t size = 0;     ///< Of the content, in bytes.
  double start = 0;
  double end = 0;
};

std::uint32_t checksum_of(std::string_view bytes, std::uint32_t earlier = 0);

/// Identifies a file's records up to some point. Whatever refers to the file holds one.
struct Seal {
  std::uint64_t bytes = signature.size();
  std::uint32_t checksum = 0; ///< Of all heads, and so of all contents.

  void add(const RecordHead& head);
  void put(Archive& archive, const std::string& start) const;
  /// Throws InputError.
  static Seal read(const Archive& archive, const std::string& start);
  bool operator==(const Seal&) const = default;
};

/// Turns slabs into records.
class Encoder {
public:
  explicit Encoder(int space) : space_(space) {}

  /// The slab's record, after its tree's unless the slab before had an equal tree. Valid until the next call.
  /// Throws std::invalid_argument for a slab that does not fit its tree, or does not follow the one before.
  std::string_view encode(const Slab& slab);
  /// Of the signature and all that `encode` gave.
  [[nodiscard]] const Seal& seal() const { return seal_; }

private:
  void add_record(std::uint32_t kind, Interval time, std::string_view content);

  int space_;
  Seal seal_;
  std::string records_;
  double end_ = 0;
  std::shared_ptr<const PatchTree> tree_;
  std::string tree_content_;
  std::size_t parameter_count_ = 0;
};

/// The tree in a record's content. Throws InputError.
std::shared_ptr<const PatchTree> decode_tree(std::string_view content, int space, const Vector& switches);

/// An archive holds a whole file as an array, eight bytes to a number.
std::vector<double> as_array(std::string_view bytes);
std::string_view as_bytes(const std::vector<double>& array);

} // namespace pwnn::slab_format
