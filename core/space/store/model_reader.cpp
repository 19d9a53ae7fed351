#include "base/limits.hpp"
#include "base/number.hpp"
#include "model/expr/operations.hpp"
#include "model/expr/serial.hpp"
#include "model/expr/traversal.hpp"
#include "model/geometry/saved.hpp"
#include "pwnn/error.hpp"
#include "pwnn/store.hpp"
#include "pwnn/table.hpp"
#include "space/store/model_format.hpp"
#include "space/store/slab_file.hpp"
#include "space/store/tree_format.hpp"

#include <algorithm>
#include <cmath>

namespace pwnn {
namespace {

using model_format::numbered;
using model_format::require;

/// No count in a model exceeds this, so sums of a few fit an int.
constexpr std::size_t largest = limits::parameters;

/// The trainable leaves that a list of expressions may hold, and whether it may hold coordinates.
struct Leaves {
  bool coordinates = true;
  std::size_t outputs = 0;
  std::size_t weights = 0;

  [[nodiscard]] bool allow(const Expr& e) const {
    const auto index = static_cast<std::size_t>(e.index());
    switch (e.op()) {
    case Op::Coordinate:
      return coordinates;
    case Op::Output:
      return index < outputs;
    case Op::Weight:
      return index < weights;
    default:
      return e.op() != Op::Column && e.op() != Op::Field && e.op() != Op::Scalar;
    }
  }
};

class ModelReader {
public:
  explicit ModelReader(const Archive& archive) : archive_(archive) {}

  /// What it takes to open the slabs, if the model has any. Known after `read`.
  struct SlabSource {
    SlabFile::Setting setting;
    slab_format::Seal seal;
    const std::vector<double>* embedded = nullptr;
  };
  std::optional<SlabSource> slab_source;

  Model read() {
    frame_ = {whole("frame/space", 0, limits::dimension), whole("frame/time", 0, 1) == 1,
              whole("frame/parameters", 0, limits::dimension)};
    Model model{{texts("names/axes"), texts("names/fields"), texts("names/scalars")}};
    require(frame_.axes() > 0 && std::ssize(model.names.axes) == frame_.axes(), "names/axes",
            "does not match the frame");
    for (int i = 0, count = whole("functions", 0); i < count; ++i) {
      functions_.push_back(function(numbered("function", i)));
    }
    if (archive_.text("content") != model_format::content) {
      for (int i = 0, count = whole("trees", 0); i < count; ++i) {
        trees_.push_back(tree(numbered("tree", i) + "/"));
      }
    }
    for (int i = 0, count = whole("windows", 1); i < count; ++i) {
      const std::string start = numbered("window", i) + "/";
      model.windows.push_back(window(start, model.names));
      require(i == 0 || (frame_.time && model.windows[i - 1].end <= model.windows[i].end), start + "end",
              "does not follow the window before it in time");
    }
    return model;
  }

private:
  [[nodiscard]] int whole(const std::string& name, int lowest, std::size_t highest = largest) const {
    const int value = exact_number<int>(archive_.text(name)).value_or(-1);
    require(value >= lowest && static_cast<std::size_t>(value) <= highest, name,
            "must be a whole number from " + std::to_string(lowest) + " to " + std::to_string(highest));
    return value;
  }

  [[nodiscard]] double number(const std::string& name) const {
    const double value = exact_number<double>(archive_.text(name)).value_or(NAN);
    require(!std::isnan(value), name, "is not a number");
    return value;
  }

  template <class Names> [[nodiscard]] std::size_t choice(const std::string& name, const Names& choices) const {
    const auto found = std::ranges::find(choices, archive_.text(name));
    require(found != choices.end(), name, "is of an unknown kind");
    return found - choices.begin();
  }

  [[nodiscard]] std::vector<std::string> texts(const std::string& name) const {
    std::vector<std::string> list;
    for (int i = 0, count = whole(name, 0); i < count; ++i) {
      list.push_back(archive_.text(numbered(name + "/", i)));
    }
    return list;
  }

  [[nodiscard]] std::shared_ptr<const ExternalFunction> function(const std::string& name) const {
    const SavedFunction saved{archive_.text(name), archive_.part(name)};
    auto loaded = load_table_function(saved);
    if (!loaded) {
      loaded = load_geometry_function(saved);
    }
    require(loaded != nullptr, name, "is a function of an unknown kind");
    return loaded;
  }

