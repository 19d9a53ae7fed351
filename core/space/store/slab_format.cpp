#include "space/store/slab_format.hpp"

#include "base/limits.hpp"
#include "base/number.hpp"
#include "pwnn/store.hpp"
#include "space/store/model_format.hpp"
#include "space/store/tree_format.hpp"

#include <zlib.h>

#include <cmath>
#include <stdexcept>

namespace pwnn::slab_format {
namespace {

static_assert(sizeof(RecordHead) == 32);

std::string_view bytes_of(const RecordHead& head) {
  return {reinterpret_cast<const char*>(&head), sizeof head};
}

template <class Integer> Integer whole(const Archive& archive, const std::string& name) {
  const std::optional<Integer> value = exact_number<Integer>(archive.text(name));
  model_format::require(value.has_value(), name, "must be a whole number");
  return value.value_or(0);
}

} // namespace

std::uint32_t checksum_of(std::string_view bytes, std::uint32_t earlier) {
  return crc32_z(earlier, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

void Seal::add(const RecordHead& head) {
  bytes += sizeof head + head.size;
  checksum = checksum_of(bytes_of(head), checksum);
}

void Seal::put(Archive& archive, const std::string& start) const {
  archive.texts[start + "bytes"] = std::to_string(bytes);
  archive.texts[start + "checksum"] = std::to_string(checksum);
}

Seal Seal::read(const Archive& archive, const std::string& start) {
  return {whole<std::uint64_t>(archive, start + "bytes"), whole<std::uint32_t>(archive, start + "checksum")};
}

std::string_view Encoder::encode(const Slab& slab) {
  if (!(slab.time.length() > 0 && std::isfinite(slab.time.length())) || (tree_ && slab.time.low != end_)) {
    throw std::invalid_argument("a slab must have a length, and start where the one before it ends");
  }
  const std::size_t count = slab.tree == tree_ ? parameter_count_ : slab.tree->parameter_count();
  const std::size_t size = slab.coefficients.size();
  if (count == 0 || size == 0 || size % count != 0 || size / count > highest_time_degree + 1) {
    throw std::invalid_argument("a slab's coefficients do not fit its tree");
  }
  records_.clear();
  if (slab.tree != tree_) {
    Archive packed = model_format::pack_tree(*slab.tree, space_);
    packed.texts["outputs"] = std::to_string(slab.tree->outputs);
    if (std::string content = encode_archive(packed); content != tree_content_) {
      add_record(RecordHead::tree, {0, 0}, content);
      tree_content_ = std::move(content);
    }
    tree_ = slab.tree;
    parameter_count_ = count;
  }
  add_record(RecordHead::slab, slab.time, as_bytes(slab.coefficients));
  end_ = slab.time.high;
  return records_;
}

void Encoder::add_record(std::uint32_t kind, Interval time, std::string_view content) {
  const RecordHead head = {kind, checksum_of(content), content.size(), time.low, time.high};
  records_.append(bytes_of(head)).append(content);
  seal_.add(head);
}

std::shared_ptr<const PatchTree> decode_tree(std::string_view content, int space, const Vector& switches) {
  const Archive archive = decode_archive(content, "a tree");
  auto tree = std::make_shared<PatchTree>();
  tree->switches = switches;
  tree->outputs = whole<int>(archive, "outputs");
  model_format::require(tree->outputs > 0 && static_cast<std::size_t>(tree->outputs) <= limits::parameters, "outputs",
                        "is out of range");
  model_format::unpack_tree(archive, "", space, *tree);
  return tree;
}

std::vector<double> as_array(std::string_view bytes) {
  std::vector<double> array(bytes.size() / sizeof(double));
  bytes.copy(reinterpret_cast<char*>(array.data()), array.size() * sizeof(double));
  return array;
}

std::string_view as_bytes(const std::vector<double>& array) {
  return {reinterpret_cast<const char*>(array.data()), array.size() * sizeof(double)};
}

} // namespace pwnn::slab_format
