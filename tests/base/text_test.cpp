#include "base/text.hpp"
#include "pwnn/random.hpp"
#include "support/refusal.hpp"

#include <doctest/doctest.h>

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
