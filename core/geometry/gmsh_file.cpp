#include "geometry/gmsh_file.hpp"

#include "base/limits.hpp"
#include "base/number.hpp"
#include "base/text.hpp"
#include "pwnn/error.hpp"

#include <algorithm>
#include <charconv>
#include <unordered_map>

namespace pwnn {
namespace {

constexpr std::string_view blanks = " \t";
constexpr const char* how_to_convert = "; convert it with: gmsh FILE -save -format msh41 -o NEW.msh";

/// Reads a text line by line and word by word, past blank lines.
class Scanner {
public:
  Scanner(std::string_view text, std::string file) : text_(text), file_(std::move(file)) {}

  [[noreturn]] void fail(const std::string& message) const { throw InputError({file_, number_}, message); }
  [[nodiscard]] int line_number() const { return number_; }
  [[nodiscard]] std::string_view rest() const { return line_; }

  /// Moves to the next line, if there is one.
  bool advance() {
    for (line_ = {}; line_.empty() && !text_.empty(); ++number_) {
      line_ = text_.substr(0, text_.find('\n'));
      text_.remove_prefix(std::min(text_.size(), line_.size() + 1));
      line_ = line_.substr(0, line_.find_last_not_of(blanks) + 1);
      skip(0);
    }
    return !line_.empty();
  }

  Scanner& next_line() {
    if (!advance()) {
      fail("the file ends in the middle of a section");
    }
    return *this;
  }

  std::string_view word() {
    const std::string_view found = line_.substr(0, line_.find_first_of(blanks));
    skip(found.size());
    return found;
  }

  template <class Number> Number read(const char* what) {
    const std::string_view text = word();
    const std::optional<Number> value = exact_number<Number>(text);
    if (!value) {
      unexpected(what, text);
    }
    return *value;
  }

  std::size_t count() { return read<std::size_t>("a count"); }
  std::int64_t tag() { return read<std::int32_t>("a tag"); }

  int dimension() {
    const int value = read<int>("a dimension");
    if (value < 0 || value > 3) {
      unexpected("a dimension from 0 to 3", std::to_string(value));
    }
    return value;
  }

  void end_of_line() const {
    if (!line_.empty()) {
      unexpected("the end of the line", line_);
    }
  }

  [[noreturn]] void unexpected(const std::string& expected, std::string_view found) const {
    fail("expected " + expected + ", but found " +
         (found.empty() ? "the end of the line" : "'" + std::string(found.substr(0, 40)) + "'"));
  }

private:
  void skip(std::size_t count) { line_.remove_prefix(std::min(line_.size(), line_.find_first_not_of(blanks, count))); }

  std::string_view text_;
  std::string_view line_;
  std::string file_;
  int number_ = 0;
};

class Parser {
public:
  Parser(std::string_view text, const std::string& file) : in_(text, file) {}

  GmshFile parse() {
    while (in_.advance()) {
      const std::string section(in_.rest());
      if (version_ == 0 && section != "$MeshFormat" && section != "$Comments") {
        in_.fail("this is no Gmsh mesh, which starts with $MeshFormat; a .geo file is meshed with: gmsh -3 FILE");
      }
      if (!section.starts_with('$')) {
        in_.unexpected("a section such as $Nodes", section);
      }
      const bool is_known = read_section(section);
      const std::string end = "$End" + section.substr(1);
      while (in_.next_line().rest() != end) {
        if (is_known) {
          in_.unexpected(end, in_.rest());
        }
      }
    }
    if (version_ == 0) {
      in_.fail("the file is empty");
    }
    return std::move(file_);
  }

private:
  using Tags = std::vector<std::int64_t>;

  bool read_section(const std::string& section) {
    if (section == "$MeshFormat") {
      read_format();
    } else if (section == "$PhysicalNames") {
      read_names();
    } else if (section == "$Entities") {
      read_entities();
    } else if (section == "$PartitionedEntities") {
      in_.fail("the mesh is partitioned; save it in one piece");
    } else if (section == "$Nodes" || section == "$ParametricNodes") {
      repeat(version_ == 2 ? &Parser::read_tagged_node : &Parser::read_node_block);
    } else if (section == "$Elements") {
      repeat(version_ == 2 ? &Parser::read_tagged_element : &Parser::read_element_block);
    } else {
      return false;
    }
    return true;
  }

  /// Counts are never trusted with memory: a wrong one meets the end of its section.
  void repeat(void (Parser::*read_one)()) {
    for (std::size_t left = in_.next_line().count(); left > 0; --left) {
      in_.next_line();
      (this->*read_one)();
    }
  }

  void read_format() {
    const auto version = in_.next_line().read<double>("a version");
    if (version != 4.1 && !(version >= 2 && version <= 2.2)) {
      in_.fail("version " + exact_text(version) + " of the format is not read, only 2.2 and 4.1" + how_to_convert);
    }
    if (in_.read<int>("the file type") != 0) {
      in_.fail(std::string("the mesh is binary, and only ASCII is read") + how_to_convert);
    }
    version_ = static_cast<int>(version);
  }

