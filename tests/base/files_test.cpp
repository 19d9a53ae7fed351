#include "base/files.hpp"
#include "support/refusal.hpp"
#include "support/scratch.hpp"
#include "support/skip.hpp"

#include <doctest/doctest.h>
#include <sys/resource.h>

#include <csignal>
#include <thread>

using namespace pwnn;
using namespace pwnn::test;
using namespace std::string_literals;

namespace {

std::ptrdiff_t entries_in(const ScratchFolder& folder) {
  return std::distance(std::filesystem::directory_iterator(folder.path()), {});
}

} // namespace

TEST_CASE("files are replaced whole and read within a limit") {
  const ScratchFolder folder;
  write_file(folder / ".a.tmp", "what a killed process left");
  write_file(folder / "a", "first version");
  write_file(folder / "a", "a\0b"s);
  CHECK(read_file(folder / "a", 3) == "a\0b"s);
  CHECK(entries_in(folder) == 1);
  std::filesystem::create_symlink("a", folder / "link");
  write_file(folder / "link", "through");
  CHECK(read_file(folder / "a", 100) == "through");

  CHECK(refusal([&] { read_file(folder / "a", 2); }).ends_with("a': it is larger than the limit of 2 bytes"));
  CHECK(refusal([&] { read_file("/dev/zero", 1U << 20U); }).ends_with("larger than the limit of 1 MiB"));
  CHECK(refusal([&] { read_file(folder / "b", 9); }).ends_with("b': there is no such file"));
  CHECK(refusal([&] { read_file(folder.path(), 9); }).ends_with("it is a folder"));
  CHECK(refusal([&] { write_file(folder / "no/a", ""); }).ends_with("its folder does not exist"));
}

TEST_CASE("a write that fails leaves the earlier file") {
  const ScratchFolder folder;
  write_file(folder / "a", "kept");
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit small{100, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  std::string message;
  try {
    write_file(folder / "a", std::string(1000, 'x'));
  } catch (const std::runtime_error& error) {
    message = error.what();
  }
  setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);
  CHECK(message.starts_with("cannot write '"));
  CHECK(read_file(folder / "a", 1000) == "kept");
  CHECK(entries_in(folder) == 1);
}

TEST_CASE("a full disk is named") {
  SKIP_UNLESS(std::filesystem::is_character_file("/dev/full"), "there is no /dev/full");
  CHECK_THROWS_WITH(write_file("/dev/full", "x"),
                    "cannot write '/dev/full': the disk is full. Any earlier version of the file is intact");
}

TEST_CASE("two writers of one file do not mix") {
  const ScratchFolder folder;
  const auto write = [&](char letter, std::size_t size) {
    for (int i = 0; i < 5; ++i) {
      write_file(folder / "a", std::string(size, letter));
      const std::string seen = read_file(folder / "a", 100000);
      CHECK((seen == std::string(90000, 'x') || seen == std::string(50000, 'y')));
    }
  };
  const std::jthread other(write, 'x', 90000);
  write('y', 50000);
}
