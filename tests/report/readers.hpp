#pragma once

#include "io/plugin/process.hpp"
#include "support/skip.hpp"

#include <doctest/doctest.h>

#include <filesystem>

namespace pwnn::test {

/// Runs one check of read_back.py, which reads pwnn's files with other people's readers.
inline void read_back(const std::string& check, const std::filesystem::path& folder, const std::string& argument) {
  SKIP_UNLESS(!std::string_view(PWNN_READERS_PYTHON).empty(), "no Python with meshio, NumPy and Pillow was found");
  const std::string script = PWNN_SOURCE_DIR "/tests/report/read_back.py";
  const ProcessResult result = run_process({PWNN_READERS_PYTHON, "-B", script, check, folder, argument});
  CHECK_MESSAGE(result.succeeded, result.output);
  if (result.output.starts_with("skipped")) {
    note_skip(result.output.substr(result.output.find(' ') + 1));
  }
}

} // namespace pwnn::test
