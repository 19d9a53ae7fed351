#pragma once

#include "plugin/process.hpp"

#include <doctest/doctest.h>

#include <filesystem>

namespace pwnn::test {

/// Runs one check of read_back.py, which reads pwnn's files with other people's readers.
inline void read_back(const std::string& check, const std::filesystem::path& folder, const std::string& argument) {
  const std::string script = PWNN_SOURCE_DIR "/tests/report/read_back.py";
  const ProcessResult result = run_process({PWNN_READERS_PYTHON, "-B", script, check, folder, argument});
  CHECK_MESSAGE(result.succeeded, result.output);
  if (result.output.starts_with("skipped")) {
    MESSAGE(result.output);
  }
}

} // namespace pwnn::test
