#pragma once

/// @file
/// All of `pwnn-run`, as a function.

namespace pwnn {

/// Does what `pwnn-run` does with the arguments of `main`, and returns its exit code: 0 for success, 1 for a failure, 2
/// for bad input, 3 if a run did not converge, and 128 + n after signal n.
///
/// It takes over the process: its log, its signal handlers and MPI. So call it once, from the main thread. It throws
/// nothing, and prints errors to standard error. Under `mpirun`, an error ends every rank and the call does not return.
int run_command_line(int count, char** words);

} // namespace pwnn
