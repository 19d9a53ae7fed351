#pragma once

#include "io/results/run_result.hpp"

#include <filesystem>
#include <string>
#include <vector>

namespace pwnn {

/// What becomes of results that are in the folder already.
enum class Earlier { Refuse, Overwrite, Resume };

/// The first of runs/NAME, runs/NAME-2, ... that does not exist, newly made. To resume, the last that does.
std::filesystem::path default_folder(const std::string& name, Earlier earlier);

/// An output folder, held against other processes for as long as this lives.
class OutputFolder {
public:
  /// Throws InputError if it cannot be written, is in use, or holds results that may not be touched.
  OutputFolder(const std::filesystem::path& path, Earlier earlier);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder();

  /// Removes the files that pwnn writes, and no others.
  void clear() const;

private:
  void check_unused() const;

  RunFolder folder_;
  int lock_ = -1;
};

/// The record in each run's own folder. These are written before result.json, and so are never behind it.
std::vector<RunRecord> read_records(const RunFolder& folder);

} // namespace pwnn
