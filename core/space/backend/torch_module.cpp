#include "space/backend/torch_module.hpp"

#include "pwnn/error.hpp"

#include <dlfcn.h>

#include <filesystem>

namespace pwnn {
namespace {

std::filesystem::path module_path() {
  Dl_info library{};
  dladdr(reinterpret_cast<const void*>(&module_path), &library);
  return std::filesystem::path(library.dli_fname).replace_filename("libpwnn_torch.so");
}

const TorchEntry& load() {
  const std::string path = module_path().string();
  if (!std::filesystem::exists(path)) {
    throw InputError("this needs LibTorch, but pwnn was built or installed without it: there is no " + path +
                     "; in pwnn's source, run `scripts/quickstart --engine torch`, or with PyTorch installed "
                     "`pip install . --config-settings cmake.define.PWNN_TORCH=ON`");
  }
  // Local, so that the fmt, BLAS and OpenMP inside a LibTorch wheel stay out of everything else.
  void* library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) {
    throw InputError("this needs LibTorch, which could not be loaded: " + std::string(dlerror()));
  }
  void* entry = dlsym(library, torch_entry_symbol);
  if (entry == nullptr) {
    throw InputError(path + " belongs to another version of pwnn; install it again");
  }
  return *reinterpret_cast<decltype(&pwnn_torch_entry_v2)>(entry)();
}

} // namespace

const TorchEntry& torch_module() {
  static const TorchEntry& entry = load();
  return entry;
}

std::string torch_version() {
  try {
    return torch_module().version();
  } catch (const InputError&) {
    return "not available";
  }
}

} // namespace pwnn
