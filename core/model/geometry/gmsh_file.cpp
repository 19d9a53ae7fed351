#include "model/geometry/gmsh_file.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "base/wording.hpp"
#include "model/geometry/foreign_shapes.hpp"
#include "model/geometry/gmsh_elements.hpp"
#include "model/geometry/scanner.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace pwnn {
namespace {

constexpr const char* how_to_convert = "; convert it with: gmsh FILE -save -format msh41 -o NEW.msh";
constexpr std::size_t sections_named = 12;

/// The index of each node's tag. Tags are nearly always dense, and a table is then several times quicker than a hash.
class NodeTags {
public:
  /// Tags from `dense` on are hashed.
  explicit NodeTags(std::size_t dense) : most_dense_(dense) {}

  /// False if the tag is taken.
  bool add(std::uint64_t tag, std::size_t index) {
    if (tag >= most_dense_) {
      return sparse_.emplace(tag, index).second;
    }
    dense_.resize(std::max<std::size_t>(dense_.size(), tag + 1), no_node);
    return std::exchange(dense_[tag], index) == no_node;
  }

  /// `no_node` if there is none.
  [[nodiscard]] std::uint32_t find(std::uint64_t tag) const {
    if (tag < dense_.size()) {
      return dense_[tag];
    }
    const auto found = sparse_.find(tag);
    return found == sparse_.end() ? no_node : found->second;
  }

private:
  std::size_t most_dense_;
  std::vector<std::uint32_t> dense_;
  std::unordered_map<std::uint64_t, std::uint32_t> sparse_;
};

class Parser {
public:
  Parser(std::string_view bytes, const std::string& file)
      : name_(file), in_(bytes, file), node_tags_(bytes.size() / sizeof(double)) {}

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
      in_.end_binary();
      const std::string end = "$End" + section.substr(1);
      while (in_.next_line().rest() != end) {
        if (is_known) {
          in_.unexpected(end, in_.rest());
        }
      }
      if (!is_known && file_.skipped.size() < sections_named &&
          std::ranges::count(file_.skipped, in_quotes(section)) == 0) {
        file_.skipped.push_back(in_quotes(section));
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
    } else if (section == "$Entities" && version_ == 4) {
      read_entities();
    } else if (section == "$PartitionedEntities") {
      in_.fail("the mesh is partitioned; save it in one piece");
    } else if (section == "$Nodes" || section == "$ParametricNodes") {
      for (std::size_t left = begin_list(); left > 0; --left) {
        version_ == 2 ? read_tagged_node(section != "$Nodes") : read_node_block();
      }
    } else if (section == "$Elements") {
      for (std::size_t left = begin_list(); left > 0;) {
        left -= version_ == 4 ? read_element_block() : is_binary_ ? read_element_run(left) : read_tagged_element();
      }
    } else {
      return false;
    }
    return true;
  }

  std::size_t count() { return in_.whole("a count", size_bytes_); }
  std::int64_t tag() { return in_.integer("a tag"); }

  int dimension() {
    const int value = in_.integer("a dimension");
    if (value < 0 || value > 3) {
      in_.unexpected("a dimension from 0 to 3", std::to_string(value));
    }
    return value;
  }

  void begin_data() {
    if (is_binary_) {
      in_.begin_binary(big_endian_);
    }
  }

  /// Passes over numbers that only a binary file needs read.
  void skip_binary(std::size_t numbers, std::size_t bytes) {
    for (; is_binary_ && numbers > 0; --numbers) {
      in_.take(bytes);
    }
  }

  /// Gives the number of items. Counts are never trusted with memory: a wrong one meets the end of its section.
  std::size_t begin_list() {
    if (version_ == 4) {
      begin_data();
    }
    in_.next_line();
    const std::size_t items = count();
    skip_binary(version_ == 4 ? 3 : 0, size_bytes_);
    begin_data();
    return items;
  }

  void read_format() {
    const auto version = in_.next_line().read<double>("a version");
    if (version != 4.1 && !(version >= 2 && version <= 2.2)) {
      in_.fail("version " + exact_text(version) + " of the format is not read, only 2.2 and 4.1" + how_to_convert);
    }
    version_ = static_cast<int>(version);
    is_binary_ = in_.read<int>("the file type") != 0;
    if (is_binary_) {
      const auto size = in_.read<std::size_t>("the size of a number");
      size_bytes_ = version_ == 4 ? size : sizeof(std::int32_t);
      in_.begin_binary(false);
      const std::uint64_t one = in_.whole("1", sizeof(std::int32_t));
      big_endian_ = one == 1U << 24U;
      if ((one != 1 && !big_endian_) || (size != 8 && (size != 4 || version_ == 2))) {
        in_.fail("the header of this binary mesh is damaged; it must not be copied or saved as text");
      }
    }
  }

  void read_names() {
    for (auto left = in_.next_line().read<std::size_t>("a count"); left > 0; --left) {
      in_.next_line();
      GmshElements& elements = file_.elements[dimension()];
      const std::int64_t group = std::abs(tag());
      const std::string_view name = in_.rest();
      if (name.size() < 2 || name.front() != '"' || name.back() != '"') {
        in_.unexpected("a name in double quotes", name);
      }
      if (name.size() > 2) {
        elements.names[group] = decode_leniently(name.substr(1, name.size() - 2), name_);
      }
    }
  }

