#pragma once

#include <string>
#include <string_view>
#include <vector>

/// Text from users stays text in each format that pwnn writes. Control characters become blanks.
namespace pwnn::report {

std::string plain_text(std::string_view text);
/// For content and for attributes in double quotes, in HTML too. Keeps line breaks.
std::string xml_text(std::string_view text);
std::string markdown_text(std::string_view text);
std::string latex_text(std::string_view text);
/// What a spreadsheet would take for a formula gets an apostrophe in front.
std::string csv_text(std::string_view text);
/// A Python string literal.
std::string python_text(std::string_view text);
/// Letters, digits and hyphens, for a file's name.
std::string slug(std::string_view text);

/// The characters of UTF-8 text.
std::size_t letter_count(std::string_view text);

/// <name>content</name>. `opening` is the name and any attributes, and `content` is markup.
std::string element(const std::string& opening, const std::string& content);

std::string base64(std::string_view bytes);

template <class Number> std::string raw_bytes(const std::vector<Number>& numbers) {
  return {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(Number)};
}

/// As in 0.00123, 12.3 and 1.23e6.
std::string rounded(double value, int digits);
/// The same with its trailing zeros, so that it shows just that many digits: 0.00120, 12.0 and 1.20e6.
std::string significant(double value, int digits);
/// As in 1.23e-3.
std::string scientific(double value, int digits);

} // namespace pwnn::report
