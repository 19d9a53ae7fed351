#include "pwnn/log.hpp"

#include <spdlog/spdlog.h>

#include <array>

namespace pwnn {
namespace {

spdlog::level::level_enum translate(LogLevel level) {
  constexpr std::array levels = {spdlog::level::debug, spdlog::level::info, spdlog::level::warn, spdlog::level::err};
  return levels.at(static_cast<std::size_t>(level));
}

} // namespace

void log_message(LogLevel level, std::string_view text) {
  spdlog::log(translate(level), spdlog::string_view_t(text.data(), text.size()));
}

void set_log_level(LogLevel level) {
  spdlog::set_level(translate(level));
}

} // namespace pwnn
