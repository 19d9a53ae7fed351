#include "table/formats.hpp"
#include "table/heading.hpp"
#include "table/records.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>

namespace pwnn::tabular {
namespace {

/// A NumPy type such as "<f8".
struct Element {
  char kind = 'f';
  std::size_t size = 8;
  bool big_endian = false;

  [[nodiscard]] bool is_text() const { return kind == 'S' || kind == 'U'; }

  [[nodiscard]] double read(const char* bytes) const {
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < size; ++i) {
      bits = bits << 8U | static_cast<unsigned char>(bytes[big_endian ? i : size - 1 - i]);
    }
    if (kind == 'f') {
      return size == 8 ? std::bit_cast<double>(bits) : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    }
    const std::size_t unused = 64 - 8 * size;
    return kind == 'i' ? static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused)
                       : static_cast<double>(bits);
  }
};

/// The header is a Python dictionary: {'descr': '<f8', 'fortran_order': False, 'shape': (3, 2), }.
class NpyFile {
public:
  NpyFile(std::string_view bytes, const std::string& file) : file_(file) {
    const std::size_t version = npy_magic.size();
    if (bytes.size() < version + 6 || bytes[version] < 1 || bytes[version] > 3) {
      refuse("is cut short, or of an unknown version");
    }
    const Element length{'u', bytes[version] == 1 ? 2U : 4U};
    const std::size_t start = version + 2 + length.size;
    const auto size = static_cast<std::size_t>(length.read(&bytes[version + 2]));
    if (size > bytes.size() - start) {
      refuse("is cut short");
    }
    header_ = bytes.substr(start, size);
    data_ = bytes.substr(start + size);
  }

  [[nodiscard]] Table table() const {
    Table table;
    table.file = file_;
    const std::vector<std::size_t> shape = read_shape();
    const std::vector<Element> elements = read_columns(shape, table.names);
    std::size_t row_size = 0;
    for (const Element& element : elements) {
      row_size += element.size;
    }
    const std::size_t rows = shape[0];
    if (rows == 0 || row_size == 0) {
      refuse("holds no numbers");
    }
    if (data_.size() % row_size != 0 || data_.size() / row_size != rows) {
      refuse("is cut short or damaged: its size does not match its shape");
    }
    const bool by_columns = entry("fortran_order").starts_with("True") && shape.size() == 2;
    std::size_t offset = 0;
    for (const Element& element : elements) {
      add_column(table, element, rows, by_columns ? offset * rows : offset, by_columns ? element.size : row_size);
      offset += element.size;
    }
    for (std::size_t row = 0; row < rows; ++row) {
      table.lines.push_back(static_cast<int>(row + 1));
    }
    return table;
  }

private:
  [[noreturn]] void refuse(const std::string& cause) const { throw InputError({file_}, "this NumPy file " + cause); }

  /// The header from the value of that key on.
  [[nodiscard]] std::string_view entry(const std::string& key) const {
    const std::size_t at = header_.find("'" + key + "':");
    if (at == std::string_view::npos) {
      refuse("has a damaged header: '" + key + "' is missing");
    }
    return trimmed(header_.substr(at + key.size() + 3));
  }

  [[nodiscard]] std::vector<std::size_t> read_shape() const {
    std::string_view text = entry("shape");
    text = text.substr(0, text.find(')'));
    std::vector<std::size_t> shape;
    while (!(text = text.substr(std::min(text.find_first_not_of("(, L"), text.size()))).empty()) {
      const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), shape.emplace_back());
      if (error != std::errc()) {
        refuse("has a damaged shape");
      }
      text.remove_prefix(stop - text.data());
    }
    if (shape.empty() || shape.size() > 2) {
      refuse("has " + std::to_string(shape.size()) +
             " dimensions; save one row for each point, as with reshape(-1, n)");
    }
    return shape;
  }

  /// Takes the next quoted word off the text.
  std::string_view take_word(std::string_view& text) const {
    const std::size_t open = text.find('\'');
    const std::size_t close = open == std::string_view::npos ? open : text.find('\'', open + 1);
    if (close == std::string_view::npos) {
      refuse("has a damaged header");
    }
    const std::string_view word = text.substr(open + 1, close - open - 1);
    text.remove_prefix(close + 1);
    return word;
  }

  [[nodiscard]] Element read_element(std::string_view type) const {
    unsigned short size = 0;
    if (type.size() > 2 &&
        std::from_chars(type.data() + 2, type.data() + type.size(), size).ptr == type.data() + type.size()) {
      const Element element{type[1], std::size_t{size} * (type[1] == 'U' ? 4 : 1), type[0] == '>'};
      const bool is_whole = std::string_view("iub").find(element.kind) != std::string_view::npos;
      if ((element.is_text() && size > 0) || (is_whole && std::has_single_bit(size) && size <= 8) ||
          (element.kind == 'f' && (size == 4 || size == 8))) {
        return element;
      }
    }
    refuse("holds the type " + excerpt(type) + "; save it as float64");
  }

  std::vector<Element> read_columns(const std::vector<std::size_t>& shape, std::vector<std::string>& names) const {
    std::string_view text = entry("descr");
    if (!text.starts_with('[')) {
      const std::size_t count = shape.size() == 2 ? shape[1] : 1;
      if (count > column_limit) {
        refuse("has " + std::to_string(count) + " columns; save one row for each point, as with .T");
      }
      names.resize(count);
      return {count, read_element(take_word(text))};
    }
    std::vector<Element> elements;
    while (!text.starts_with(")]")) {
      names.push_back(column_name(take_word(text)));
      elements.push_back(read_element(take_word(text)));
      if (!text.starts_with(')') || shape.size() != 1 || elements.size() > column_limit) {
        refuse("has nested fields; save one number in each");
      }
    }
    return elements;
  }

  void add_column(Table& table, const Element& element, std::size_t rows, std::size_t start, std::size_t stride) const {
    std::vector<double>& column = table.columns.emplace_back(rows, NAN);
    std::optional<InputError>& fault = table.faults.emplace_back();
    const std::string name = "column " + std::to_string(table.columns.size());
    if (element.is_text()) {
      fault.emplace(Location{file_}, name + " holds text, not numbers");
      return;
    }
    for (std::size_t row = 0; row < rows; ++row) {
      column[row] = element.read(&data_[start + row * stride]);
      if (std::isinf(column[row]) && !fault) {
        fault.emplace(Location{file_, static_cast<int>(row + 1)}, "the value in " + name + " is not finite");
      }
    }
  }

  const std::string& file_;
  std::string_view header_;
  std::string_view data_;
};

} // namespace

Table parse_npy(std::string_view bytes, const std::string& file) {
  return NpyFile(bytes, file).table();
}

} // namespace pwnn::tabular
