#pragma once

#include <string>
#include <string_view>

namespace pwnn {

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16 or Windows-1252.
/// Throws InputError, naming `file`, for what is not text.
std::string decode_text(std::string_view bytes, const std::string& file);

/// The same from the encoding that iconv knows by that name.
std::string decode_text(std::string_view bytes, const std::string& file, const std::string& encoding);

/// For a file whose text only labels its numbers: an encoding in which it is valid, if those above are not. Else empty.
std::string guess_other_encoding(std::string_view bytes);

std::string lower_case(std::string_view text);

/// The shortest text that reads back as the same number.
std::string exact_text(double value);

/// Two significant digits.
std::string brief(double value);

/// Whether this byte of UTF-8 belongs to the character before it.
inline bool continues_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

} // namespace pwnn