  [[nodiscard]] Vector expressions(const std::string& name, const Leaves& leaves) const {
    Vector list = read_expressions(archive_.text(name), frame_, functions_);
    for (const Expr& e : post_order(list)) {
      if (!leaves.allow(e)) {
        throw InputError(
            ("'" + name + "' cannot refer to ").append(name_of(e.op())).append(" ").append(std::to_string(e.index())));
      }
    }
    return list;
  }

  [[nodiscard]] std::shared_ptr<const PatchTree> tree(const std::string& start) const {
    auto tree = std::make_shared<PatchTree>();
    tree->outputs = whole(start + "outputs", 1);
    tree->switches = expressions(start + "switches", {});
    const bool has_axes = archive_.texts.contains(start + "axes");
    const int axes =
        has_axes ? whole(start + "axes", frame_.space, frame_.space + (frame_.time ? 1 : 0)) : frame_.space;
    model_format::unpack_tree(archive_, start, axes, *tree);
    return tree;
  }

  /// Appends an array to the window's parameters, and gives its size.
  std::size_t take_parameters(const std::string& name) {
    const std::vector<double>& values = archive_.array(name);
    require(parameters_.size() + values.size() <= limits::parameters, name,
            "takes the model past the limit of " + std::to_string(limits::parameters) + " parameters");
    parameters_.insert(parameters_.end(), values.begin(), values.end());
    return values.size();
  }

  Model::Window window(const std::string& start, const Names& names) {
    parameters_.clear();
    values_ = 0;
    Ansatz ansatz{frame_};
    std::size_t outputs = 0;
    for (int i = 0, count = whole(start + "networks", 0); i < count; ++i) {
      ansatz.networks.push_back(network(numbered(start + "network", i) + "/"));
      outputs += ansatz.networks.back().outputs;
    }
    if (!trees_.empty() && archive_.texts.contains(start + "tree")) {
      require(ansatz.networks.empty(), start + "networks", "must be 0 beside a tree");
      ansatz.patches = trees_[whole(start + "tree", 0, trees_.size() - 1)];
      outputs = ansatz.patches->outputs;
      require(take_parameters(start + "coefficients") == ansatz.patches->parameter_count(), start + "coefficients",
              "does not match the tree");
    }
    const std::size_t weights = take_parameters(start + "weights");
    if (archive_.texts.contains(start + "slabs/bytes")) {
      require(whole("windows", 1) == 1 && parameters_.empty() && ansatz.networks.empty(), start + "slabs",
              "cannot stand beside other windows or parameters");
      require(frame_.time && frame_.space <= model_format::most_patch_axes, start + "slabs", "do not fit the frame");
      outputs = whole(start + "slabs/outputs", 1);
      const auto embedded = archive_.arrays.find(start + "slabs/file");
      slab_source = {{"", frame_.space, expressions(start + "slabs/switches", {})},
                     slab_format::Seal::read(archive_, start + "slabs/"),
                     embedded == archive_.arrays.end() ? nullptr : &embedded->second};
    }
    ansatz.weights = static_cast<int>(weights);
    ansatz.fields = expressions(start + "fields", {true, outputs, weights});
    ansatz.scalars = expressions(start + "scalars", {false, 0, weights});
    require(ansatz.fields.size() == names.fields.size(), start + "fields", "does not match the names");
    require(ansatz.scalars.size() == names.scalars.size(), start + "scalars", "does not match the names");
    return {number(start + "end"), std::move(ansatz), parameters_};
  }

  Network network(const std::string& start) {
    const std::size_t first = parameters_.size();
    Network network{expressions(start + "inputs", {}), whole(start + "outputs", 1)};
    require(!network.inputs.empty(), start + "inputs", "is empty");
    std::vector<int> widths = {static_cast<int>(network.inputs.size())};
    for (int i = 0, count = whole(start + "layers", 0); i < count; ++i) {
      network.layers.push_back(layer(numbered(start + "layer", i) + "/", widths));
      widths.push_back(network.layers.back().width);
      count_values(start + "layers", widths.back());
    }
    if (network.layers.empty()) {
      take_parameters(start + "parameters");
      count_values(start + "outputs", network.outputs);
    } else {
      require(widths.back() == network.outputs, start + "outputs", "does not match the last layer");
    }
    network.parameter_count = parameters_.size() - first;
    network.trial_space.name = archive_.text(start + "trial_space");
    for (const auto& entry : archive_.part(start + "option_type").texts) {
      network.trial_space.options.set(entry.first, option(start, entry.first));
    }
    return network;
  }

