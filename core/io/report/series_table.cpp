#include "io/report/series_table.hpp"

#include "base/files.hpp"
#include "base/limits.hpp"
#include "base/number.hpp"
#include "base/text.hpp"
#include "io/report/markup.hpp"
#include "pwnn/error.hpp"

#include <cmath>
#include <sstream>

namespace pwnn {

std::string encode_series(const QuantitySeries& series, const std::vector<DerivedQuantity>& quantities) {
  std::string text = "t";
  for (const DerivedQuantity& quantity : quantities) {
    text.append(",").append(report::csv_text(quantity.name));
  }
  for (std::size_t row = 0; row < series.times.size(); ++row) {
    text.append("\n").append(exact_text(series.times[row]));
    for (int column = 0; column < series.values.columns; ++column) {
      const double value = series.values[row][column];
      text.append(",").append(std::isnan(value) ? "" : exact_text(value));
    }
  }
  return text + '\n';
}

QuantitySeries read_series(const std::filesystem::path& path, std::size_t quantities) {
  std::istringstream lines(decode_text(read_file(path, limits::data_bytes), path.string()));
  QuantitySeries series = {{}, {static_cast<int>(quantities)}};
  std::string line;
  std::getline(lines, line);
  for (int number = 2; std::getline(lines, line); ++number) {
    line += ',';
    std::string_view rest = line;
    for (std::size_t column = 0; column <= quantities; ++column) {
      const std::string_view cell = rest.substr(0, rest.find(','));
      const std::optional<double> value = cell.empty() ? NAN : exact_number<double>(cell);
      if (rest.empty() || !value || (column == quantities && rest.size() > cell.size() + 1)) {
        throw InputError({path.string(), number}, "not a row of this run's quantities");
      }
      (column == 0 ? series.times : series.values.values).push_back(*value);
      rest.remove_prefix(cell.size() + 1);
    }
  }
  return series;
}

} // namespace pwnn
