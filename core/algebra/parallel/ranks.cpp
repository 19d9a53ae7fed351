#include "algebra/parallel/ranks.hpp"

#include "algebra/kernels/instruction_set.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <cstdlib>

#ifdef PWNN_MPI
#include <mpi.h>
#endif

namespace pwnn::ranks {
namespace {

int own_rank = 0;
int rank_count = 1;

/// As the launchers of Open MPI, MPICH and Slurm announce it.
long launched_ranks() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* value = std::getenv(name)) {
      return std::strtol(value, nullptr, 10);
    }
  }
  return 1;
}

} // namespace

int rank() {
  return own_rank;
}

int size() {
  return rank_count;
}

std::vector<std::string> gather(const std::string& text) {
  std::vector<std::string> texts;
  texts.reserve(rank_count);
  for (int from = 0; from < rank_count; ++from) {
    texts.push_back(broadcast(text, from));
  }
  return texts;
}

void agree_on_instruction_set() {
  const std::string before = instruction_set();
  const std::vector<std::string> wanted = gather(before);
  // The sets of one kind of processor are nested, so the least that any rank wants is one that all can run.
  const std::vector<std::string> own = instruction_sets();
  const auto least = std::find_first_of(own.rbegin(), own.rend(), wanted.begin(), wanted.end());
  if (const std::vector<std::string> chosen = gather(*least); std::ranges::count(chosen, *least) != rank_count) {
    throw InputError("the ranks run on different kinds of processor, which share no instruction set");
  }
  if (*least != before) {
    use_instruction_set(*least);
  }
}

#ifdef PWNN_MPI

namespace {

/// MPI counts are ints, so long arrays go in pieces.
template <class T, class Send> void in_pieces(std::span<T> values, const Send& send) {
  constexpr std::size_t piece = std::size_t{1} << 24U;
  for (std::size_t first = 0; rank_count > 1 && first < values.size(); first += piece) {
    send(values.data() + first, static_cast<int>(std::min(piece, values.size() - first)));
  }
}

template <class T> void broadcast_values(std::span<T> values, MPI_Datatype type, int from) {
  in_pieces(values, [&](T* data, int count) { MPI_Bcast(data, count, type, from, MPI_COMM_WORLD); });
}

} // namespace

Session::Session() {
  if (launched_ranks() > 1) {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &own_rank);
    MPI_Comm_size(MPI_COMM_WORLD, &rank_count);
    if (rank_count == 1) {
      MPI_Finalize();
      throw InputError(
          "the launcher started " + std::to_string(launched_ranks()) +
          " ranks, but MPI finds this one alone, so each would solve everything; use the mpirun of the "
          "MPI that pwnn was built with, or srun --mpi=pmix. If each task has a case of its own, add --split none");
    }
    agree_on_instruction_set();
  }
}

Session::~Session() {
  if (rank_count > 1) {
    MPI_Finalize();
  }
  own_rank = 0;
  rank_count = 1;
}

bool available() {
  return true;
}

double agree(double value) {
  broadcast_values<double>({&value, 1}, MPI_DOUBLE, 0);
  return value;
}

std::string broadcast(const std::string& text, int from) {
  std::uint64_t length = text.size();
  broadcast_values<std::uint64_t>({&length, 1}, MPI_UINT64_T, from);
  std::string result = text;
  result.resize(length);
  broadcast_values<char>(result, MPI_CHAR, from);
  return result;
}

void sum(std::span<double> values) {
  in_pieces(values, [](double* data, int count) {
    MPI_Allreduce(MPI_IN_PLACE, data, count, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  });
}

void abort_all(int exit_code) {
  if (rank_count > 1) {
    MPI_Abort(MPI_COMM_WORLD, exit_code);
  }
  std::exit(exit_code);
}

#else

Session::Session() {
  if (launched_ranks() > 1) {
    throw InputError("this build of pwnn has no MPI; start it without mpirun, add --split none if each task has a case "
                     "of its own, or install Open MPI and build again, "
                     "with pip as `pip install . --config-settings cmake.define.PWNN_MPI=ON`");
  }
}

Session::~Session() = default;

bool available() {
  return false;
}

double agree(double value) {
  return value;
}

std::string broadcast(const std::string& text, int /*from*/) {
  return text;
}

void sum(std::span<double> /*values*/) {}

void abort_all(int exit_code) {
  std::exit(exit_code);
}

#endif

} // namespace pwnn::ranks
