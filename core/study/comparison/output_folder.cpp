#include "study/comparison/output_folder.hpp"

#include "base/files.hpp"
#include "base/limits.hpp"
#include "pwnn/error.hpp"
#include "space/store/model_format.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <set>

namespace pwnn {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse_unwritable(const fs::path& path, const std::string& cause) {
  throw InputError("cannot write to the folder " + path.string() + ": " + cause + "; choose another with --out");
}

bool make_folder(const fs::path& path) {
  std::error_code error;
  const bool made = fs::create_directories(path, error);
  if (error) {
    refuse_unwritable(path, error.message());
  }
  return made;
}

std::set<std::string> run_ids(const RunFolder& folder) {
  std::set<std::string> ids;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder.root)) {
    const std::string id = entry.path().filename().string();
    if (std::error_code ignored; id.find("-seed") != std::string::npos && fs::exists(folder.record(id), ignored)) {
      ids.insert(id);
    }
  }
  return ids;
}

int take_lock(const fs::path& folder) {
  const int lock = open((folder / ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (lock < 0) {
    refuse_unwritable(folder, std::strerror(errno));
  }
  // The system drops the lock with the process, however that ends. Some network file systems have no locks.
  if (flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock);
    throw InputError("another pwnn-run is using the folder " + folder.string() + "; choose another with --out");
  }
  return lock;
}

} // namespace

fs::path default_folder(const std::string& name, Earlier earlier) {
  const auto numbered = [&](int number) {
    return fs::path("runs") / (number == 1 ? name : name + "-" + std::to_string(number));
  };
  int number = 1;
  if (earlier == Earlier::Refuse) {
    while (!make_folder(numbered(number))) {
      ++number;
    }
  } else if (earlier == Earlier::Resume) {
    while (fs::exists(numbered(number + 1))) {
      ++number;
    }
  }
  return numbered(number);
}

OutputFolder::OutputFolder(const fs::path& path, Earlier earlier) : folder_{path} {
  make_folder(path);
  if (access(path.c_str(), W_OK | X_OK) != 0) {
    refuse_unwritable(path, std::strerror(errno));
  }
  lock_ = take_lock(path);
  try {
    if (earlier == Earlier::Refuse ||
        (earlier == Earlier::Resume && !fs::exists(folder_.result()) && run_ids(folder_).empty())) {
      check_unused();
    }
  } catch (...) {
    close(lock_);
    throw;
  }
}

OutputFolder::~OutputFolder() {
  close(lock_);
}

void OutputFolder::check_unused() const {
  if (fs::exists(folder_.result()) || !run_ids(folder_).empty()) {
    throw InputError(folder_.root.string() +
                     " holds earlier results; add --resume or --overwrite, or choose another folder with --out");
  }
  for (const fs::path& path : {folder_.recipe(), folder_.report(), folder_.figures()}) {
    if (fs::exists(path)) {
      throw InputError(path.string() + " is in the way; add --overwrite, or choose another folder with --out");
    }
  }
}

void OutputFolder::clear() const {
  if (!fs::exists(folder_.result()) && run_ids(folder_).empty()) {
    return;
  }
  std::error_code kept_for_other_files;
  for (const std::string& id : run_ids(folder_)) {
    fs::remove(folder_.checkpoint(id));
    fs::remove_all(folder_.workspace(id));
    for (const fs::path& file : {folder_.model(id), model_format::slabs_beside(folder_.model(id)), folder_.series(id),
                                 folder_.history(id), folder_.resolved(id), folder_.record(id)}) {
      fs::remove(file);
    }
    fs::remove(folder_.run(id), kept_for_other_files);
  }
  // The report links each figure that is its own.
  const std::string report = fs::exists(folder_.report()) ? read_file(folder_.report(), limits::data_bytes) : "";
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_.figures(), kept_for_other_files)) {
    if (report.find("href=\"figures/" + entry.path().filename().string() + '"') != std::string::npos) {
      fs::remove(entry.path());
    }
  }
  fs::remove(folder_.figures(), kept_for_other_files);
  for (const fs::path& file : {folder_.report(), folder_.recipe(), folder_.result()}) {
    fs::remove(file);
  }
}

std::vector<RunRecord> read_records(const RunFolder& folder) {
  std::vector<RunRecord> records;
  for (const std::string& id : run_ids(folder)) {
    const RunResult saved = read_result(folder.record(id));
    if (saved.runs.size() != 1 || saved.runs.front().id != id) {
      throw InputError(Location{folder.record(id).string()}, "this is not the record of the run " + id);
    }
    records.push_back(saved.runs.front());
  }
  return records;
}

} // namespace pwnn
