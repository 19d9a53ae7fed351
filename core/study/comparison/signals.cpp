#include "study/comparison/signals.hpp"

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <ctime>

namespace pwnn {
namespace {

std::atomic<int> received = 0;
std::atomic<long> received_at = 0;

void on_signal(int number) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const long milliseconds = now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  // `timeout` and `mpirun` can deliver one request twice in quick succession.
  if (received == 0) {
    received_at = milliseconds;
    received = number;
  } else if (milliseconds - received_at >= 1000) {
    std::_Exit(128 + number);
  }
}

} // namespace

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  // mpirun answers the other two by killing its ranks within a second, but passes this one on and waits.
  sigaction(SIGUSR1, &action, nullptr);
}

int stop_signal() {
  return received;
}

} // namespace pwnn