  /// Activations take no room in the file, but they do when the model runs.
  void count_values(const std::string& name, int width) {
    values_ += width;
    require(values_ <= largest, name, "takes the model past " + std::to_string(largest) + " neurons");
  }

  /// `widths` are those of the values so far.
  Layer layer(const std::string& start, const std::vector<int>& widths) {
    Layer layer;
    layer.type = static_cast<Layer::Type>(choice(start + "type", model_format::layer_types));
    layer.input = whole(start + "input", 0, widths.size() - 1);
    layer.width = widths[layer.input];
    if (layer.type == Layer::Type::Affine) {
      const std::size_t columns = layer.width;
      const std::size_t entries = take_parameters(start + "weight");
      const std::size_t rows = take_parameters(start + "bias");
      const auto shape = archive_.shapes.find(start + "weight");
      require(rows > 0 && entries == rows * columns && shape != archive_.shapes.end() &&
                  shape->second == std::vector{rows, columns},
              start + "weight", "does not match the layer's input and bias");
      layer.width = static_cast<int>(rows);
    } else if (layer.type == Layer::Type::Sum) {
      layer.other = whole(start + "other", 0, widths.size() - 1);
      require(widths[layer.other] == layer.width, start + "other", "has another width than the layer's input");
    } else {
      layer.scale = number(start + "scale");
      layer.shift = number(start + "shift");
    }
    return layer;
  }

  [[nodiscard]] OptionValue option(const std::string& start, const std::string& name) const {
    const std::string key = start + "option/" + name;
    const std::string_view type =
        model_format::option_types.at(choice(start + "option_type/" + name, model_format::option_types));
    if (type == "boolean") {
      return whole(key, 0, 1) == 1;
    }
    if (type == "number") {
      return number(key);
    }
    if (type == "text") {
      return archive_.text(key);
    }
    if (type == "numbers") {
      return archive_.array(key);
    }
    return texts(key);
  }

  const Archive& archive_;
  Frame frame_;
  FunctionList functions_;
  std::vector<std::shared_ptr<const PatchTree>> trees_;
  // Of the window that is being read.
  std::vector<double> parameters_;
  std::size_t values_ = 0;
};

std::shared_ptr<const Slabs> open_slabs(ModelReader::SlabSource source, const std::string& file,
                                        const std::filesystem::path& slab_file) {
  if (source.embedded == nullptr && slab_file.empty()) {
    throw InputError({file}, "this model keeps its slabs of time in a file beside it, so it needs load_model");
  }
  source.setting.name = source.embedded != nullptr ? file : slab_file.string();
  auto bytes = source.embedded != nullptr ? std::make_unique<ByteStore>(slab_format::as_bytes(*source.embedded))
                                          : std::make_unique<ByteStore>(slab_file, ByteStore::Access::Read);
  auto slabs = std::make_shared<SlabFile>(std::move(bytes), std::move(source.setting), source.seal)->slabs();
  if (slabs->size() == 0) {
    throw InputError({file}, "the model is corrupted: it has no slab of time");
  }
  return slabs;
}

Model read_model(const Archive& archive, const std::string& file, const std::filesystem::path& slab_file) {
  const auto content = archive.texts.find("content");
  if (content == archive.texts.end() || !content->second.starts_with("model ")) {
    throw InputError({file}, "this file holds no model");
  }
  if (content->second != model_format::content && content->second != model_format::content_with_patches &&
      content->second != model_format::content_with_bases) {
    throw InputError({file}, "this is a '" + content->second + "', but this version of pwnn reads up to '" +
                                 std::string(model_format::content_with_bases) + "'; use a later version");
  }
  ModelReader reader(archive);
  Model model;
  try {
    model = reader.read();
  } catch (const InputError& error) {
    throw InputError({file}, std::string("the model is corrupted: ") + error.what());
  }
  if (reader.slab_source) {
    model.windows.front().ansatz.slabs = open_slabs(*reader.slab_source, file, slab_file);
  }
  return model;
}

} // namespace

Model unpack_model(const Archive& archive, const std::string& file) {
  return read_model(archive, file, {});
}

Model load_model(const std::filesystem::path& path) {
  return read_model(load_archive(path), path.string(), model_format::slabs_beside(path));
}

} // namespace pwnn
