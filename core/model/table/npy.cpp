#include "base/bytes.hpp"
#include "base/number.hpp"
#include "base/wording.hpp"
#include "model/table/account.hpp"
#include "model/table/cell.hpp"
#include "model/table/formats.hpp"
#include "model/table/literal.hpp"
#include "model/table/records.hpp"
#include "model/table/times.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace pwnn::tabular {
namespace {

constexpr std::size_t longest_header = std::size_t{1} << 20U;
constexpr std::int64_t not_a_time = std::numeric_limits<std::int64_t>::min();

/// A column of a NumPy type such as "<f8".
struct Field {
  std::string name = {};
  std::string type = {}; ///< As the file spells it.
  char kind = 'V';
  std::size_t size = 0;
  bool big_endian = false;
  double ticks_per_day = 0; ///< Of a date or a duration.

  [[nodiscard]] bool is_padding() const { return kind == 'V' && name.empty(); }
  [[nodiscard]] bool is_readable() const {
    const bool is_whole = std::string_view("iub").find(kind) != std::string_view::npos;
    return (is_whole && std::has_single_bit(size) && size <= 8) || (kind == 'f' && (size == 4 || size == 8)) ||
           (ticks_per_day > 0 && size == 8);
  }

  [[nodiscard]] std::int64_t whole(const char* bytes) const {
    const std::size_t unused = 64 - 8 * size;
    return static_cast<std::int64_t>(read_bits({bytes, size}, big_endian) << unused) >> unused;
  }

  /// Of a field of text, which is padded with zeros.
  [[nodiscard]] std::string text(const char* bytes) const {
    const std::size_t step = kind == 'U' ? sizeof(char32_t) : 1;
    std::string text;
    for (std::size_t at = 0; at < size; at += step) {
      const std::uint64_t code = read_bits({bytes + at, step}, big_endian);
      if (code == 0) {
        break;
      }
      append_character(text, static_cast<char32_t>(code));
    }
    return text;
  }

  [[nodiscard]] double read(const char* bytes) const {
    if (kind == 'f') {
      return read_real({bytes, size}, big_endian);
    }
    if (kind == 'm') {
      return whole(bytes) == not_a_time ? NAN : static_cast<double>(whole(bytes)) / (ticks_per_day / seconds_per_day);
    }
    return kind == 'i' ? static_cast<double>(whole(bytes)) : static_cast<double>(read_bits({bytes, size}, big_endian));
  }
};

/// Empty unless every text is a time or stands for a gap.
Moments moments_in_texts(const Field& field, const char* start, std::size_t stride, std::size_t rows) {
  Moments moments;
  for (std::size_t row = 0; row < rows; ++row) {
    const std::string text = field.text(start + row * stride);
    if (const std::optional<Moment> moment = read_moment(trimmed(text))) {
      moments.emplace_back(row, *moment);
    } else if (read_cell(trimmed(text)).type != Cell::Type::Missing) {
      return {};
    }
  }
  return moments;
}

/// 0 for a unit such as months, which have no one length.
double ticks_per_day(std::string_view unit) {
  static const std::map<std::string_view, double> ticks = {
      {"[D]", 1}, {"[h]", 24}, {"[m]", 1440}, {"[s]", 864e2}, {"[ms]", 864e5}, {"[us]", 864e8}, {"[ns]", 864e11}};
  return ticks.contains(unit) ? ticks.at(unit) : 0;
}

/// The header is a Python dictionary: {'descr': '<f8', 'fortran_order': False, 'shape': (3, 2), }.
class NpyFile {
public:
  NpyFile(std::string_view bytes, const std::string& file) : file_(file) {
    const std::size_t version = npy_magic.size();
    if (bytes.size() < version + 6 || bytes[version] < 1 || bytes[version] > 3) {
      refuse("is cut short, or of an unknown version");
    }
    const std::string_view length = bytes.substr(version + 2, bytes[version] == 1 ? 2 : 4);
    const std::size_t start = version + 2 + length.size();
    const std::size_t size = read_bits(length, false);
    if (size > bytes.size() - start || size > longest_header) {
      refuse("is cut short, or has a header of more than 1 MiB");
    }
    std::string text;
    for (const char c : bytes.substr(start, size)) {
      if (bytes[version] == 3) {
        text += c;
      } else {
        append_character(text, static_cast<unsigned char>(c)); // Latin-1
      }
    }
    header_ = parse_literal(text).value_or(Literal{});
    data_ = bytes.substr(start + size);
  }

