#include "space/store/slab_log.hpp"

#include "pwnn/error.hpp"
#include "space/store/slab_file.hpp"

namespace pwnn {
namespace {

std::unique_ptr<ByteStore> new_store(const std::filesystem::path& file) {
  return file.empty() ? std::make_unique<ByteStore>() : std::make_unique<ByteStore>(file, ByteStore::Access::Create);
}

} // namespace

struct SlabLog::File {
  std::shared_ptr<SlabFile> records;
  slab_format::Encoder encoder;
  bool has_name = false;
};

SlabLog::SlabLog(const std::filesystem::path& file, int space, Vector switches)
    : file_(std::make_shared<File>(File{
          std::make_shared<SlabFile>(new_store(file), SlabFile::Setting{file.string(), space, std::move(switches)}),
          slab_format::Encoder(space), !file.empty()})) {}

SlabLog::SlabLog(const std::filesystem::path& file, int space, Vector switches, const Archive& saved) {
  const slab_format::Seal seal = slab_format::Seal::read(saved, "");
  const bool is_embedded = saved.arrays.contains("file");
  if (!is_embedded && file.empty()) {
    throw InputError("the checkpoint keeps its slabs of time in a folder, which this run does not have. "
                     "Ranks can share a run only if they shared it from its start");
  }
  auto store = is_embedded ? std::make_unique<ByteStore>(slab_format::as_bytes(saved.array("file")))
                           : std::make_unique<ByteStore>(file, ByteStore::Access::Extend);
  const auto records = std::make_shared<SlabFile>(
      std::move(store), SlabFile::Setting{is_embedded ? "the checkpoint" : file.string(), space, switches}, seal);
  file_ = is_embedded ? SlabLog(file, space, std::move(switches)).file_
                      : std::make_shared<File>(File{records, slab_format::Encoder(space), true});
  // Damage shows now, and not when the run is over.
  const std::shared_ptr<const Slabs> slabs = records->slabs();
  for (std::size_t index = 0; index < slabs->size(); ++index) {
    const Slab slab = slabs->load(index);
    if (is_embedded) {
      append(slab);
    } else if (index + 1 == slabs->size()) {
      file_->encoder.encode(slab); // So that it knows the last tree and time.
    }
  }
  if (!is_embedded) {
    records->drop_rest();
  }
}

void SlabLog::append(const Slab& slab) {
  file_->records->append(file_->encoder.encode(slab));
}

std::size_t SlabLog::size() const {
  return file_->records->size();
}

std::shared_ptr<const Slabs> SlabLog::slabs() const {
  return file_->records->slabs();
}

Archive SlabLog::save() const {
  Archive saved;
  file_->records->seal().put(saved, "");
  if (file_->has_name) {
    file_->records->synchronise();
  } else {
    saved.arrays["file"] = file_->records->contents();
  }
  return saved;
}

} // namespace pwnn
