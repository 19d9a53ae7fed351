#include "study/comparison/progress.hpp"

#include <spdlog/sinks/base_sink.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>

namespace pwnn {
namespace {

constexpr const char* clear_line = "\r\033[K";
constexpr double bar_seconds = 0.1;
bool draws_bar = false;

bool is_terminal() {
  const char* kind = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (kind == nullptr || std::string_view(kind) != "dumb");
}

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void draw_bar(const std::string& label, double fraction, const std::string& figures) {
  const std::size_t width = terminal_width() - 1;
  const std::size_t cells = width > 100 ? 20 : 10;
  const auto filled = static_cast<std::size_t>(fraction * static_cast<double>(cells));
  const std::string line =
      fmt::format("{} [{}{}] {}", label, std::string(filled, '#'), std::string(cells - filled, '.'), figures);
  std::fputs((clear_line + line.substr(0, width)).c_str(), stderr);
}

/// Whether `interval` has passed since `last`, which then becomes `now`.
bool is_due(std::optional<double>& last, double now, double interval) {
  if (last && now - *last < interval) {
    return false;
  }
  last = now;
  return true;
}

class DivertedSink final : public spdlog::sinks::base_sink<std::mutex> {
public:
  explicit DivertedSink(std::function<void(LogLevel, std::string_view)> receive) : receive_(std::move(receive)) {}

private:
  void sink_it_(const spdlog::details::log_msg& message) override {
    const int above_debug = std::clamp(message.level, spdlog::level::debug, spdlog::level::err) - spdlog::level::debug;
    receive_(static_cast<LogLevel>(above_debug), {message.payload.data(), message.payload.size()});
  }
  void flush_() override {}

  std::function<void(LogLevel, std::string_view)> receive_;
};

} // namespace

void start_console_log(bool allow_bar) {
  draws_bar = allow_bar && is_terminal();
  spdlog::set_default_logger(spdlog::stderr_color_mt("pwnn"));
  spdlog::set_pattern(std::string(draws_bar ? clear_line : "") + "%H:%M:%S %^%l%$: %v");
}

void divert_log(std::function<void(LogLevel, std::string_view)> receive) {
  const auto sink = std::make_shared<DivertedSink>(std::move(receive));
  spdlog::set_default_logger(std::make_shared<spdlog::logger>("pwnn", sink));
}

ProgressDisplay::~ProgressDisplay() {
  if (draws_bar) {
    std::fputs(clear_line, stderr);
  }
}

void ProgressDisplay::show(const Progress& progress, std::optional<double> error) {
  const double interval = draws_bar ? bar_seconds : std::clamp(progress.seconds / 10, 5.0, 60.0);
  const bool shows = is_due(shown_at_, progress.seconds, interval);
  const bool is_watched = watcher_.show && is_due(watched_at_, progress.seconds, bar_seconds);
  if (!shows && !is_watched) {
    return;
  }
  const double fraction = progress.fraction > 0 ? std::min(progress.fraction, 1.0) : 0.0;
  // A march has no error until it reaches the first point of the reference.
  const bool has_error = error && !(progress.time && std::isnan(*error));
  const std::string figures = fmt::format(
      "{}{:.0f} s, step {}{}{}, {}", progress.time ? fmt::format("t = {:.6g}, ", *progress.time) : "", progress.seconds,
      progress.step, std::isnan(progress.loss) ? "" : fmt::format(", loss {:.1e}", progress.loss),
      has_error ? fmt::format(", error {:.1e}", *error) : "", progress.stage);
  if (is_watched) {
    watcher_.show(label_, fraction, figures);
  }
  if (shows && draws_bar) {
    draw_bar(label_, fraction, figures);
  } else if (shows) {
    spdlog::info("{}: {:.0f}%, {}", label_, 100 * fraction, figures);
  }
}

} // namespace pwnn