  [[nodiscard]] Table table(const TableHints& hints) const {
    std::vector<std::size_t> shape = read_shape(entry("shape"));
    const bool is_plain = !entry("descr").is_sequence;
    if (shape.empty() || shape.size() > (is_plain ? 2 : 1)) {
      refuse("has " + counted(shape.size(), "dimension") + "; save one row for each point, as with reshape(-1" +
             (is_plain ? ", n)" : ")"));
    }
    bool by_columns = entry("fortran_order").text == "True" && shape.size() == 2;
    // np.save(file, [x, t, u]) gives a row for each name.
    const bool is_turned =
        hints.insists_on_columns && shape.size() == 2 && shape[0] == hints.columns.size() && shape[1] > shape[0];
    if (is_turned) {
      std::swap(shape[0], shape[1]);
      by_columns = !by_columns;
    }
    Table table = read_columns(read_fields(shape.size() == 2 ? shape[1] : 1), shape[0], by_columns, hints);
    if (is_turned) {
      warn(table, 0,
           "the array has a row for each name in `columns`, so each of its " + counted(shape[0], "column") +
               " is taken for a point; save it with .T to say so");
    }
    table.account = counted(table.rows(), "row");
    return table;
  }

private:
  [[noreturn]] void refuse(const std::string& cause) const { throw InputError({file_}, "this NumPy file " + cause); }

  [[nodiscard]] const Literal& entry(const std::string& key) const {
    const Literal* value = header_.find(key);
    if (value == nullptr) {
      refuse("has a damaged header: '" + key + "' is missing");
    }
    return *value;
  }

  [[nodiscard]] std::vector<std::size_t> read_shape(const Literal& shape) const {
    std::vector<std::size_t> lengths;
    for (const Literal& item : shape.items) {
      const auto length = exact_number<std::size_t>(std::string_view(item.text).substr(0, item.text.find('L')));
      if (!length) {
        refuse("has a damaged shape");
      }
      lengths.push_back(*length);
    }
    return lengths;
  }

  [[nodiscard]] Field read_type(const Literal& type) const {
    if (type.is_sequence) {
      Field nested{.type = "a record"};
      for (const Literal& item : type.items) {
        nested.size += read_field(item).size;
      }
      return nested;
    }
    const std::string_view text = type.text;
    const std::size_t unit = std::min(text.find('['), text.size());
    const auto size = unit > 2 ? exact_number<std::uint32_t>(text.substr(2, unit - 2)) : std::nullopt;
    if (!size || text[1] == 'O') {
      refuse("holds the type " + excerpt(text) + "; save it as float64");
    }
    return {"",
            "the type " + excerpt(text),
            text[1],
            std::size_t{*size} * (text[1] == 'U' ? 4 : 1),
            text[0] == '>',
            text[1] == 'M' || text[1] == 'm' ? ticks_per_day(text.substr(unit)) : 0};
  }

  /// From (name, type) or (name, type, shape), where the name may be (title, name).
  [[nodiscard]] Field read_field(const Literal& description) const {
    const std::vector<Literal>& items = description.items;
    if (items.size() < 2) {
      refuse("has a damaged header");
    }
    Field field = read_type(items[1]);
    field.name = items[0].items.empty() ? items[0].text : items[0].items.back().text;
    for (const std::size_t length : items.size() > 2 ? read_shape(items[2]) : std::vector<std::size_t>{}) {
      if (length > 0 && field.size > data_.size() / length) {
        refuse("is cut short or damaged: its size does not match its shape");
      }
      field = length == 1 ? field : Field{field.name, "an array in each row", 'V', field.size * length};
    }
    return field;
  }

