#include "space/store/slab_file.hpp"

#include "base/limits.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

using slab_format::RecordHead;
using slab_format::signature;

/// Readers mostly go through time in order.
constexpr std::size_t most_loaded_trees = 4;

void require(bool holds, const char* fault) {
  if (!holds) {
    throw InputError(fault);
  }
}

} // namespace

class SlabFile::View final : public Slabs {
public:
  View(std::shared_ptr<const SlabFile> file, std::size_t size, Interval time)
      : file_(std::move(file)), size_(size), time_(time) {}

  [[nodiscard]] std::size_t size() const override { return size_; }
  [[nodiscard]] Interval time() const override { return time_; }

  [[nodiscard]] std::size_t find(double time) const override {
    const std::lock_guard lock(file_->mutex_);
    const auto first = file_->entries_.begin();
    const auto last = first + std::max<std::ptrdiff_t>(static_cast<std::ptrdiff_t>(size_) - 1, 0);
    return std::partition_point(first, last, [&](const Entry& entry) { return entry.end < time; }) - first;
  }

  [[nodiscard]] Slab load(std::size_t index) const override {
    if (index >= size_) {
      throw std::out_of_range("there is no slab " + std::to_string(index));
    }
    return file_->load(index);
  }

private:
  std::shared_ptr<const SlabFile> file_;
  std::size_t size_;
  Interval time_;
};

SlabFile::SlabFile(std::unique_ptr<ByteStore> bytes, Setting setting)
    : bytes_(std::move(bytes)), setting_(std::move(setting)) {
  bytes_->append(signature);
}

SlabFile::SlabFile(std::unique_ptr<ByteStore> bytes, Setting setting, const slab_format::Seal& seal)
    : bytes_(std::move(bytes)), setting_(std::move(setting)) {
  try {
    std::string start(signature.size(), ' ');
    bytes_->read(0, start.size(), start.data());
    require(start == signature, "it is not a file of slabs");
    require(seal.bytes <= bytes_->size(), "it is truncated, or comes from another run");
    index_up_to(seal.bytes);
    require(seal_ == seal, "it does not match its checksum, so it is corrupted or comes from another run");
  } catch (const InputError& error) {
    fail(error);
  }
}

void SlabFile::index_up_to(std::uint64_t size) {
  while (seal_.bytes < size) {
    RecordHead head;
    bytes_->read(seal_.bytes, sizeof head, &head);
    const std::uint64_t offset = seal_.bytes + sizeof head;
    require(head.size > 0 && head.size <= limits::data_bytes && head.size % sizeof(double) == 0 &&
                offset + head.size <= size,
            "a record has the wrong size, so it is corrupted or comes from another run");
    const Content content = {offset, static_cast<std::uint32_t>(head.size), head.checksum};
    if (head.kind == RecordHead::tree) {
      trees_.push_back(content);
    } else {
      require(head.kind == RecordHead::slab && !trees_.empty(), "it is corrupted: a record is of the wrong kind");
      require(head.end > head.start && std::isfinite(head.end - head.start) &&
                  (entries_.empty() || head.start == entries_.back().end),
              "it is corrupted: a slab does not follow the one before it");
      start_ = entries_.empty() ? head.start : start_;
      entries_.push_back({head.end, content, trees_.size() - 1});
    }
    seal_.add(head);
  }
}

void SlabFile::append(std::string_view records) {
  const std::lock_guard lock(mutex_);
  bytes_->append(records);
  index_up_to(bytes_->size());
}

void SlabFile::drop_rest() {
  const std::lock_guard lock(mutex_);
  bytes_->cut(seal_.bytes);
}

void SlabFile::synchronise() {
  const std::lock_guard lock(mutex_);
  bytes_->synchronise();
}

std::size_t SlabFile::size() const {
  const std::lock_guard lock(mutex_);
  return entries_.size();
}

slab_format::Seal SlabFile::seal() const {
  const std::lock_guard lock(mutex_);
  return seal_;
}

std::vector<double> SlabFile::contents() const {
  const std::lock_guard lock(mutex_);
  std::vector<double> array(seal_.bytes / sizeof(double));
  bytes_->read(0, seal_.bytes, array.data());
  return array;
}

std::shared_ptr<const Slabs> SlabFile::slabs() const {
  const std::lock_guard lock(mutex_);
  return std::make_shared<View>(shared_from_this(), entries_.size(),
                                Interval{start_, entries_.empty() ? start_ : entries_.back().end});
}

void SlabFile::read(const Content& content, void* target) const {
  bytes_->read(content.offset, content.size, target);
  require(slab_format::checksum_of({static_cast<const char*>(target), content.size}) == content.checksum,
          "it is corrupted: a record does not match its checksum");
}

const SlabFile::LoadedTree& SlabFile::tree(std::size_t number) const {
  if (const auto found = std::ranges::find(loaded_, number, &LoadedTree::number); found != loaded_.end()) {
    return *found;
  }
  std::string content(trees_[number].size, ' ');
  read(trees_[number], content.data());
  const auto tree = slab_format::decode_tree(content, setting_.space, setting_.switches);
  if (loaded_.size() == most_loaded_trees) {
    loaded_.pop_front();
  }
  return loaded_.emplace_back(LoadedTree{number, tree, tree->parameter_count()});
}

Slab SlabFile::load(std::size_t index) const {
  const std::lock_guard lock(mutex_);
  const Entry& entry = entries_[index];
  try {
    const LoadedTree& loaded = tree(entry.tree);
    const std::size_t count = entry.coefficients.size / sizeof(double);
    require(count % loaded.parameter_count == 0 &&
                count / loaded.parameter_count <= slab_format::highest_time_degree + 1,
            "it is corrupted: a slab does not fit its tree");
    Slab slab = {{index == 0 ? start_ : entries_[index - 1].end, entry.end}, loaded.tree, std::vector<double>(count)};
    read(entry.coefficients, slab.coefficients.data());
    return slab;
  } catch (const InputError& error) {
    fail(error);
  }
}

void SlabFile::fail(const std::exception& cause) const {
  throw InputError({setting_.name}, std::string("cannot read the slabs of time in this file: ") + cause.what());
}

} // namespace pwnn
