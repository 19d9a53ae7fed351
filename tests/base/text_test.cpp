#include "base/files.hpp"
#include "base/text.hpp"
#include "pwnn/random.hpp"
#include "support/refusal.hpp"
#include "support/scratch.hpp"

#include <doctest/doctest.h>
#include <sys/resource.h>

#include <csignal>
#include <thread>

using namespace pwnn;
using namespace pwnn::test;
using namespace std::string_literals;

namespace {

std::string utf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit / 256 : unit % 256);
    bytes += static_cast<char>(big_endian ? unit % 256 : unit / 256);
  }
  return bytes;
}

std::ptrdiff_t entries_in(const ScratchFolder& folder) {
  return std::distance(std::filesystem::directory_iterator(folder.path()), {});
}

} // namespace

TEST_CASE("text comes back as UTF-8 with plain line ends") {
  const std::string expected = "T (°C)\n5 €\n";
  CHECK(decode_text(expected, "f") == expected);
  CHECK(decode_text("\xEF\xBB\xBFT (°C)\r\n5 €\r\n", "f") == expected);
  CHECK(decode_text("T (°C)\r5 €\r\r\n\x1A", "f") == expected);
  CHECK(decode_text("T (\260C)\r\n5 \200\r\n", "f") == expected);
  for (const bool big_endian : {false, true}) {
    CHECK(decode_text(utf16(u"\uFEFFT (°C)\r\n5 €\r\n", big_endian), "f") == expected);
    CHECK(decode_text(utf16(u"T (°C)\r\n5 €\r\n", big_endian), "f") == expected);
  }
  CHECK(decode_text(utf16(u"\uFEFF𝑥", false), "f") == "𝑥");
  CHECK(decode_text("", "f").empty());
  CHECK(decode_text(std::string(50000, '\260'), "f").size() == 100000);
}

TEST_CASE("what is not text is refused") {
  const auto message = [](const std::string& bytes) { return refusal([&] { decode_text(bytes, "f"); }); };
  CHECK(message("x,u\n1,2\n3\0"s) == "f:3: this is not text: it holds a zero byte");
  CHECK(message("PK\3\4rest") ==
        "f: this is a spreadsheet, document or zip file, not text; save it as CSV or plain text");
  CHECK(message("a\201b") == "f: this is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8");
  CHECK(message("\xFF\xFEx\0y"s).starts_with("f: the file starts as UTF-16LE text but does not go on so"));
}

TEST_CASE("exact text is short and loses nothing") {
  CHECK(exact_text(0.1) == "0.1");
  CHECK(exact_text(-3) == "-3");
  Random random(1);
  for (int i = 0; i < 100; ++i) {
    const double value = random.normal() * 1e-200;
    CHECK(std::stod(exact_text(value)) == value);
  }
}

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

TEST_CASE("a full disk is named" * doctest::skip(!std::filesystem::is_character_file("/dev/full"))) {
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
