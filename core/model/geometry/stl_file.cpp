#include "model/geometry/stl_file.hpp"

#include "base/bytes.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "base/wording.hpp"
#include "model/geometry/cells.hpp"
#include "model/geometry/foreign_shapes.hpp"
#include "model/geometry/scanner.hpp"

#include <algorithm>
#include <numeric>

namespace pwnn {
namespace {

constexpr std::size_t title_bytes = 80;
constexpr std::size_t header_bytes = title_bytes + sizeof(std::uint32_t);
constexpr std::size_t facet_bytes = 50;

void check_facet_count(std::size_t facets, const Scanner& in) {
  if (facets > limits::stl_facets) {
    in.fail("an STL file may have " + std::to_string(limits::stl_facets) + " facets at most; export it more coarsely");
  }
}

std::size_t stated_facets(std::string_view bytes) {
  return read_bits(bytes.substr(title_bytes, sizeof(std::uint32_t)), false);
}

/// The facets of each solid. Gmsh writes several one after the other, each with its header, and so does `cat`.
std::vector<std::size_t> facet_counts(std::string_view bytes, const std::string& file) {
  std::vector<std::size_t> counts;
  std::string_view rest = bytes;
  while (rest.size() >= header_bytes && stated_facets(rest) <= (rest.size() - header_bytes) / facet_bytes) {
    counts.push_back(stated_facets(rest));
    rest.remove_prefix(header_bytes + counts.back() * facet_bytes);
  }
  // Some programs write the facets as they come, and leave their count at zero.
  if (!rest.empty() && stated_facets(bytes) == 0 && (bytes.size() - header_bytes) % facet_bytes == 0) {
    return {(bytes.size() - header_bytes) / facet_bytes};
  }
  if (rest.size() >= header_bytes) {
    refuse({file},
           "this is no whole STL file: as a binary one it announces " + counted(stated_facets(rest), "facet") +
               (counts.empty() ? "" : " after the first " + std::to_string(std::reduce(counts.begin(), counts.end()))) +
               ", but has room for " + std::to_string((rest.size() - header_bytes) / facet_bytes));
  }
  if (rest.size() >= facet_bytes) {
    refuse({file},
           "this is no whole STL file: " + counted(rest.size(), "byte") + " follow the facets that it announces");
  }
  return counts;
}

/// A title is padded with zeros or blanks, and may go on with colours.
std::string solid_name(std::string_view title, const std::string& file) {
  title = title.substr(0, title.find("COLOR="));
  title = {title.begin(), std::ranges::find_if(title, [](unsigned char c) { return c < ' '; })};
  constexpr std::string_view keyword = "solid ";
  title.remove_prefix(title.starts_with(keyword) ? keyword.size() : 0);
  title = title.substr(0, title.find_last_not_of(' ') + 1);
  return decode_leniently(title, file);
}

StlFile parse_binary(std::string_view bytes, const std::string& file) {
  Scanner in(bytes, file);
  in.begin_binary(false);
  const std::vector<std::size_t> counts = facet_counts(bytes, file);
  const std::size_t total = std::reduce(counts.begin(), counts.end());
  check_facet_count(total, in);
  StlFile content;
  content.corners.reserve(3 * total);
  for (const std::size_t facets : counts) {
    const std::string_view title = in.take(header_bytes).substr(0, title_bytes);
    if (facets > 0) {
      content.solids.push_back(counts.size() > 1 ? solid_name(title, file) : "");
      content.firsts.push_back(content.corners.size() / 3);
    }
    for (std::size_t facet = 0; facet < facets; ++facet) {
      in.take(3 * sizeof(float));
      for (int corner = 0; corner < 3; ++corner) {
        content.corners.push_back(in.position(sizeof(float)));
      }
      in.take(sizeof(std::uint16_t));
    }
  }
  return content;
}

class TextParser {
public:
  TextParser(std::string_view text, const std::string& file) : in_(text, file) {}

  StlFile parse() && {
    while (!in_.rest().empty() || in_.advance()) {
      const std::string_view found = in_.word();
      const std::string keyword = lower_case(found);
      if (keyword == "facet" && !content_.solids.empty()) {
        read_facet();
        continue;
      }
      if (keyword == "solid") {
        const bool is_quoted = in_.rest().size() > 1 && in_.rest().starts_with('"') && in_.rest().ends_with('"');
        content_.solids.emplace_back(is_quoted ? in_.rest().substr(1, in_.rest().size() - 2) : in_.rest());
        content_.firsts.push_back(content_.lines.size());
      } else if (content_.solids.empty()) {
        in_.fail("this is no STL file, which starts with 'solid' or is binary");
      } else if (keyword != "endsolid" && keyword != "end" && keyword != "color") {
        in_.unexpected("'facet' or 'endsolid'", found);
      }
      in_.advance();
    }
    return std::move(content_);
  }

private:
  std::string_view next_word() { return (in_.rest().empty() ? in_.next_line() : in_).word(); }

  void expect(const std::string& keyword) {
    if (const std::string_view found = next_word(); lower_case(found) != keyword) {
      in_.unexpected("'" + keyword + "'", found);
    }
  }

  double coordinate() {
    const std::string_view found = next_word();
    std::string text(found.substr(found.starts_with('+') ? 1 : 0));
    std::ranges::replace(text, ',', '.'); // From a program that follows its user's language.
    const std::optional<double> value = exact_number<double>(text);
    if (!value || !is_usable_coordinate(*value)) {
      in_.unexpected("a finite coordinate", found);
    }
    return *value;
  }

  void read_facet() {
    content_.lines.push_back(in_.line_number());
    check_facet_count(content_.lines.size(), in_);
    constexpr int words_of_normal = 4;
    for (int skipped = 0; lower_case(next_word()) != "outer"; ++skipped) {
      if (skipped == words_of_normal) {
        in_.fail("expected 'outer loop' after the facet's normal");
      }
    }
    expect("loop");
    for (int corner = 0; corner < 3; ++corner) {
      expect("vertex");
      content_.corners.push_back({coordinate(), coordinate(), coordinate()});
    }
    expect("endloop");
    expect("endfacet");
  }

  Scanner in_;
  StlFile content_;
};

} // namespace

StlFile parse_stl_file(std::string_view bytes, const std::string& file) {
  // A binary file may start with "solid" too. Its count of facets has a zero byte, since there are under 2^24.
  const bool is_utf16 = bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF");
  const bool is_binary = bytes.size() >= header_bytes && bytes[header_bytes - 1] == '\0' && !is_utf16;
  constexpr std::array mesh = {
      ForeignFormat{"no STL file, but a Gmsh mesh", "$MeshFormat", "", R"(give it as mesh = "FILE")"}};
  return naming_other_formats(mesh, bytes, file, [&] {
    return is_binary ? parse_binary(bytes, file) : TextParser(decode_leniently(bytes, file), file).parse();
  });
}

} // namespace pwnn
