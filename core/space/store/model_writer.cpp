#include "base/files.hpp"
#include "base/text.hpp"
#include "model/expr/serial.hpp"
#include "pwnn/store.hpp"
#include "space/store/model_format.hpp"
#include "space/store/slab_format.hpp"
#include "space/store/tree_format.hpp"

#include <map>
#include <stdexcept>

namespace pwnn {
namespace {

using model_format::numbered;

class ModelWriter {
public:
  /// Without a file for them, slabs go into the archive.
  explicit ModelWriter(std::filesystem::path slab_file = {}) : slab_file_(std::move(slab_file)) {}

  Archive write(const Model& model) {
    const Frame frame = model.windows.at(0).ansatz.frame;
    put("frame/space", frame.space);
    put("frame/time", frame.time ? 1 : 0);
    put("frame/parameters", frame.parameters);
    put_texts("names/axes", model.names.axes);
    put_texts("names/fields", model.names.fields);
    put_texts("names/scalars", model.names.scalars);
    put("windows", model.windows.size());
    for (std::size_t i = 0; i < model.windows.size(); ++i) {
      if (model.windows[i].ansatz.slabs && model.windows.size() > 1) {
        throw std::invalid_argument("a model with slabs has more than one window");
      }
      put_window(numbered("window", i) + "/", model.windows[i]);
    }
    const bool has_patches = !trees_.empty() || model.windows.front().ansatz.slabs;
    archive_.texts["content"] = has_bases_    ? model_format::content_with_bases
                                : has_patches ? model_format::content_with_patches
                                              : model_format::content;
    if (has_patches) {
      put("trees", trees_.size());
    }
    put("functions", functions_.size());
    for (std::size_t i = 0; i < functions_.size(); ++i) {
      const SavedFunction saved = functions_[i]->save();
      archive_.texts[numbered("function", i)] = saved.type;
      archive_.add(numbered("function", i), saved.data);
    }
    return std::move(archive_);
  }

private:
  template <class Integer> void put(const std::string& name, Integer value) {
    archive_.texts[name] = std::to_string(value);
  }

  void put_texts(const std::string& name, const std::vector<std::string>& texts) {
    put(name, texts.size());
    for (std::size_t i = 0; i < texts.size(); ++i) {
      archive_.texts[numbered(name + "/", i)] = texts[i];
    }
  }

  /// Moves the window's next parameters into an array.
  void put_parameters(const std::string& name, std::size_t count) {
    if (count > parameters_.size()) {
      throw std::invalid_argument("a model has fewer parameters than its networks need");
    }
    archive_.arrays[name].assign(parameters_.data(), parameters_.data() + count);
    parameters_ = parameters_.subspan(count);
  }

  void put_window(const std::string& start, const Model::Window& window) {
    const Ansatz& ansatz = window.ansatz;
    parameters_ = window.parameters;
    archive_.texts[start + "end"] = exact_text(window.end);
    put(start + "networks", ansatz.networks.size());
    for (std::size_t i = 0; i < ansatz.networks.size(); ++i) {
      put_network(numbered(start + "network", i) + "/", ansatz.networks[i]);
    }
    if (ansatz.patches) {
      if (!ansatz.networks.empty()) {
        throw std::invalid_argument("a model has both networks and patches");
      }
      put(start + "tree", tree_number(*ansatz.patches, ansatz.frame.space));
      put_parameters(start + "coefficients", ansatz.patches->parameter_count());
    }
    if (ansatz.slabs) {
      if (!ansatz.networks.empty() || ansatz.patches || ansatz.weights > 0 || ansatz.slabs->size() == 0) {
        throw std::invalid_argument("a marched model needs a slab, and can have no other parameters");
      }
      put_slabs(start + "slabs/", *ansatz.slabs, ansatz.frame.space);
    }
    put_parameters(start + "weights", ansatz.weights);
    if (!parameters_.empty()) {
      throw std::invalid_argument("a model has more parameters than its networks need");
    }
    archive_.texts[start + "fields"] = write_expressions(ansatz.fields, functions_);
    archive_.texts[start + "scalars"] = write_expressions(ansatz.scalars, functions_);
  }