  void read_entities() {
    begin_data();
    in_.next_line();
    const std::array counts = {count(), count(), count(), count()};
    for (int own = 0; own < 4; ++own) {
      for (std::size_t left = counts[own]; left > 0; --left) {
        in_.next_line();
        Tags& groups = entities_[{own, tag()}];
        for (int corner = own == 0 ? 3 : 6; corner > 0; --corner) {
          is_binary_ ? in_.take(sizeof(double)) : in_.word(); // The bounding box, whose numbers may overflow.
        }
        const std::size_t members = count();
        if (members > limits::groups_of_element) {
          in_.fail("an entity is in more than " + std::to_string(limits::groups_of_element) + " physical groups");
        }
        groups.resize(members);
        std::ranges::generate(groups, [&] { return std::abs(tag()); }); // The sign is an orientation.
        skip_binary(is_binary_ && own > 0 ? count() : 0, sizeof(std::int32_t));
      }
    }
  }

  void add_node_tag(std::size_t index) {
    in_.next_line();
    if (const std::uint64_t node = in_.whole("a node's tag", size_bytes_); !node_tags_.add(node, index)) {
      in_.fail("node " + std::to_string(node) + " is defined twice");
    }
  }

  void read_tagged_node(bool is_parametric) {
    add_node_tag(file_.nodes.size());
    file_.nodes.push_back(in_.position());
    if (is_parametric && is_binary_) {
      const int own = dimension();
      tag();
      skip_binary(own % 3, sizeof(double));
    }
  }

  void read_node_block() {
    in_.next_line();
    const int own = dimension();
    tag();
    const bool is_parametric = in_.integer("0 or 1") != 0;
    const std::size_t nodes = count();
    for (std::size_t k = 0; k < nodes; ++k) {
      add_node_tag(file_.nodes.size() + k);
      in_.end_of_line();
    }
    for (std::size_t k = 0; k < nodes; ++k) {
      file_.nodes.push_back(in_.next_line().position());
      if (is_parametric) {
        skip_binary(own % 3, sizeof(double));
      } else {
        in_.end_of_line();
      }
    }
  }

  ElementType read_type() {
    const int number = in_.integer("an element type");
    const std::optional<ElementType> type = element_type(number);
    if (!type) {
      in_.fail("elements of type " + std::to_string(number) + " are not read; mesh with -order 2");
    }
    return *type;
  }

  void read_element(const ElementType& type, std::span<const std::int64_t> groups) {
    element_.resize(type.nodes);
    for (std::uint32_t& index : element_) {
      const std::uint64_t node = in_.whole("a node's tag", size_bytes_);
      if (index = node_tags_.find(node); index == no_node) {
        in_.fail("node " + std::to_string(node) + " is not defined");
      }
    }
    in_.end_of_line();
    GmshElements& elements = file_.elements[type.dimension()];
    splitter_.split(type, element_, elements.simplices);
    if (elements.simplices.size() > limits::mesh_cells) {
      in_.fail("a mesh may have " + std::to_string(limits::mesh_cells) +
               " triangles or tetrahedra at most; it only gives the shape, so a coarser one will do");
    }
    for (std::size_t simplex = elements.lines.size(); simplex < elements.simplices.size(); ++simplex) {
      elements.lines.push_back(in_.line_number());
      for (const std::int64_t group : groups) {
        if (group != 0) {
          elements.groups[group].push_back(simplex);
        }
      }
    }
  }

  /// The first tag is its physical group.
  void read_element_with_tags(const ElementType& type, std::size_t tags) {
    std::array<std::int64_t, 1> group = {0};
    for (std::size_t k = 0; k < tags; ++k) {
      const std::int64_t own = tag();
      group[0] = k == 0 ? std::abs(own) : group[0];
    }
    read_element(type, group);
  }

  // These three give the number of the list's items that they have read.

  std::size_t read_tagged_element() {
    in_.next_line().whole("an element's tag", size_bytes_);
    const ElementType type = read_type();
    read_element_with_tags(type, count());
    return 1;
  }

  std::size_t read_element_run(std::size_t most) {
    const ElementType type = read_type();
    const std::size_t elements = count();
    const std::size_t tags = count();
    if (elements > most) {
      in_.fail("there are more elements than their section announces");
    }
    for (std::size_t k = 0; k < elements; ++k) {
      in_.whole("an element's tag", size_bytes_);
      read_element_with_tags(type, tags);
    }
    return elements;
  }

  std::size_t read_element_block() {
    in_.next_line();
    const int own = dimension();
    const Tags& groups = entities_[{own, tag()}];
    const ElementType type = read_type();
    for (std::size_t left = count(); left > 0; --left) {
      in_.next_line().whole("an element's tag", size_bytes_);
      read_element(type, groups);
    }
    return 1;
  }

  const std::string& name_;
  Scanner in_;
  int version_ = 0;
  bool is_binary_ = false;
  bool big_endian_ = false;
  std::size_t size_bytes_ = 0; ///< Of a count or a tag, in a binary file.
  GmshFile file_;
  ElementSplitter splitter_{file_.nodes, file_.bends, file_.inverted};
  std::map<std::pair<int, std::int64_t>, Tags> entities_; ///< Physical tags by dimension and entity.
  NodeTags node_tags_;
  std::vector<std::uint32_t> element_;
};

} // namespace

GmshFile parse_gmsh_file(std::string_view bytes, const std::string& file) {
  if ((bytes.starts_with("$MeshFormat") || bytes.starts_with("$Comments")) &&
      bytes.find('\0') != std::string_view::npos) {
    return Parser(bytes, file).parse();
  }
  constexpr std::string_view remedy = R"(give it as stl = "FILE")";
  constexpr auto stl = std::to_array<ForeignFormat>(
      {{"no Gmsh mesh, but an STL file", "", ".stl", remedy}, {"no Gmsh mesh, but an STL file", "solid", "", remedy}});
  const auto parse = [&] { return Parser(decode_leniently(bytes, file), file).parse(); };
  return bytes.starts_with("$MeshFormat") ? parse() : naming_other_formats(stl, bytes, file, parse);
}

} // namespace pwnn
