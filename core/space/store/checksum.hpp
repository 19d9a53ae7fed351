#pragma once

#include <string>
#include <string_view>

namespace pwnn {

// An archive's header starts with its format version and then a CRC-32 of every byte after that checksum's digits.

/// The start of a header, up to the end of its checksum entry, which `seal` fills in.
std::string unsealed_header();

/// Writes the checksum into a whole file. Does nothing to one too short to hold it.
void seal(std::string& bytes);

/// Throws InputError unless the file is of this format and matches its checksum.
void check_seal(std::string_view bytes);

} // namespace pwnn
