#include "base/files.hpp"

#include "pwnn/error.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

namespace pwnn {
namespace {

namespace fs = std::filesystem;

class Descriptor {
public:
  Descriptor(const fs::path& path, int flags) : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (is_open()) {
      close(number_);
    }
  }

  [[nodiscard]] bool is_open() const { return number_ >= 0; }
  [[nodiscard]] int number() const { return number_; }

private:
  int number_;
};

[[noreturn]] void fail_to_read(const fs::path& path, int error) {
  const std::string cause = error == ENOENT   ? "there is no such file"
                            : error == EISDIR ? "it is a folder"
                                              : std::generic_category().message(error);
  throw InputError("cannot read '" + path.string() + "': " + cause);
}

[[noreturn]] void fail_too_large(const fs::path& path, std::size_t limit) {
  constexpr std::size_t mebibyte = std::size_t{1} << 20U;
  const std::string size =
      limit % mebibyte == 0 ? std::to_string(limit / mebibyte) + " MiB" : std::to_string(limit) + " bytes";
  throw InputError("cannot read '" + path.string() + "': it is larger than the limit of " + size);
}

[[noreturn]] void fail_to_write(const fs::path& path, int error) {
  const std::string start = "cannot write '" + path.string() + "': ";
  if (error == ENOSPC || error == EDQUOT) {
    throw std::runtime_error(start + "the disk is full. Any earlier version of the file is intact");
  }
  const std::string message =
      start + (error == ENOENT ? "its folder does not exist" : std::generic_category().message(error));
  if (error == EACCES || error == ENOENT || error == ENOTDIR || error == EISDIR || error == EROFS) {
    throw InputError(message);
  }
  throw std::runtime_error(message);
}

using Pieces = std::function<std::string_view()>;

bool write_all(const Descriptor& file, const Pieces& next) {
  for (std::string_view bytes = next(); !bytes.empty(); bytes = bytes.empty() ? next() : bytes) {
    const ssize_t written = write(file.number(), bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

/// Waits for any other writer of the draft. False if that one has renamed or removed it meanwhile.
bool take_turn(const Descriptor& file, const fs::path& draft) {
  while (flock(file.number(), LOCK_EX) != 0) {
    if (errno != EINTR) {
      return true; // This file system has no locks.
    }
  }
  struct stat held {};
  struct stat named {};
  return fstat(file.number(), &held) == 0 && stat(draft.c_str(), &named) == 0 && held.st_ino == named.st_ino;
}

void replace(const fs::path& path, const Pieces& next) {
  // The draft's name is fixed, so that the next write reuses one that a killed process left.
  const fs::path folder = path.has_parent_path() ? path.parent_path() : ".";
  const fs::path draft = folder / ("." + path.filename().string() + ".tmp");
  for (bool done = false; !done;) {
    const Descriptor file(draft, O_WRONLY | O_CREAT | O_NOFOLLOW);
    if (!file.is_open()) {
      fail_to_write(path, errno);
    }
    done = take_turn(file, draft);
    try {
      if (done && (ftruncate(file.number(), 0) != 0 || !write_all(file, next) || fsync(file.number()) != 0 ||
                   rename(draft.c_str(), path.c_str()) != 0)) {
        fail_to_write(path, errno);
      }
    } catch (...) {
      unlink(draft.c_str());
      throw;
    }
  }
  // Makes the rename survive a power cut, where the file system can.
  if (const Descriptor entries(folder, O_RDONLY | O_DIRECTORY); entries.is_open()) {
    fsync(entries.number());
  }
}

} // namespace

std::string read_file(const fs::path& path, std::size_t limit) {
  const Descriptor file(path, O_RDONLY);
  struct stat status {};
  if (!file.is_open() || fstat(file.number(), &status) != 0) {
    fail_to_read(path, errno);
  }
  std::string bytes;
  if (S_ISREG(status.st_mode)) {
    if (static_cast<std::size_t>(status.st_size) > limit) {
      fail_too_large(path, limit);
    }
    bytes.reserve(status.st_size);
  }
  std::array<char, 65536> buffer{};
  while (const ssize_t count = read(file.number(), buffer.data(), buffer.size())) {
    if (count < 0) {
      if (errno != EINTR) {
        fail_to_read(path, errno);
      }
    } else if (bytes.size() + count > limit) {
      fail_too_large(path, limit);
    } else {
      bytes.append(buffer.data(), count);
    }
  }
  return bytes;
}

void write_file(const fs::path& path, std::string_view bytes) {
  write_file_in_pieces(path, [&] { return std::exchange(bytes, {}); });
}

void write_file_in_pieces(const fs::path& path, const Pieces& next) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  if (!fs::exists(status)) {
    replace(path, next);
  } else if (fs::is_regular_file(status)) {
    replace(fs::is_symlink(path, ignored) ? fs::canonical(path) : path, next);
  } else if (const Descriptor stream(path, O_WRONLY); !stream.is_open() || !write_all(stream, next)) {
    // A pipe or a device is written to, never replaced.
    fail_to_write(path, errno);
  }
}

} // namespace pwnn
