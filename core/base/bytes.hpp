#pragma once

#include <bit>
#include <cstdint>
#include <string_view>

namespace pwnn {

/// The unsigned number in up to eight bytes.
inline std::uint64_t read_bits(std::string_view bytes, bool big_endian) {
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    bits = bits << 8U | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  }
  return bits;
}

/// The float in four bytes, or the double in eight.
inline double read_real(std::string_view bytes, bool big_endian) {
  const std::uint64_t bits = read_bits(bytes, big_endian);
  return bytes.size() == sizeof(double) ? std::bit_cast<double>(bits)
                                        : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
}

} // namespace pwnn
