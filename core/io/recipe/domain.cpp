#include "base/limits.hpp"
#include "base/wording.hpp"
#include "io/recipe/readers.hpp"
#include "io/recipe/tables.hpp"
#include "model/problem/parts.hpp"
#include "pwnn/shapes.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace pwnn {
namespace {

Interval read_interval(Reading& reading, const Entry& entry) {
  const std::vector<double> ends = reading.numbers(entry);
  if (ends.size() != 2 || !(ends[0] < ends[1]) || !std::isfinite(ends[1] - ends[0])) {
    entry.refuse_type("[low, high] with low below high");
  }
  return {ends[0], ends[1]};
}

std::vector<Interval> read_box(Reading& reading, const Entry& entry) {
  if (!entry.is_list() || entry.children.empty()) {
    entry.refuse_type("one [low, high] for each axis, as in [[0, 1], [0, 2]]");
  }
  if (!entry.children[0].is_list()) {
    return {read_interval(reading, entry)};
  }
  if (std::ssize(entry.children) > limits::dimension) {
    refuse(entry.where, "a box may have at most " + std::to_string(limits::dimension) + " axes");
  }
  std::vector<Interval> box;
  for (const Entry& side : entry.children) {
    box.push_back(read_interval(reading, side));
  }
  return box;
}

std::vector<std::array<double, 2>> read_corners(Reading& reading, const Entry& entry) {
  std::vector<std::array<double, 2>> corners;
  for (const Entry& corner : entry.as_list()) {
    const std::vector<double> point = reading.numbers(corner);
    if (point.size() != 2) {
      corner.refuse_type("a list of corners [x, y]");
    }
    corners.push_back({point[0], point[1]});
  }
  return corners;
}

SharedShape read_shape(Reading& reading, const Entry& table) {
  check_keys(table, "[shapes.NAME]");
  const std::string& name = table.key;
  if (!is_identifier(name) || name == "boundary" || name == "initial") {
    refuse(table.key_where, "a shape cannot be called " + in_quotes(name) +
                                "; use letters, digits and _, and neither `boundary` nor `initial`");
  }
  const Entry* center = table.find("center");
  const Entry* radius = table.find("radius");
  if (table.children.size() == 2 && center != nullptr && radius != nullptr) {
    return make_ball(name, reading.numbers(*center), reading.number(*radius));
  }
  if (table.children.size() != 1 || center != nullptr || radius != nullptr) {
    refuse(table.where, "the shape " + in_quotes(name) + " needs one of: box; center and radius; polygon; mesh; stl");
  }
  const Entry& entry = table.children[0];
  if (entry.key == "box") {
    return make_box(name, read_box(reading, entry));
  }
  if (entry.key == "polygon") {
    return make_polygon(name, read_corners(reading, entry));
  }
  ShapeNotes notes;
  const std::filesystem::path path = reading.file(entry);
  SharedShape shape = entry.key == "stl" ? read_stl(name, path, notes) : read_mesh(name, path, notes);
  reading.accounts.push_back(notes.account);
  reading.warnings.insert(reading.warnings.end(), notes.warnings.begin(), notes.warnings.end());
  return shape;
}

// A key under [conditions] would take both the group and the other shape, or the face of the box.
void warn_of_shared_names(Reading& reading, const std::map<std::string, SharedShape>& shapes) {
  for (const Entry& table : reading.table("shapes").children) {
    if (table.find("mesh") == nullptr && table.find("stl") == nullptr) {
      continue;
    }
    const std::vector<std::string> own = part_names(Domain(shapes.at(table.key)));
    for (const auto& [other, shape] : shapes) {
      const bool is_box = reading.table("shapes").find(other)->find("box") != nullptr;
      for (const std::string& name : is_box ? part_names(Domain(shape)) : std::vector{other}) {
        if (other != table.key && name != "boundary" && std::ranges::count(own, name) > 0) {
          reading.warnings.push_back("the name " + in_quotes(name) + " has two meanings: a group of " +
                                     in_quotes(table.key) + ", and boundary of " + in_quotes(other) + ". Write \"" +
                                     table.key + '.' + name + "\" for the group alone");
        }
      }
    }
  }
}

void warn_of_unused_shapes(Reading& reading, const Entry& shapes, const std::string& formula) {
  const auto in_name = [&](std::size_t at) {
    return at < formula.size() && (std::isalnum(static_cast<unsigned char>(formula[at])) != 0 || formula[at] == '_');
  };
  for (const Entry& shape : shapes.children) {
    std::size_t at = formula.find(shape.key);
    while (at != std::string::npos && (in_name(at - 1) || in_name(at + shape.key.size()))) {
      at = formula.find(shape.key, at + 1);
    }
    if (at == std::string::npos) {
      reading.warnings.push_back("the shape " + in_quotes(shape.key) + " is left out of the formula under [domain]");
    }
  }
}

// Null if the recipe has no shapes.
SharedShape read_shapes(Reading& reading, const Entry& domain) {
  const Entry& table = reading.table("shapes");
  std::map<std::string, SharedShape> shapes;
  for (const Entry& entry : table.children) {
    shapes[entry.key] = located(entry.where, [&] { return read_shape(reading, entry); });
  }
  warn_of_shared_names(reading, shapes);
  const Entry* formula = domain.find("shape");
  if (const Entry* box = domain.find("box"); box != nullptr && (formula != nullptr || !shapes.empty())) {
    refuse(box->key_where, "[domain] has a box, so shapes would be ignored; move the box to [shapes] and combine them "
                           "with shape = \"...\"");
  }
  if (formula != nullptr) {
    warn_of_unused_shapes(reading, table, formula->as_text());
    return located(formula->where, [&] { return parse_shape(formula->as_text(), shapes); });
  }
  if (shapes.size() > 1) {
    refuse(table.where, "say how the shapes combine under [domain], as in shape = \"" + table.children[0].key + " - " +
                            table.children[1].key + "\"");
  }
  return shapes.empty() ? nullptr : shapes.begin()->second;
}

void read_space(Reading& reading, const Entry& table, DefaultDomain& domain) {
  if (const SharedShape shape = read_shapes(reading, table)) {
    domain = {{}, domain.time, {}, shape};
  }
  if (const Entry* box = table.find("box")) {
    domain.box = read_box(reading, *box);
    domain.shape = nullptr;
  }
  if (const Entry* dimension = table.find("dimension")) {
    const int count = reading.options({.children = {*dimension}}, keys_of("[domain]")).integer("dimension");
    if (domain.box.size() != 1 && std::ssize(domain.box) != count) {
      refuse(dimension->key_where, "`dimension` repeats a box of one [low, high]");
    }
    domain.box.resize(count, Interval(domain.box[0]));
  }
  std::erase_if(domain.periodic, [&](int axis) { return axis >= std::ssize(domain.box); });
}

Domain with_periodic(Domain domain, const Entry& entry) {
  const Frame frame = domain.frame();
  const std::vector<std::string> axes(domain.axis_names().begin(), domain.axis_names().begin() + frame.space);
  for (const Entry& item : entry.as_list()) {
    const std::optional<int> axis = axis_named(item.as_text(), frame);
    if (!axis || *axis >= frame.space) {
      refuse(item.where, in_quotes(item.text) + " is not an axis of space" + suggestion(item.text, axes));
    }
    if (!domain.is_periodic(*axis)) {
      domain = located(item.where, [&] { return domain.with_periodic(*axis); });
    }
  }
  return domain;
}

Domain with_parameters(Domain domain, Reading& reading) {
  for (const Entry& entry : reading.table("parameters").children) {
    if (!is_identifier(entry.key) || axis_named(entry.key, domain.frame())) {
      refuse(entry.key_where, "a parameter cannot be called " + in_quotes(entry.key));
    }
    if (domain.frame().axes() > limits::dimension) {
      refuse(entry.key_where, "coordinates and parameters are limited to " + std::to_string(limits::dimension));
    }
    domain = located(entry.where, [&] { return domain.with_parameter(entry.key, read_interval(reading, entry)); });
  }
  return domain;
}

// Meshes that share a material's name share the material.
std::vector<Definition> materials_of(const Shape& shape, const Location& where) {
  std::map<std::string, Expr> indicators;
  for (const Region& region : regions(shape)) {
    const auto [position, is_new] = indicators.emplace(region.name, region.indicator);
    position->second = is_new ? position->second : position->second || region.indicator;
  }
  std::vector<Definition> materials;
  materials.reserve(indicators.size());
  for (const auto& material : indicators) {
    materials.push_back({material.first, where, [indicator = material.second](const Scope& scope) {
                           return Quantity(indicator.in(scope.frame));
                         }});
  }
  return materials;
}

} // namespace

ReadDomain read_domain(Reading& reading, DefaultDomain domain) {
  const Entry& table = reading.table("domain");
  check_keys(table, "[domain]");
  read_space(reading, table, domain);
  if (const Entry* time = table.find("time")) {
    domain.time = read_interval(reading, *time);
  }
  const Entry* periodic = table.find("periodic");
  if (periodic != nullptr) {
    domain.periodic.clear();
  }
  const Domain made = located(table.where, [&] { return domain.make(); });
  return {with_parameters(periodic != nullptr ? with_periodic(made, *periodic) : made, reading),
          domain.shape ? materials_of(*domain.shape, reading.table("shapes").where) : std::vector<Definition>{}};
}

} // namespace pwnn
