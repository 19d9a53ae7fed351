#include "space/store/checksum.hpp"

#include "base/number.hpp"
#include "pwnn/error.hpp"

#include <boost/crc.hpp>

#include <cstdint>

namespace pwnn {
namespace {

constexpr std::size_t header_start = sizeof(std::uint64_t);
constexpr std::string_view before_version = R"({"__metadata__":{"pwnn_format":")";
constexpr std::string_view before_checksum = R"({"__metadata__":{"pwnn_format":"1","pwnn_checksum":")";
constexpr std::size_t checksum_start = header_start + before_checksum.size();
constexpr std::size_t digits = 8;

std::string checksum_of(std::string_view bytes) {
  const std::string_view covered = bytes.substr(checksum_start + digits);
  boost::crc_32_type crc;
  crc.process_bytes(covered.data(), covered.size());
  std::string text(digits, '0');
  std::uint32_t rest = crc.checksum();
  for (std::size_t i = digits; i-- > 0; rest /= 16) {
    text[i] = "0123456789abcdef"[rest % 16];
  }
  return text;
}

} // namespace

std::string unsealed_header() {
  return std::string(before_checksum).append(digits, '0').append("\"");
}

void seal(std::string& bytes) {
  if (bytes.size() >= checksum_start + digits) {
    checksum_of(bytes).copy(&bytes[checksum_start], digits);
  }
}

void check_seal(std::string_view bytes) {
  if (bytes.size() < checksum_start + digits) {
    throw InputError("the file is truncated or is not one of pwnn's: it has " + std::to_string(bytes.size()) +
                     " bytes");
  }
  const std::string_view header = bytes.substr(header_start);
  if (!header.starts_with(before_checksum)) {
    const std::string_view rest = header.substr(before_version.size());
    const int version = exact_number<int>(rest.substr(0, rest.find('"'))).value_or(0);
    if (header.starts_with(before_version) && version > 1) {
      throw InputError("the file has format " + std::to_string(version) +
                       ", but this version of pwnn reads format 1; use a later version");
    }
    throw InputError("the file is corrupted, or pwnn did not write it");
  }
  if (bytes.substr(checksum_start, digits) != checksum_of(bytes)) {
    throw InputError("the file is truncated or corrupted: it does not match its checksum");
  }
}

} // namespace pwnn
