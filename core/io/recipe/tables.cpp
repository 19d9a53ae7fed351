#include "io/recipe/tables.hpp"

#include "base/limits.hpp"
#include "base/wording.hpp"

#include <algorithm>
#include <stdexcept>

namespace pwnn {
namespace {

constexpr auto most_points = static_cast<double>(limits::points);

// What every table that names a file of numbers takes.
std::vector<Option> with_file_keys(std::vector<Option> own) {
  own.insert(
      own.begin(),
      {Option::text("file", "A text table, .xlsx or .npy file, relative to the recipe"),
       Option::texts("columns", "The names of the columns, for a file that has no header"),
       Option::text("rename", "A table from the problem's names to the file's: { T = \"Temperature\" }"),
       Option::text("scale", "A table of factors that bring columns to the problem's units: { x = 1e-3 }"),
       Option::choice("decimal", {".", ","}, "The decimal mark, for a file that leaves it open"),
       Option::integer("header", "The line of the header, or 0 for none, for a file that leaves it open").range(0, 1e9),
       Option::text("sheet", "The name of a workbook's sheet"),
       Option::text("encoding", "As iconv names it, for text that is neither Unicode nor Windows-1252"),
       Option::choice("time_format", {"h:m", "m:s", "d/m/y", "m/d/y"}, "For times that leave it open"),
       Option::text("start", "The clock time or timestamp at which t is 0. By default the file's earliest")});
  return own;
}

// The same for a file of values at points.
std::vector<Option> with_point_keys(std::vector<Option> own) {
  own.insert(
      own.begin(),
      {Option::text("at", "A table of the coordinates that the file has no column for: { x = 0.02 }"),
       Option::text(
           "probes",
           "A table from headings to positions, for a file with a column for each probe: { TC1 = { x = 0.02 } }"),
       Option::choice("outside", {"error", "skip"}, "What to do with points outside the domain").preset("error")});
  return with_file_keys(std::move(own));
}

std::vector<RecipeTable> geometry_tables() {
  return {
      {"",
       "Keys at the top of the file, above the first table.",
       {Option::text("title", "For tables and reports. By default the file's name"),
        Option::integer("format", "The version of the recipe format").range(1, recipe_format).preset(recipe_format)}},
      {"[shapes.NAME]",
       "A named shape: a box, a ball, a polygon, a mesh or an STL solid. The name also stands for its part of the "
       "boundary.",
       {Option::numbers("box", "One [low, high] for each axis"),
        Option::numbers("center", "The centre of a ball, in any dimension"),
        Option::number("radius", "The radius of a ball"),
        Option::numbers("polygon", "The corners [[x, y], ...], in either direction"),
        Option::text("mesh", "A Gmsh file, 2.2 or 4.1. Its physical groups name boundaries and materials"),
        Option::text("stl", "An STL file, ASCII or binary, of a closed surface")}},
      {"[domain]",
       "Where the problem is posed. With `time` alone it is a system of ordinary differential equations.",
       {Option::numbers("box", "One [low, high] for each axis"),
        Option::integer("dimension", "Repeats a box of one [low, high] along this many axes")
            .range(1, limits::dimension),
        Option::text("shape", "Shapes joined by + (union), - (difference), & (intersection) and brackets"),
        Option::numbers("time", "[start, end]"), Option::texts("periodic", "Axes of a box that wrap around")}},
      {"[parameters]",
       "Extra inputs of the solution. One solve covers the whole range.",
       {Option::numbers("NAME", "[low, high]")}},
  };
}

std::vector<RecipeTable> problem_tables() {
  return {
      {"[define]",
       "Constants, functions, vectors and matrices, in any order.",
       {Option::expression("NAME", "A number, an expression, or a list of them")}},
      {"[define.NAME]", "A function that interpolates a table.",
       with_file_keys({Option::text("column", "The column of values. By default NAME, or the only one left"),
                       Option::texts("arguments", "What the function depends on. By default the coordinates that the "
                                                  "file has columns for")})},
      {"[problem]",
       "The equations. With `plugin`, that plugin's options stand here instead of `unknowns` and `equations`.",
       {Option::text("plugin", "The name of a problem plugin"), Option::texts("unknowns", "The fields to solve for"),
        Option::texts("complex", "Those of the unknowns that are complex. Results hold NAME_re and NAME_im"),
        Option::texts("equations", "Each as \"left = right\". Both sides may be vectors"),
        Option::texts("constraints", "Equations that are linear in mean(e), integral(e) and at(e, point)"),
        Option::expression("energy", "A density whose integral the solution minimises. It can replace `equations`"),
        Option::boolean("manufacture", "Derive the source, and boundary and initial values, from [exact]").preset(0)}},
      {"[conditions]",
       "Each value is an equation, a list of equations, or \"free\". The most specific key wins.",
       {Option::texts("initial", "At the start of time. For a delay, also the history before it"),
        Option::texts("final", "At the end of time. Without `initial`, the run marches backwards"),
        Option::texts("NAME", "On a face (x_min), a shape (hole), a shape's face (plate.x_min) or a mesh's group. "
                              "A key in quotes may list several, with commas"),
        Option::texts("boundary", "On every part that no other key names")}},
      {"[quantities]",
       "Numbers to report, each with its estimated error. In a problem with time, they are taken at the end.",
       {Option::expression("NAME", "In integral(e), mean(e), integral(e, part), mean(e, part), at(e, point), inferred "
                                   "scalars and the quantities above it. As { value = \"...\", tolerance = 1e-3 } it "
                                   "has its own tolerance, in place of 1e-2")}},
      {"[eigen]",
       "Makes the problem an eigenproblem. Results hold E_1, E_2, ... and the modes u_1, u_2, ...",
       {Option::text("value", "The name of the eigenvalue in the equations"),
        Option::integer("count", "How many modes. Repeated values count as often as they occur")
            .range(1, limits::modes)
            .preset(1),
        Option::number("near", "Seek the values nearest to this, and not the lowest")}},
      {"[infer.NAME]",
       "A quantity that an inverse problem seeks.",
       {Option::number("guess", "Where the search starts. By default 1, or a value between the bounds"),
        Option::number("min", "A lower bound"), Option::number("max", "An upper bound"),
        Option::boolean("field", "Seek a function instead of a number").preset(0),
        Option::texts("of",
                      "The axes on which it depends. By default those of space, or time where there is no space")}},
      {"[[data]]", "Measurements, from a file or made up from expressions.",
       with_point_keys(
           {Option::texts("fields", "The columns to use. By default every unknown and inferred field"),
            Option::number("noise", "Standard deviation of the measurements. Estimated where absent").range(0, 1e300),
            Option::expression("values", "Instead of a file, a table of expressions: { u = \"sin(x)\" }. "
                                         "`noise` is added to them"),
            Option::integer("points", "With `values`: sensors inside the domain").range(0, most_points).preset(0),
            Option::integer("boundary_points", "With `values`: evenly spaced sensors on each part of the boundary")
                .range(0, most_points)
                .preset(0),
            Option::integer("seed", "With `values`: draws the sensors and their noise").range(0, 2e9).preset(0),
            Option::boolean("redraw_noise", "Take the values as clean, and add new noise at every step").preset(0)})},
      {"[exact]",
       "A closed form, for reporting errors and for `manufacture`.",
       {Option::expression("NAME", "For an unknown or an inferred quantity")}},
      {"[reference]", "A solution at points, for reporting errors and nothing else.", with_point_keys({})},
  };
}

std::vector<RecipeTable> solver_tables() {
  std::vector<Option> run = {
      Option::texts("methods", "The methods to compare. By default particlewnn"),
      Option::integers("seeds", "Each method runs once for each. By default 0").range(0, 9e15),
      Option::choice("engine", {"simd", "torch"}, "What evaluates the networks. By default simd, and torch on cuda"),
      Option::choice("device", {"cpu", "cuda"}, "Where the torch engine computes").preset("cpu"),
      Option::integer("threads", "By default one for each core").range(1, 1024),
      Option::choice("precision", {"float64", "float32"}, "Of the networks").preset("float64"),
      Option::number("checkpoint_seconds", "Time between checkpoints").range(0, 1e9).preset(60)};
  run.insert(run.end(), limit_options().begin(), limit_options().end());
  return {
      {"[run]", "What to run, and for how long.", run},
      {"[method.NAME]", "The options of that method. `pwnn-run describe NAME` lists them.", {}},
      {"[network]", "The trial space, shared by all methods.", network_options()},
      {"[scaling]", "The units in which the networks work.", scaling_options()},
      {"[loss]", "Weights and points of the conditions.", loss_options()},
      {"[[train]]", "The stages of training, in order.", train_options()},
      {"[sweep]",
       "A grid over recipe keys, crossed with methods and seeds.",
       {Option::texts("NAME", "The values to try for a dotted key, such as \"define.w\" or \"train.0.steps\""),
        Option::texts("together", "[[sweep.together]] holds keys whose lists are stepped through side by side")}},
  };
}

// A key is often right but under the wrong heading.
std::string other_home(const std::string& key, const std::string& owner) {
  for (const RecipeTable& table : recipe_tables()) {
    const std::vector<std::string> names = option_names(table.keys);
    if (table.heading != owner && std::find(names.begin(), names.end(), key) != names.end()) {
      return table.heading.empty() ? " (it belongs above the first table)" : " (" + table.heading + " has such a key)";
    }
  }
  return "";
}

} // namespace

const std::vector<RecipeTable>& recipe_tables() {
  static const std::vector<RecipeTable> tables = [] {
    std::vector<RecipeTable> all;
    for (const auto& group : {geometry_tables(), problem_tables(), solver_tables()}) {
      all.insert(all.end(), group.begin(), group.end());
    }
    return all;
  }();
  return tables;
}

std::string top_key(const std::string& heading) {
  const std::size_t first = std::min(heading.find_first_not_of('['), heading.size());
  return heading.substr(first, heading.find_first_of(".]") - first);
}

const std::vector<Option>& keys_of(const std::string& heading) {
  for (const RecipeTable& table : recipe_tables()) {
    if (table.heading == heading) {
      return table.keys;
    }
  }
  throw std::logic_error("no recipe table is declared as " + heading);
}

std::vector<std::string> option_names(const std::vector<Option>& options) {
  std::vector<std::string> names;
  names.reserve(options.size());
  for (const Option& option : options) {
    names.push_back(option.name);
  }
  return names;
}

void check_keys(const Entry& table, const std::vector<std::string>& known, const std::string& owner) {
  for (const Entry& entry : table.as_table()) {
    if (std::find(known.begin(), known.end(), entry.key) == known.end()) {
      refuse(entry.key_where, "unknown key " + in_quotes(entry.key) + " in " + owner + other_home(entry.key, owner) +
                                  suggestion(entry.key, known));
    }
  }
}

void check_keys(const Entry& table, const std::string& heading) {
  check_keys(table, option_names(keys_of(heading)), heading);
}

void check_top(const Entry& root) {
  if (const Entry* format = root.find("format"); format != nullptr && format->number != recipe_format) {
    refuse(format->where, "this recipe has format " + write_value(*format) + ", but this version reads format " +
                              std::to_string(recipe_format));
  }
  std::vector<std::string> known = option_names(keys_of(""));
  for (const RecipeTable& table : recipe_tables()) {
    if (!table.heading.empty() && top_key(table.heading) != known.back()) {
      known.push_back(top_key(table.heading));
    }
  }
  check_keys(root, known, "the recipe");
}

} // namespace pwnn
