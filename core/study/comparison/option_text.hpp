#pragma once

#include "pwnn/options.hpp"

#include <string>

namespace pwnn {

/// As a recipe spells it.
std::string option_text(const OptionValue& value);

} // namespace pwnn
