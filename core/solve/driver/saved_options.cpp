#include "solve/driver/saved_options.hpp"

#include <algorithm>

namespace pwnn {

Archive save_options(const Options& options) {
  Archive saved;
  for (const auto& [key, value] : options.values()) {
    if (const auto* flag = std::get_if<bool>(&value)) {
      saved.arrays["flag:" + key] = {*flag ? 1.0 : 0.0};
    } else if (const auto* number = std::get_if<double>(&value)) {
      saved.arrays["number:" + key] = {*number};
    } else if (const auto* numbers = std::get_if<std::vector<double>>(&value)) {
      saved.arrays["numbers:" + key] = *numbers;
    } else if (const auto* text = std::get_if<std::string>(&value)) {
      saved.texts["text:" + key] = *text;
    } else {
      const std::vector<std::string>& texts = options.texts(key);
      saved.arrays["texts:" + key] = {static_cast<double>(texts.size())};
      for (std::size_t i = 0; i < texts.size(); ++i) {
        saved.texts[std::to_string(i) + ":" + key] = texts[i];
      }
    }
  }
  return saved;
}

Options restore_options(const Archive& saved) {
  Options options;
  for (const auto& [name, values] : saved.arrays) {
    const std::string key = name.substr(name.find(':') + 1);
    if (name.starts_with("flag:")) {
      options.set(key, saved.number(name) != 0);
    } else if (name.starts_with("number:")) {
      options.set(key, saved.number(name));
    } else if (name.starts_with("numbers:")) {
      options.set(key, values);
    } else {
      std::vector<std::string> texts(static_cast<std::size_t>(std::clamp(saved.number(name), 0.0, 1e4)));
      for (std::size_t i = 0; i < texts.size(); ++i) {
        texts[i] = saved.text(std::to_string(i) + ":" + key);
      }
      options.set(key, texts);
    }
  }
  for (const auto& [name, text] : saved.texts) {
    if (name.starts_with("text:")) {
      options.set(name.substr(name.find(':') + 1), text);
    }
  }
  return options;
}

} // namespace pwnn
