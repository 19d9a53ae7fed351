#pragma once

#include "base/number.hpp"
#include "model/geometry/triangle.hpp"

#include <cstdint>
#include <string>

namespace pwnn {

/// Reads a file line by line and word by word, past blank lines. In a binary stretch, the same calls read bytes.
/// Everything throws InputError, with the file and the line or byte.
class Scanner {
public:
  Scanner(std::string_view bytes, std::string file) : size_(bytes.size()), text_(bytes), file_(std::move(file)) {}

  [[noreturn]] void fail(const std::string& message) const;
  [[noreturn]] void unexpected(const std::string& expected, std::string_view found) const;
  /// 0 once there has been a binary stretch.
  [[nodiscard]] int line_number() const { return has_lines_ ? number_ : 0; }
  [[nodiscard]] std::string_view rest() const { return line_; }

  /// Moves to the next line, if there is one.
  bool advance();
  Scanner& next_line();
  void end_of_line() const;
  std::string_view word();

  /// What follows this line is binary, until `end_binary`.
  void begin_binary(bool big_endian);
  void end_binary() { is_binary_ = false; }

  /// `bytes` is its size if it is binary.
  std::uint64_t whole(const char* what, std::size_t bytes);
  int integer(const char* what);
  double real(const char* what, std::size_t bytes = sizeof(double));
  Position position(std::size_t bytes = sizeof(double));
  std::string_view take(std::size_t bytes);

  /// A word of text.
  template <class Number> Number read(const char* what) {
    const std::string_view text = word();
    const std::optional<Number> value = exact_number<Number>(text.substr(text.starts_with('+') ? 1 : 0));
    if (!value) {
      unexpected(what, text);
    }
    return *value;
  }

private:
  void skip(std::size_t count);

  std::size_t size_;
  std::string_view text_;
  std::string_view line_;
  std::string file_;
  int number_ = 0;
  bool has_lines_ = true;
  bool is_binary_ = false;
  bool big_endian_ = false;
};

/// UTF-8 from a text whose encoding matters only for its names.
std::string decode_leniently(std::string_view bytes, const std::string& file);

} // namespace pwnn