  void put_slabs(const std::string& start, const Slabs& slabs, int space) {
    constexpr std::size_t piece_bytes = std::size_t{1} << 18U;
    const std::shared_ptr<const PatchTree> first = slabs.load(0).tree;
    put(start + "outputs", first->outputs);
    archive_.texts[start + "switches"] = write_expressions(first->switches, functions_);
    slab_format::Encoder encoder(space);
    std::size_t index = 0;
    std::string piece;
    const auto next_piece = [&](std::size_t enough) -> std::string_view {
      piece = index == 0 ? slab_format::signature : "";
      while (index < slabs.size() && piece.size() < enough) {
        const Slab slab = slabs.load(index++);
        has_bases_ = has_bases_ || model_format::holds_bases(*slab.tree);
        piece += encoder.encode(slab);
      }
      return piece;
    };
    if (slab_file_.empty()) {
      archive_.arrays[start + "file"] = slab_format::as_array(next_piece(std::string::npos));
    } else {
      write_file_in_pieces(slab_file_, [&] { return next_piece(piece_bytes); });
    }
    encoder.seal().put(archive_, start);
  }

  /// Writes the tree, unless an equal one is written already.
  std::size_t tree_number(const PatchTree& tree, int space) {
    if (const auto seen = trees_seen_.find(&tree); seen != trees_seen_.end()) {
      return seen->second;
    }
    has_bases_ = has_bases_ || model_format::holds_bases(tree);
    Archive packed = model_format::pack_tree(tree, tree.axes());
    if (tree.axes() != space) {
      packed.texts["axes"] = std::to_string(tree.axes());
    }
    packed.texts["outputs"] = std::to_string(tree.outputs);
    packed.texts["switches"] = write_expressions(tree.switches, functions_);
    const auto [position, is_new] = trees_.emplace(encode_archive(packed), trees_.size());
    if (is_new) {
      archive_.add(numbered("tree", position->second), packed);
    }
    return trees_seen_[&tree] = position->second;
  }

  void put_network(const std::string& start, const Network& network) {
    archive_.texts[start + "inputs"] = write_expressions(network.inputs, functions_);
    put(start + "outputs", network.outputs);
    put(start + "layers", network.layers.size());
    std::vector<std::size_t> widths = {network.inputs.size()};
    for (const Layer& layer : network.layers) {
      put_layer(numbered(start + "layer", widths.size() - 1) + "/", layer, widths.at(layer.input));
      widths.push_back(layer.type == Layer::Type::Affine ? layer.width : widths[layer.input]);
    }
    if (network.layers.empty()) {
      put_parameters(start + "parameters", network.parameter_count);
    }
    archive_.texts[start + "trial_space"] = network.trial_space.name;
    for (const auto& [name, value] : network.trial_space.options.values()) {
      put_option(start, name, value);
    }
  }

  void put_layer(const std::string& start, const Layer& layer, std::size_t input_width) {
    archive_.texts[start + "type"] = model_format::layer_types.at(static_cast<std::size_t>(layer.type));
    put(start + "input", layer.input);
    if (layer.type == Layer::Type::Affine) {
      const auto width = static_cast<std::size_t>(layer.width);
      put_parameters(start + "weight", width * input_width);
      archive_.shapes[start + "weight"] = {width, input_width};
      put_parameters(start + "bias", width);
    } else if (layer.type == Layer::Type::Sum) {
      put(start + "other", layer.other);
    } else {
      archive_.texts[start + "scale"] = exact_text(layer.scale);
      archive_.texts[start + "shift"] = exact_text(layer.shift);
    }
  }

  void put_option(const std::string& start, const std::string& name, const OptionValue& value) {
    archive_.texts[start + "option_type/" + name] = model_format::option_types.at(value.index());
    const std::string key = start + "option/" + name;
    if (const auto* flag = std::get_if<bool>(&value)) {
      put(key, *flag ? 1 : 0);
    } else if (const auto* number = std::get_if<double>(&value)) {
      archive_.texts[key] = exact_text(*number);
    } else if (const auto* text = std::get_if<std::string>(&value)) {
      archive_.texts[key] = *text;
    } else if (const auto* numbers = std::get_if<std::vector<double>>(&value)) {
      archive_.arrays[key] = *numbers;
    } else {
      put_texts(key, std::get<std::vector<std::string>>(value));
    }
  }

  std::filesystem::path slab_file_;
  Archive archive_;
  FunctionList functions_;
  std::map<std::string, std::size_t> trees_; ///< The number of each, by its bytes.
  std::map<const PatchTree*, std::size_t> trees_seen_;
  bool has_bases_ = false;
  std::span<const double> parameters_; ///< Those of the window that are not written yet.
};

} // namespace

Archive pack_model(const Model& model) {
  return ModelWriter().write(model);
}

void save_model(const std::filesystem::path& path, const Model& model) {
  // The slabs come first. Those of a resumed run begin with the earlier ones, so the earlier model still loads.
  save_archive(path, ModelWriter(model_format::slabs_beside(path)).write(model));
}

} // namespace pwnn