  void read_names() {
    for (std::size_t left = in_.next_line().count(); left > 0; --left) {
      const int dimension = in_.next_line().dimension();
      const std::int64_t tag = std::abs(in_.tag());
      const std::string_view name = in_.rest();
      if (name.size() < 2 || name.front() != '"' || name.back() != '"') {
        in_.unexpected("a name in double quotes", name);
      }
      if (name.size() > 2) {
        file_.elements[dimension].names[tag] = name.substr(1, name.size() - 2);
      }
    }
  }

  void read_entities() {
    in_.next_line();
    const std::array counts = {in_.count(), in_.count(), in_.count(), in_.count()};
    for (int dimension = 0; dimension < 4; ++dimension) {
      for (std::size_t left = counts[dimension]; left > 0; --left) {
        Tags& groups = entities_[{dimension, in_.next_line().tag()}];
        for (int corner = dimension == 0 ? 3 : 6; corner > 0; --corner) {
          in_.word(); // The bounding box, which Gmsh may write with numbers that overflow.
        }
        const std::size_t count = in_.count();
        if (count > limits::groups_of_element) {
          in_.fail("an entity is in more than " + std::to_string(limits::groups_of_element) + " physical groups");
        }
        groups.resize(count);
        std::ranges::generate(groups, [&] { return std::abs(in_.tag()); }); // The sign is an orientation.
      }
    }
  }

  void add_node_tag(std::size_t index) {
    const auto tag = in_.read<std::uint64_t>("a node's tag");
    if (!node_indices_.emplace(tag, index).second) {
      in_.fail("node " + std::to_string(tag) + " is defined twice");
    }
  }

  void read_position() {
    for (double& x : file_.nodes.emplace_back()) {
      x = in_.read<double>("a coordinate");
      if (!is_usable_coordinate(x)) {
        in_.fail("a coordinate is not finite, or too large");
      }
    }
  }

  void read_tagged_node() {
    add_node_tag(file_.nodes.size());
    read_position();
  }

  void read_node_block() {
    in_.dimension();
    in_.tag();
    const bool is_parametric = in_.read<int>("0 or 1") != 0;
    const std::size_t count = in_.count();
    for (std::size_t k = 0; k < count; ++k) {
      in_.next_line();
      add_node_tag(file_.nodes.size() + k);
      in_.end_of_line();
    }
    for (std::size_t k = 0; k < count; ++k) {
      in_.next_line();
      read_position();
      if (!is_parametric) {
        in_.end_of_line();
      }
    }
  }

  /// Gives the element's dimension.
  int read_type() {
    constexpr std::array simplex_types = {15, 1, 2, 4};
    const int type = in_.read<int>("an element type");
    const auto dimension = static_cast<int>(std::ranges::find(simplex_types, type) - simplex_types.begin());
    if (dimension > 3) {
      in_.fail("elements of type " + std::to_string(type) + " are not read, only straight triangles and tetrahedra; " +
               (type >= 3 && type <= 7 ? "mesh without Recombine" : "mesh with -order 1"));
    }
    return dimension;
  }

  void read_simplex(int dimension, std::span<const std::int64_t> groups) {
    Simplex nodes = {no_node, no_node, no_node, no_node};
    for (int k = 0; k <= dimension; ++k) {
      const auto tag = in_.read<std::uint64_t>("a node's tag");
      const auto found = node_indices_.find(tag);
      if (found == node_indices_.end()) {
        in_.fail("node " + std::to_string(tag) + " is not defined");
      }
      nodes[k] = found->second;
    }
    in_.end_of_line();
    GmshElements& elements = file_.elements[dimension];
    for (const std::int64_t group : groups) {
      if (group != 0) {
        elements.groups[group].push_back(elements.simplices.size());
      }
    }
    elements.simplices.push_back(make_simplex(nodes));
    elements.lines.push_back(in_.line_number());
  }

  void read_tagged_element() {
    in_.read<std::uint64_t>("an element's tag");
    const int dimension = read_type();
    std::array<std::int64_t, 1> group = {0};
    for (std::size_t k = 0, tags = in_.count(); k < tags; ++k) {
      const std::int64_t tag = in_.tag();
      group[0] = k == 0 ? std::abs(tag) : group[0];
    }
    read_simplex(dimension, group);
  }

  void read_element_block() {
    const int entity_dimension = in_.dimension();
    const Tags& groups = entities_[{entity_dimension, in_.tag()}];
    const int dimension = read_type();
    for (std::size_t left = in_.count(); left > 0; --left) {
      in_.next_line().read<std::uint64_t>("an element's tag");
      read_simplex(dimension, groups);
    }
  }

  Scanner in_;
  int version_ = 0;
  GmshFile file_;
  std::map<std::pair<int, std::int64_t>, Tags> entities_; ///< Physical tags by dimension and entity.
  std::unordered_map<std::uint64_t, std::uint32_t> node_indices_;
};

} // namespace

GmshFile parse_gmsh_file(std::string_view bytes, const std::string& file) {
  if (bytes.starts_with("$MeshFormat") && bytes.find('\0') != std::string_view::npos) {
    // A binary mesh says so in its header, which is text.
    const std::string_view header = bytes.substr(0, bytes.find('\n', bytes.find('\n') + 1));
    Parser(decode_text(header, file) + "\n$EndMeshFormat", file).parse();
  }
  return Parser(decode_text(bytes, file), file).parse();
}

} // namespace pwnn
