#include "base/text.hpp"
#include "pwnn/table.hpp"
#include "support/mutation.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

using namespace pwnn;

namespace {

struct Sample {
  std::vector<std::string> names;
  std::vector<std::vector<double>> columns;
  std::string text;
};

std::string pick(Random& random, const std::vector<std::string>& choices) {
  return choices[random.below(choices.size())];
}

std::string spelling(double value, char mark) {
  std::string text = exact_text(value);
  std::ranges::replace(text, '.', mark);
  return text;
}

/// Random numbers, saved in a random dialect.
Sample random_sample(Random& random) {
  Sample sample{{"x", "u", "p", "flux"}, {}, pick(random, {"", "\xEF\xBB\xBF"})};
  sample.names.resize(1 + random.below(4));
  std::swap(sample.names.front(), sample.names[random.below(sample.names.size())]);
  sample.columns.resize(sample.names.size());
  const std::string delimiter = pick(random, {",", ";", "\t", " ", "   ", ", "});
  const std::string end = pick(random, {"\n", "\r\n"});
  const std::string quote = pick(random, {"", "\""});
  const char mark = (!delimiter.starts_with(',') || !quote.empty()) && random.below(2) == 0 ? ',' : '.';
  const bool labelled = random.below(3) == 0;
  const auto add = [&](const std::string& cell, bool last) {
    sample.text.append(quote).append(cell).append(quote).append(last ? end : delimiter);
  };
  sample.text += pick(random, {"", "Bench test, second series" + end, "# 3 probes; 20 Hz" + end + end});
  if (labelled) {
    add("label", false);
  }
  for (const std::string& name : sample.names) {
    add(name + pick(random, {"", " (m)", " [m/s]"}), &name == &sample.names.back());
  }
  for (std::size_t rows = 1 + random.below(20); rows > 0; --rows) {
    if (labelled) {
      add(pick(random, {"left", "P7"}), false);
    }
    for (std::vector<double>& column : sample.columns) {
      column.push_back(random.normal() * std::pow(10, random.uniform(-8, 8)));
      add(spelling(column.back(), mark), &column == &sample.columns.back());
    }
    sample.text += random.below(8) == 0 ? end : "";
  }
  return sample;
}

} // namespace

TEST_CASE("numbers come back bit for bit in every dialect") {
  Random random(1);
  for (int trial = 0; trial < 1500; ++trial) {
    const Sample sample = random_sample(random);
    CAPTURE(sample.text);
    const Table table = parse_table(sample.text, "sample");
    for (std::size_t i = 0; i < sample.names.size(); ++i) {
      REQUIRE(table.columns.at(table.find(sample.names[i]).value_or(table.columns.size())) == sample.columns[i]);
    }
  }
}

TEST_CASE("a damaged file gives a consistent table or a located error") {
  Random random(2);
  const std::string array = std::string("\x93NUMPY\1\0\x3B\0", 10) +
                            "{'descr': '<f8', 'fortran_order': False, 'shape': (2, 2), }" + std::string(32, '\1');
  REQUIRE(parse_table(array, "sample").rows() == 2);
  for (int trial = 0; trial < 4000; ++trial) {
    const std::string text = test::mutated(trial % 4 == 0 ? array : random_sample(random).text,
                                           {",", ";", "\"", "\n", " ", "#", "e999", "@ t=1", "(", "9"}, random);
    CAPTURE(text);
    try {
      const Table table = parse_table(text, "sample");
      REQUIRE(table.names.size() == table.columns.size());
      REQUIRE(std::ranges::all_of(table.columns, [&](const auto& column) { return column.size() == table.rows(); }));
      const Points points = table.points({"x"});
      REQUIRE(std::ranges::all_of(points.values, [](double x) { return std::isfinite(x); }));
    } catch (const InputError& error) {
      REQUIRE(std::string(error.what()).starts_with("sample"));
    }
  }
}
