#pragma once

#include "pwnn/solve.hpp"

#include <filesystem>
#include <string>

/// quantities.csv: a column of times, then one for each quantity.
namespace pwnn {

std::string encode_series(const QuantitySeries& series, const std::vector<DerivedQuantity>& quantities);

/// Throws InputError unless each row has a time and that many quantities.
QuantitySeries read_series(const std::filesystem::path& path, std::size_t quantities);

} // namespace pwnn
