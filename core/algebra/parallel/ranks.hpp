#pragma once

#include "algebra/kernels/team.hpp"

#include <span>
#include <string>
#include <vector>

/// The processes of one `mpirun`. Without MPI, or when started plainly, there is one rank and nothing is sent.
/// Only the main thread calls these. Every rank must make the same calls, apart from `rank`, `size` and `abort_all`.
namespace pwnn::ranks {

/// Starts MPI for its lifetime if the process was launched by `mpirun`. Throws InputError if several ranks were
/// launched but this build has no MPI, or its MPI does not know of the others.
class Session {
public:
  Session();
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
};

/// Whether this build has MPI.
bool available();
int rank();
int size();

/// Rank 0's value, on every rank. For decisions that rest on a clock or a signal.
/// Call it only in a run that all ranks share (`EngineSettings::distributed`).
double agree(double value);

/// The text of rank `from`, on every rank.
std::string broadcast(const std::string& text, int from = 0);

/// Every rank's text, in rank order, on every rank.
std::vector<std::string> gather(const std::string& text);

/// Makes every rank use the narrowest instruction set among them, since the layout of the matrices that they sum
/// follows the vectors' width. A session starts with it.
void agree_on_instruction_set();

/// Replaces each value by its sum over the ranks.
void sum(std::span<double> values);

/// All ranks, for kernels that share their work.
inline Team team() {
  return {static_cast<std::size_t>(rank()), static_cast<std::size_t>(size()), sum};
}

/// Ends every rank with this exit code.
[[noreturn]] void abort_all(int exit_code);

} // namespace pwnn::ranks
