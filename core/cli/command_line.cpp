#include "pwnn/command_line.hpp"

#include "algebra/parallel/ranks.hpp"
#include "base/memory.hpp"
#include "cli/commands.hpp"
#include "pwnn/error.hpp"
#include "pwnn/log.hpp"
#include "study/comparison/progress.hpp"

#include <csignal>
#include <iostream>
#include <thread>

namespace pwnn {
namespace {

using namespace cli;

/// `session` outlives an error, which has to end all ranks.
int run(const std::vector<std::string>& words, std::optional<ranks::Session>& session) {
  Arguments arguments;
  const Command command = parse_arguments(words, arguments);
  if (arguments.solves && !arguments.is_alone) {
    session.emplace();
  }
  start_console_log(!arguments.quiet && ranks::size() == 1);
  set_log_level(arguments.verbose ? LogLevel::Debug : arguments.quiet ? LogLevel::Warning : LogLevel::Info);
  const int code = command(arguments);
  if (!std::cout.flush()) {
    throw std::runtime_error("cannot write to standard output");
  }
  return code;
}

int fail(const std::string& message, int code) {
  if (ranks::rank() != 0) {
    // Most errors strike every rank. Rank 0 then ends the others meanwhile, and the message is printed once.
    std::this_thread::sleep_for(std::chrono::seconds(2));
    std::cerr << "rank " << ranks::rank() << ": ";
  }
  std::cerr << "pwnn-run: error: " + message + '\n';
  if (ranks::size() > 1) {
    ranks::abort_all(code);
  }
  return code;
}

} // namespace

int run_command_line(int count, char** words) {
  // A limit on file size is then reported like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  keep_freed_memory();
  std::optional<ranks::Session> session;
  try {
    return run({words, words + count}, session);
  } catch (const InputError& error) {
    return fail(error.what(), exit_bad_input);
  } catch (const std::bad_alloc&) {
    return fail("out of memory", exit_failure);
  } catch (const std::exception& error) {
    return fail(error.what(), exit_failure);
  } catch (...) {
    return fail("a plugin threw something that is not a std::exception", exit_failure);
  }
}

} // namespace pwnn
