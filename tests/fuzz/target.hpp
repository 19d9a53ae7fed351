#pragma once

#include "pwnn/error.hpp"

#include <cstddef>
#include <cstdint>
#include <string_view>

/// Reads the bytes and uses the result. It may throw InputError; any other exception or fault is a finding.
void read_input(std::string_view bytes);

// NOLINTNEXTLINE(misc-definitions-in-headers, readability-identifier-naming): libFuzzer's entry, once per program
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    read_input({reinterpret_cast<const char*>(data), size});
  } catch (const pwnn::InputError&) {
    return 0;
  }
  return 0;
}
