#include "base/byte_store.hpp"

#include "pwnn/error.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <system_error>

namespace pwnn {
namespace {

constexpr std::size_t most_pending_bytes = std::size_t{1} << 18U;

} // namespace

ByteStore::ByteStore(std::filesystem::path path, Access access) : path_(std::move(path)) {
  if (access == Access::Create) {
    unlink(path_.c_str());
    descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ < 0) {
      fail_to_write();
    }
    return;
  }
  // Without O_NONBLOCK, opening a pipe would wait for a writer.
  descriptor_ = open(path_.c_str(), (access == Access::Read ? O_RDONLY : O_RDWR) | O_CLOEXEC | O_NONBLOCK);
  struct stat status {};
  std::string cause;
  if (descriptor_ < 0 || fstat(descriptor_, &status) != 0) {
    cause = errno == ENOENT ? "there is no such file" : std::generic_category().message(errno);
  } else if (!S_ISREG(status.st_mode)) {
    cause = "it is not a regular file";
  }
  if (!cause.empty()) {
    close(descriptor_);
    throw InputError("cannot read '" + path_.string() + "': " + cause);
  }
  written_ = status.st_size;
}

ByteStore::~ByteStore() {
  if (descriptor_ >= 0) {
    close(descriptor_);
  }
}

void ByteStore::read(std::uint64_t offset, std::size_t count, void* target) const {
  if (offset > size() || count > size() - offset) {
    throw InputError("it is truncated");
  }
  auto* next = static_cast<char*>(target);
  while (count > 0 && offset < written_) {
    const ssize_t got =
        pread(descriptor_, next, std::min<std::uint64_t>(count, written_ - offset), static_cast<off_t>(offset));
    if (got > 0) {
      next += got;
      offset += got;
      count -= got;
    } else if (got == 0 || errno != EINTR) {
      throw InputError(got == 0 ? "it is truncated" : std::generic_category().message(errno));
    }
  }
  if (count > 0) {
    pending_.copy(next, count, offset - written_);
  }
}

void ByteStore::append(std::string_view bytes) {
  pending_ += bytes;
  if (pending_.size() >= most_pending_bytes) {
    flush();
  }
}

void ByteStore::cut(std::uint64_t size) {
  if (ftruncate(descriptor_, static_cast<off_t>(size)) != 0) {
    fail_to_write();
  }
  written_ = size;
}

void ByteStore::synchronise() {
  flush();
  if (fsync(descriptor_) != 0) {
    fail_to_write();
  }
}

void ByteStore::flush() {
  if (descriptor_ < 0) {
    std::string name = (std::filesystem::temp_directory_path() / "pwnn-XXXXXX").string();
    descriptor_ = mkostemp(name.data(), O_CLOEXEC);
    path_ = name;
    if (descriptor_ < 0) {
      fail_to_write();
    }
    unlink(name.c_str());
  }
  for (std::size_t done = 0; done < pending_.size();) {
    const ssize_t put =
        pwrite(descriptor_, &pending_[done], pending_.size() - done, static_cast<off_t>(written_ + done));
    if (put >= 0) {
      done += put;
    } else if (errno != EINTR) {
      fail_to_write();
    }
  }
  written_ += pending_.size();
  pending_.clear();
}

void ByteStore::fail_to_write() const {
  const int error = errno;
  throw std::runtime_error(
      "cannot write '" + path_.string() +
      "': " + (error == ENOSPC || error == EDQUOT ? "the disk is full" : std::generic_category().message(error)));
}

} // namespace pwnn