  [[nodiscard]] std::vector<Field> read_fields(std::size_t plain_count) const {
    const Literal& description = entry("descr");
    const std::size_t count = description.is_sequence ? description.items.size() : plain_count;
    if (count > column_limit) {
      refuse("has " + std::to_string(count) + " columns; save one row for each point, as with .T");
    }
    if (!description.is_sequence) {
      const Field field = read_type(description);
      if (!field.is_readable()) {
        refuse("holds " + field.type + "; save it as float64");
      }
      return {count, field};
    }
    std::vector<Field> fields(count);
    std::ranges::transform(description.items, fields.begin(), [&](const Literal& item) { return read_field(item); });
    std::erase_if(fields, [](const Field& field) { return field.size == 0; });
    return fields;
  }

  [[nodiscard]] Table read_columns(const std::vector<Field>& fields, std::size_t rows, bool by_columns,
                                   const TableHints& hints) const {
    std::size_t row_size = 0;
    std::vector<std::string> headings;
    for (const Field& field : fields) {
      row_size += field.size;
      headings.insert(headings.end(), field.is_padding() ? 0 : 1, field.name);
    }
    if (rows == 0 || headings.empty()) {
      refuse("holds no numbers");
    }
    if (data_.size() % row_size != 0 || data_.size() / row_size != rows) {
      refuse("is cut short or damaged: its size does not match its shape");
    }
    Table table = empty_table(file_, headings);
    for (std::size_t row = 0; row < rows; ++row) {
      table.lines.push_back(static_cast<int>(row + 1));
    }
    std::map<std::size_t, Moments> moments;
    std::size_t offset = 0;
    std::size_t column = 0;
    for (const Field& field : fields) {
      if (!field.is_padding()) {
        fill(table, column++, field, &data_[by_columns ? offset * rows : offset], by_columns ? field.size : row_size,
             moments);
      }
      offset += field.size;
    }
    count_seconds(table, moments, hints);
    return table;
  }

  void fill(Table& table, std::size_t column, const Field& field, const char* start, std::size_t stride,
            std::map<std::size_t, Moments>& moments) const {
    std::vector<double>& values = table.columns[column];
    values.assign(table.rows(), NAN);
    std::optional<InputError>& fault = table.faults[column];
    const std::string name = "column " + (field.name.empty() ? std::to_string(column + 1) : excerpt(field.name));
    const bool is_text = field.kind == 'S' || field.kind == 'U';
    if (Moments written = is_text ? moments_in_texts(field, start, stride, values.size()) : Moments{};
        !written.empty()) {
      moments[column] = std::move(written);
      return;
    }
    if (!field.is_readable()) {
      fault.emplace(Location{file_},
                    name + " holds " + (is_text ? "text, not numbers" : field.type + "; save it as float64"));
      return;
    }
    for (std::size_t row = 0; row < values.size(); ++row) {
      const char* bytes = start + row * stride;
      if (field.kind != 'M') {
        values[row] = field.read(bytes);
      } else if (const std::int64_t ticks = field.whole(bytes); ticks != not_a_time) {
        const auto per_day = static_cast<std::int64_t>(field.ticks_per_day);
        const std::int64_t day = ticks / per_day;
        const double seconds = static_cast<double>(ticks % per_day) / (field.ticks_per_day / seconds_per_day);
        moments[column].emplace_back(
            row, Moment{true, true, false, static_cast<double>(day), static_cast<double>(day), seconds});
      }
      if (std::isinf(values[row]) && !fault) {
        fault.emplace(Location{file_, table.lines[row]}, "the value in " + name + " is not finite");
      }
    }
  }

  const std::string& file_;
  Literal header_;
  std::string_view data_;
};

} // namespace

Table parse_npy(std::string_view bytes, const std::string& file, const TableHints& hints) {
  return NpyFile(bytes, file).table(hints);
}

} // namespace pwnn::tabular
