#include "io/report/markup.hpp"

#include "base/text.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <map>

namespace pwnn::report {
namespace {

bool is_control(unsigned char c) {
  return c < ' ' || c == 0x7F;
}

std::string replaced(std::string_view text, const std::map<char, std::string_view>& spellings) {
  std::string result;
  for (const char c : text) {
    if (const auto spelling = spellings.find(c); spelling != spellings.end()) {
      result += spelling->second;
    } else {
      result += is_control(c) ? ' ' : c;
    }
  }
  return result;
}

std::string digits_of(double value, std::chars_format format, int precision) {
  std::array<char, 40> buffer = {};
  return std::isnan(value)
             ? "nan"
             : std::string(buffer.data(), std::to_chars(buffer.begin(), buffer.end(), value, format, precision).ptr);
}

std::string with_short_exponent(const std::string& text) {
  const std::size_t mark = text.find('e');
  return mark == std::string::npos ? text : text.substr(0, mark + 1) + std::to_string(std::stoi(text.substr(mark + 1)));
}

} // namespace

std::string plain_text(std::string_view text) {
  return replaced(text, {});
}

std::string xml_text(std::string_view text) {
  static const std::map<char, std::string_view> entities = {
      {'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'"', "&quot;"}, {'\n', "\n"}};
  return replaced(text, entities);
}

std::string markdown_text(std::string_view text) {
  std::string result;
  for (const char c : plain_text(text)) {
    result += std::string_view("\\`*_[]<>|&~$#").find(c) == std::string_view::npos ? "" : "\\";
    result += c;
  }
  return result;
}

std::string latex_text(std::string_view text) {
  // A bracket or a star at the start of a row would become an argument of the line break before it.
  static const std::map<char, std::string_view> commands = {{'\\', "\\textbackslash{}"},
                                                            {'^', "\\textasciicircum{}"},
                                                            {'~', "\\textasciitilde{}"},
                                                            {'<', "\\textless{}"},
                                                            {'>', "\\textgreater{}"},
                                                            {'|', "\\textbar{}"},
                                                            {'{', "\\{"},
                                                            {'}', "\\}"},
                                                            {'$', "\\$"},
                                                            {'&', "\\&"},
                                                            {'#', "\\#"},
                                                            {'%', "\\%"},
                                                            {'_', "\\_"},
                                                            {'[', "{[}"},
                                                            {'*', "{*}"}};
  return replaced(text, commands);
}

std::string csv_text(std::string_view text) {
  std::string cell = plain_text(text);
  if (const std::size_t first = cell.find_first_not_of(' ');
      first < cell.size() && cell.find_first_of("=+-@") == first) {
    cell.insert(0, "'");
  }
  return cell.find_first_of(",;\"") == std::string::npos ? cell : '"' + replaced(cell, {{'"', "\"\""}}) + '"';
}

std::string python_text(std::string_view text) {
  return "'" + replaced(text, {{'\\', "\\\\"}, {'\'', "\\x27"}}) + "'";
}

std::string slug(std::string_view text) {
  std::string name;
  for (const char c : text.substr(0, 120)) {
    if (std::isalnum(static_cast<unsigned char>(c)) != 0) {
      name += c;
    } else if (!name.empty() && !name.ends_with('-')) {
      name += '-';
    }
  }
  return name.substr(0, name.find_last_not_of('-') + 1);
}

std::size_t letter_count(std::string_view text) {
  return std::ranges::count_if(text, [](char c) { return !continues_character(c); });
}

std::string element(const std::string& opening, const std::string& content) {
  return "<" + opening + ">" + content + "</" + opening.substr(0, opening.find(' ')) + ">";
}

std::string base64(std::string_view bytes) {
  constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t start = 0; start < bytes.size(); start += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - start);
    unsigned group = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      group = group << 8U | (i < count ? static_cast<unsigned char>(bytes[start + i]) : 0U);
    }
    for (std::size_t i = 0; i < 4; ++i) {
      text += i <= count ? alphabet[group >> (18 - 6 * i) & 63U] : '=';
    }
  }
  return text;
}

std::string rounded(double value, int digits) {
  return with_short_exponent(digits_of(value + 0.0, std::chars_format::general, digits)); // Adding 0 turns -0 into 0.
}

std::string significant(double value, int digits) {
  std::string text = scientific(value, digits);
  const std::size_t mark = text.find('e');
  if (mark == std::string::npos) {
    return text;
  }
  const int exponent = std::stoi(text.substr(mark + 1));
  return exponent < -4 || exponent >= digits ? text : digits_of(value, std::chars_format::fixed, digits - 1 - exponent);
}

std::string scientific(double value, int digits) {
  return value == 0 ? "0" : with_short_exponent(digits_of(value, std::chars_format::scientific, digits - 1));
}

} // namespace pwnn::report
